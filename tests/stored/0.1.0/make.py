"""Writes samples.tar.xz beside this file. Run it with release 0.1.0 (172b36d) on the PYTHONPATH.

All the data is synthetic. `resnet50` and `whisper` are exported without their pretrained weights,
as always, so making and loading those two needs the weights.
"""

import io
import json
import os
import shutil
import tarfile
import tempfile
from contextlib import nullcontext
from pathlib import Path

import numpy as np
import pandas as pd
import yaml

from optiresp import workflow
from optiresp.models import MODELS, get_model
from optiresp.search import OPTIMISERS
from optiresp.study.executors import open_workers
from optiresp.study.exported import ExportedModel
from tests.commands import write_recordings, write_table

ARCHIVE = Path(__file__).resolve().with_name("samples.tar.xz")
TINY = {
    **dict.fromkeys(("units", "lstm_units", "dnn_units", "rbf_units", "filters"), 4),
    **dict.fromkeys(("epochs", "lstm_epochs", "dnn_epochs", "rbf_epochs", "max_iter"), 10),
    **dict.fromkeys(("n_estimators", "trees", "components", "states", "iterations"), 2),
    "selected": 2,
    "learning_rate": 0.05,
}
OWN = """\
from sklearn.naive_bayes import GaussianNB


class Own(GaussianNB):
    pass


def crossings(signal, rate):
    return {"crossings": float((signal[1:] * signal[:-1] < 0).mean())}


def loss(params):
    return (params["x"] - 1) ** 2 + params["units"] + (params["kind"] == "b") + params["rate"]
"""
TABLE = {"data": {"path": "table.csv", "positive": "ill"}}
SOUNDS = {"data": {"path": "recordings", "positive": "wheeze"}}
STOPPED = {
    "classifier": TABLE
    | {"model": "svm", "optimisers": ["mcmbo", "tpe", "auto"], "methods": [{"name": "untuned"}]}
    | {"evaluations": 8, "population": 4, "folds": 2, "ensemble": 2, "smote": True},
    "objective": {
        "objective": "own.py:loss",
        "space": {
            "x": {"type": "float", "low": -5, "high": 5},
            "rate": {"type": "float", "low": 0.001, "high": 1, "log": True},
            "units": {"type": "int", "low": 1, "high": 9},
            "kind": {"type": "choice", "values": ["a", "b"]},
        },
        "optimisers": list(OPTIMISERS.built_in),
        "evaluations": 24,
        "population": 5,
    },
}


def exports():
    for name in MODELS.built_in:
        model = get_model(name)
        settings = {key: TINY[key] for key in model.build().get_params() if key in TINY}
        if name == "mcdm":
            settings = {"candidates": ["svm", "naive-bayes", "knn"]}
        frames = SOUNDS | {"features": {"name": "log-mel", "frames": 16, "bands": 12}}
        source = TABLE if 1 in model.dimensions else frames
        yield name, source | {"model": {"name": name, **settings}}
    yield "steps", TABLE | {"model": "logistic", "select": 2, "smote": True, "columns": list("abc")}
    yield "whisper", SOUNDS | {"features": "whisper", "model": "logistic", "select": 8}
    yield "own-code", SOUNDS | {"features": "own.py:crossings", "model": "own.py:Own"}


def run(name, study):
    text = yaml.safe_dump(study | {"tracking": {"enabled": False}}, sort_keys=False)
    Path(f"{name}.yaml").write_text(text)
    workflow.run_study(f"{name}.yaml", quiet=True)
    print(name, flush=True)
    return Path("results", name)


def export(name, study):
    folder = run(name, study | {"folds": 2, "methods": [{"name": "untuned"}]})
    model = ExportedModel((folder / "model").rename(Path("exports", name)), trust=True)
    files = ["table.csv"] if model.inputs.ready else sorted(Path("recordings").glob("*/*-0.wav"))
    model.predict_files(files).table.to_csv(f"exports/{name}.csv", index=False)
    shutil.rmtree(folder)
    Path(f"{name}.yaml").unlink()


def stop(name, study):
    """Keep the whole run's tables, and leave the first search done and the rest half done."""
    folder = run(name, study)
    Path("whole", name).mkdir(parents=True)
    for path in folder.iterdir():
        if path.suffix == ".csv":
            path.rename(Path("whole", name, path.name))
    shutil.rmtree(folder / "model", ignore_errors=True)
    kept = []
    for line in (folder / "journal.log").read_text().splitlines(keepends=True):
        entry = json.loads(line)
        number = entry.get("user_attrs", {}).get("number", np.inf)
        if entry.get("study_id", 0) == 0 or number <= study["evaluations"] // 2:
            kept.append(line)
    (folder / "journal.log").write_text("".join(kept))


def pack():
    with tarfile.open(ARCHIVE, "w:xz") as archive:
        for path in sorted(Path().rglob("*")):
            if path.is_file() and path.name != ".lock" and path.suffix != ".pyc":
                content = path.read_bytes().replace(bytes(Path.cwd()), b"/project")
                entry = tarfile.TarInfo(path.as_posix())
                entry.size = len(content)
                archive.addfile(entry, io.BytesIO(content))


if __name__ == "__main__":
    os.chdir(tempfile.mkdtemp())
    write_table("table.csv", subjects=20)
    write_recordings("recordings", each=6)
    Path("own.py").write_text(OWN)
    Path("exports").mkdir()
    with open_workers(workers=1) as pool:
        # One worker for every study, and no report, which is not kept.
        workflow.open_workers = lambda **_: nullcontext(pool)
        workflow._write_views = workflow.write_record
        for name, study in STOPPED.items():
            stop(name, study)
        for name, study in exports():
            export(name, study)

    import mlflow.pyfunc

    served = mlflow.pyfunc.load_model("exports/svm").predict(pd.read_csv("table.csv"))
    served.to_csv("served-by-mlflow.csv", index=False)
    pack()
