"""What an export carries, and how it fails."""

import json
import os
import re
import shutil
import subprocess
import sys
from hashlib import sha256
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pytest

from optiresp import load_model
from optiresp._support.pretrained import locate
from optiresp.errors import InputError, OptirespWarning
from optiresp.study.export import fit_and_dump
from optiresp.study.export.needs import Needs
from optiresp.study.fitting.scoring import Training
from optiresp.study.method import Method
from tests.commands import write_recordings

OWN = """\
from sklearn.naive_bayes import GaussianNB


class Own(GaussianNB):
    pass


class Circular(GaussianNB):
    def fit(self, X, y):
        self.history_ = [self]
        return super().fit(X, y)


class WithLambda(GaussianNB):
    def fit(self, X, y):
        self.scale_ = lambda value: value
        return super().fit(X, y)


class Forgetful(GaussianNB):
    def __getstate__(self):
        return vars(self) | {"theta_": self.theta_ * 0}


def crossings(signal, rate):
    from lab_tools.counting import count

    return {"crossings": count(signal)}


if __name__ == "__main__":
    import matplotlib
"""
# As in a new environment: no optiresp, and none of its libraries that the model does not list.
SERVE = """\
import json, os, sys
model, files, absent = json.loads(sys.argv[1])
sys.modules.update(dict.fromkeys(absent))
import mlflow.pyfunc, pandas

sys.path[:] = [at for at in sys.path if not os.path.isfile(f"{at}/optiresp/__init__.py")]
try:
    mlflow.pyfunc.load_model(model)
except ValueError as error:
    print(error)
os.environ["OPTIRESP_TRUST"] = "1"
print(mlflow.pyfunc.load_model(model).predict(files).to_json())
print(sys.modules["optiresp"].__file__)
"""


@pytest.fixture
def run(optiresp, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    Path("project/lab_tools").mkdir(parents=True)
    Path("project/own.py").write_text(OWN)
    Path("project/lab_tools/__init__.py").touch()
    Path("project/lab_tools/unused.py").touch()
    Path("project/lab_tools/signs.py").write_text("def flips(x):\n    return x[1:] * x[:-1] < 0")
    Path("project/lab_tools/counting.py").write_text(
        "import tqdm\nfrom .signs import flips\n\ncount = lambda x: float(flips(x).mean())"
    )

    def run(text, *more):
        Path("project/s.yaml").write_text(f"{text}\nfolds: 2\ntracking: {{enabled: false}}")
        return optiresp("run", "project/s.yaml", "--workers", 1, *more)

    yield run
    for name in [name for name in sys.modules if name.startswith("lab_tools")]:
        del sys.modules[name]


def test_it_is_served_with_neither_optiresp_nor_the_project(run):
    write_recordings("project/sounds", each=4)
    study = "data: sounds\nfeatures: own.py:crossings\nmodel: own.py:Own\noptimisers: []"
    assert run(study).status == 0
    model = Path("results/s/model").rename("moved")
    files = [str(shutil.copy(file, ".")) for file in sorted(Path("project").rglob("*-0.wav"))]
    expected = load_model(model, trust=True).predict(files)
    assert list(expected.predicted) == ["normal", "wheeze"]
    carried = sorted(path.name for path in (model / "code").rglob("*.py"))
    assert carried == ["__init__.py", "counting.py", "own.py", "signs.py"]

    pins = dict(line.split("==") for line in (model / "requirements.txt").read_text().split())
    assert all(version(name) == pinned for name, pinned in pins.items())
    assert {"mlflow", "scikit-learn", "skops", "av", "soundfile", "soxr", "tqdm"} < set(pins)
    absent = ["optuna", "tensorflow", "keras", "numba", "pooch", "distributed", "hmmlearn"]
    assert not {"optiresp", "matplotlib", *absent} & set(pins)

    Path("project/lab_tools/signs.py").write_text("flips = None")
    with pytest.warns(OptirespWarning, match=r"signs\.py.*differs"):
        load_model(model, trust=True)
    shutil.rmtree("project")
    command = [sys.executable, "-I", "-c", SERVE, json.dumps([str(model), files, absent])]
    environment = os.environ | {"OPTIRESP_CACHE": "new-cache"}
    ended = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert ended.returncode == 0, ended.stderr
    refusal, table, home = ended.stdout.splitlines()
    assert "OPTIRESP_TRUST=1" in refusal
    assert list(json.loads(table)["p_wheeze"].values()) == pytest.approx(list(expected.p_wheeze))
    assert Path(home).parents[1].name.startswith("optiresp-")


@pytest.mark.parametrize(
    ("module", "extra"),
    [
        ("optiresp.models.networks._odec", set()),
        ("optiresp.models._classical.generative", {"hmmlearn"}),
        ("optiresp.models.images.cnn", set()),
        ("optiresp.models.images.transfer", {"tensorflow", "keras", "safetensors"}),
    ],
)
def test_a_heavy_library_is_required_only_if_predicting_needs_it(module, extra):
    pins = Needs(["optiresp.study.exported", module], [], audio=False).requirements()
    heavy = {"av", "hmmlearn", "numba", "tensorflow", "keras", "safetensors", "optuna"}
    assert {pin.partition("==")[0] for pin in pins} & heavy == extra


def test_a_model_that_cannot_be_saved_gets_a_notice_and_leaves_nothing(run):
    ended = run("data: iris\nmodel: own.py:Circular\noptimisers: []")
    assert ended.status == 0
    assert re.search(r"could not be exported \(its parts refer back", " ".join(ended.err.split()))
    assert [path.name for path in Path("results/s").glob("*model*")] == []
    assert Path("results/s/summary.csv").exists()


@pytest.mark.parametrize(("name", "message"), [("WithLambda", "lambda"), ("Forgetful", "other")])
def test_a_model_that_would_not_load_as_it_was_is_not_saved(run, name, message):
    method = Method("own", model={"name": f"project/own.py:{name}"})
    rows = np.arange(20)
    training = Training(method, rows % 2, rows, ["a", "b"], "b", None, rows, [], 0)
    with pytest.raises((AttributeError, ValueError), match=message):
        fit_and_dump(np.c_[rows % 2 + rows / 40], training, [{}])


def test_after_a_failure_an_earlier_winner_is_kept_but_does_not_pass_for_this_one(run, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("optiresp.study.export.winner._write", lambda *a: (a[-1].mkdir(), full()))
    study = "data: iris\nmodel: naive-bayes\noptimisers: []"
    assert "No space left" in run(study).err
    Path("results/s/model").mkdir()
    Path("results/s/model/model.json").write_text("{}")
    assert run(study).status == 0
    assert [path.name for path in Path("results/s").glob("*model*")] == ["model-earlier"]


def test_it_refuses_other_weights_for_whisper_than_it_was_fitted_with(run):
    try:
        weights = shutil.copy(locate("openai/whisper-tiny", network="", remedy=""), "w.safetensors")
    except InputError as error:
        pytest.skip(str(error))
    write_recordings("project/sounds", each=3)
    features = f"{{name: whisper, seconds: 0.2, weights: {weights}}}"
    assert (
        run(f"data: sounds\nfeatures: {features}\nmodel: naive-bayes\noptimisers: []").status == 0
    )
    model = load_model("results/s")
    (stored,) = model.description["method"]["features"]
    assert stored["digest"] == sha256(Path(weights).read_bytes()).hexdigest()
    assert "safetensors==" in Path("results/s/model/requirements.txt").read_text()
    Path(weights).write_bytes(b"other weights")
    with pytest.raises(InputError, match=stored["digest"]):
        model.predict("project/sounds")


def test_the_outline_of_each_file_of_ours_has_all_its_imports():
    from optiresp.study.export import needs

    for file in Path(needs.__file__).parents[2].rglob("*.py"):
        source = file.read_bytes()
        whole, brief = (
            set(needs._imports(s, "optiresp")) for s in (source, needs._outline(source))
        )
        assert whole <= brief, file
        assert all(name.startswith("optiresp.") for name in brief - whole), file
