"""Other libraries' models in a whole study. Workers are this process, which has Keras already."""

import shutil
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from optiresp import load_model, run_study
from optiresp.cli._networks import check_networks
from optiresp.errors import InputError
from optiresp.models.networks import runtime
from optiresp.study.executors import open_workers, worker
from optiresp.study.executors.pool import Pool
from optiresp.study.export import fit_and_dump
from optiresp.study.file.loading import load_study
from optiresp.study.fitting.scoring import Training, score_candidate
from optiresp.study.method import Method
from optiresp.study.plan.parts import load_sets, plan_sets
from optiresp.study.progress import Progress
from tests.commands import write_table

NETS = Path(__file__).with_name("nets.py")


@pytest.fixture
def run(optiresp, monkeypatch):
    def here(pool, task, values):
        shared = worker._SharedValues()
        shared.update(dict(values), set())
        return worker._run(task.call, shared)

    def run(model, **keys):
        data = {"name": "t.csv", "positive": "ill"}
        study = {"name": "s", "data": data, "model": model, "optimisers": [], "folds": 2}
        run_study(study | {"tracking": {"enabled": False}} | keys, workers=1, quiet=True)
        return Path("results/s/model").rename("moved")

    runtime.keras()
    monkeypatch.setattr(Pool, "run", here)
    monkeypatch.setattr(sys, "path", list(sys.path))
    write_table("t.csv")
    return run


def accuracy(folder):
    table = pd.read_csv("t.csv")
    return np.mean(load_model(folder, trust=True).predict(table).predicted == table.label)


def test_a_network_is_tuned_and_exported_in_the_format_of_keras(run):
    shutil.copy(NETS, "net.py")
    folder = run(
        {"name": "net.py:dense", "units": 4, "learning_rate": 0.05, "class_weight": {"ill": 1.5}},
        **{"optimisers": ["random"], "evaluations": 2, "weigh": "columns"},
        space={"epochs": {"type": "int", "low": 4, "high": 8}},
    )
    Path("net.py").unlink()
    assert accuracy(folder) > 0.8
    assert {"keras", "tensorflow"} < {
        line.partition("==")[0] for line in (folder / "requirements.txt").read_text().split()
    }
    network = runtime.keras().saving.load_model(folder / "network-0.keras")
    assert [array.shape for array in network.get_weights()[:2]] == [(4, 4), (4,)]

    with pytest.raises(InputError, match="--trust"):
        load_model(folder)
    (folder / "network-0.keras").write_bytes(b"damaged")
    with pytest.raises(InputError, match=r"network-0\.keras' cannot be loaded"):
        load_model(folder, trust=True)


def test_an_export_does_without_the_file_that_its_base_came_from(run):
    keras = runtime.keras()
    keras.Sequential([keras.Input((4,)), keras.layers.Dense(8)]).save("base.keras")
    folder = run({"name": f"{NETS}:loads_its_base", "epochs": 5, "learning_rate": 0.1})
    rebuilt = load_model(folder, trust=True).predict("t.csv")
    Path("base.keras").unlink()
    pd.testing.assert_frame_equal(load_model(folder, trust=True).predict("t.csv"), rebuilt)


def test_check_names_the_line_of_a_mistake_in_a_network(run):
    shutil.copy(NETS, "net.py")
    Path("s.yaml").write_text("data: t.csv\nmodel: net.py:mistaken\noptimisers: [random]\n")
    line = 1 + next(at for at, text in enumerate(NETS.read_text().split("\n")) if "rleu" in text)
    (prepared,) = load_sets(plan_sets(load_study("s.yaml")), Progress(), 1)
    with open_workers(workers=1) as pool, pytest.raises(InputError, match=f"net.py, line {line},"):
        check_networks(prepared, pool)


def test_xgboost_is_exported(run):
    pytest.importorskip("xgboost")
    folder = run({"name": "xgboost:XGBClassifier", "n_estimators": 5, "n_jobs": 1})
    assert accuracy(folder) > 0.8
    assert "xgboost" in (folder / "requirements.txt").read_text()


def training_of(name, **keys):
    runtime.keras()
    rows = np.arange(20)
    method = Method("own", model={"name": name, "epochs": 5}, **keys)
    split = [(rows[:14], rows[14:])]
    table = np.c_[rows % 2 + rows / 40, rows]
    return table, Training(method, rows % 2, rows, ["a", "b"], "b", None, rows, split, 0)


@pytest.mark.parametrize("name", ["own_parts", "nameless"])
def test_what_keras_alone_could_not_restore_is_exported_too(name):
    # `fit_and_dump` itself loads what it saved, and compares the probabilities.
    _, fitted = fit_and_dump(*training_of(f"{NETS}:{name}"), [{}])
    assert list(fitted["networks"]) == ["network-0.keras"]


def test_scikeras_is_given_routed_settings_and_exported(monkeypatch):
    wrappers, keras = pytest.importorskip("scikeras.wrappers"), runtime.keras()
    from tests.models.keras import nets

    loss, optimiser = keras.losses.SparseCategoricalCrossentropy(), keras.optimizers.SGD()
    model = wrappers.KerasClassifier(nets.from_meta, loss=loss, optimizer=optimiser, verbose=0)
    monkeypatch.setattr(nets, "WRAPPED", model, raising=False)
    table, training = training_of("tests.models.keras.nets:WRAPPED")
    _, fitted = fit_and_dump(table, training, [{"model__units": 3, "epochs": 1}])
    assert b'"units": 3' in fitted["networks"]["network-0.keras"]


def test_a_pruner_stops_a_network_between_epochs():
    keys = {"pruner": {"name": "median"}, "metrics": ["brier"], "directions": ["minimise"]}
    seen = []

    def judge(*arguments):
        seen.append(arguments)
        return len(seen) == 2

    outcome, _ = score_candidate(*training_of(f"{NETS}:dense", **keys), {}, judge)
    assert (outcome.status, len(seen)) == ("pruned", 2)
