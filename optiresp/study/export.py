"""Refit a study's winner on all its data, and write it to model/."""

import json
import shutil
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import skops.io
import yaml

from optiresp.evaluation.metrics import METRICS
from optiresp.registry import load_file
from optiresp.study.exported import DESCRIPTION, FORMAT_VERSION, PIPELINES
from optiresp.study.fitting.scoring import Params, Training, collecting_notices, fit_winner
from optiresp.study.method import Method
from optiresp.study.record.journal import RunKey
from optiresp.study.record.results import Results
from optiresp.study.record.scores import summary
from optiresp.study.record.stored import library_versions, plain
from optiresp.study.run.jobs import result_of
from optiresp.study.run.session import Session

_METHOD_KEYS = ("name", "features", "sounds", "columns", "model")
_DATA_KEYS = ("name", "digest", "items", "positive", "synthetic", "credit")


def winning_method(results: Results) -> Method | None:
    """The best mean on the outer folds, of the sound methods that share the first one's splits."""
    sound = [method for method in results.methods if not method.leaks]
    if not sound:
        return None
    metric = sound[0].metrics[0]
    scores = summary(results).set_index("method")[metric]
    scores = (scores if METRICS[metric].higher_is_better else -scores).fillna(-np.inf)
    rivals = [method for method in sound if method.splits == sound[0].splits]
    return max(rivals, key=lambda method: scores[method.name])


def export_winner(session: Session, results: Results) -> Path | None:
    """The model's folder; it is left as it is if it already holds this winner."""
    if (method := winning_method(results)) is None:
        return None
    description = _describe(session, results, method)
    folder = session.folder / "model"
    if _is_current(folder, description):
        return folder
    context, inputs = session.context, session.prepared.plan.inputs[method.name]
    context.progress.say(f"Refitting {method.name} on all the data, for {folder}")
    training = session.protocol.whole(method, inputs)
    table = context.shared(session.prepared.tables[inputs.key])
    future = context.workers.submit(fit_and_dump, table, training, description["members"])
    pipelines, fitted = result_of(future, f"Exporting {method.name}")

    scratch, former = folder.with_name(".model-new"), folder.with_name(".model-old")
    for leftover in (scratch, former):
        shutil.rmtree(leftover, ignore_errors=True)
    scratch.mkdir()
    (scratch / PIPELINES).write_bytes(pipelines)
    description |= {
        "kept": None if training.kept is None else training.kept.tolist(),
        "code": _copy_code(session, method, scratch),
        "versions": library_versions(),
        **fitted,
    }
    (scratch / DESCRIPTION).write_text(json.dumps(description, indent=1), encoding="utf-8")
    _write_mlflow_files(scratch, description)
    if folder.exists():
        folder.rename(former)
    scratch.rename(folder)
    shutil.rmtree(former, ignore_errors=True)
    return folder


def fit_and_dump(
    table: np.ndarray, training: Training, members: list[Params]
) -> tuple[bytes, dict[str, Any]]:
    with collecting_notices():
        winner = fit_winner(table, training, members)
    fitted = {"calibration": winner.calibration, "threshold": winner.threshold}
    return skops.io.dumps(winner.pipelines), fitted


def _describe(session: Session, results: Results, method: Method) -> dict[str, Any]:
    runs = results.runs[results.runs["method"] == method.name]
    # By validation score: the test folds say which method won, but never which settings.
    chosen = runs.loc[runs["best_value"].astype(float).fillna(0).idxmin()]
    run = session.journal.runs[RunKey(method.name, chosen["repeat"], chosen["fold"])]
    assert run.result is not None and results.data is not None
    kept = {key: value for key, value in asdict(method).items() if key in _METHOD_KEYS}
    return dict(
        plain(
            {
                "format_version": FORMAT_VERSION,
                "study": results.name,
                "identity": results.identity,
                "method": kept,
                "members": run.result["members"],
                "classes": results.classes,
                "data": {key: results.data[key] for key in _DATA_KEYS},
                "ready_columns": session.prepared.plan.inputs[method.name].ready,
                "flat": session.prepared.plan.inputs[method.name].flat,
                "notice": "A research tool, not a medical device.",
            }
        )
    )


def _is_current(folder: Path, description: dict[str, Any]) -> bool:
    try:
        stored = json.loads((folder / DESCRIPTION).read_bytes())
    except (OSError, ValueError):
        return False
    same = all(stored.get(key) == description[key] for key in ("identity", "members"))
    return same and stored["method"]["name"] == description["method"]["name"]


def _copy_code(session: Session, method: Method, folder: Path) -> list[dict[str, str]]:
    """The user's own features and models go with the export, so that it can be moved."""
    names = [part["name"] for part in [*method.features, method.model or {"name": ""}]]
    copies: list[dict[str, str]] = []
    for path, source in session.prepared.file.sources.items():
        if any(name.startswith(f"{path}:") for name in names):
            copy = f"code/{len(copies)}/{path.name}"
            (folder / copy).parent.mkdir(parents=True)
            (folder / copy).write_bytes(source)
            copies.append({"path": str(path), "copy": copy, "module": load_file(path).__name__})
    return copies


def _write_mlflow_files(folder: Path, description: dict[str, Any]) -> None:
    """With these, `mlflow.pyfunc.load_model` opens the folder through `exported._load_pyfunc`."""
    versions = description["versions"]
    needed = [f"{name}=={versions[name]}" for name in ("optiresp", "scikit-learn", "numpy")]
    flavour = {
        "loader_module": "optiresp.study.exported",
        "python_version": versions["python"],
        "env": {"virtualenv": "python_env.yaml"},
    }
    files = {
        "MLmodel": {"flavors": {"python_function": flavour}, "mlflow_version": versions["mlflow"]},
        "python_env.yaml": {
            "python": versions["python"],
            "build_dependencies": ["pip"],
            "dependencies": ["-r requirements.txt"],
        },
    }
    for name, content in files.items():
        (folder / name).write_text(yaml.safe_dump(content), encoding="utf-8")
    (folder / "requirements.txt").write_text("\n".join(needed) + "\n", encoding="utf-8")
