"""A setting takes effect, is refused, or draws a notice, whatever other key stands beside it."""

from functools import cache
from itertools import combinations

import pytest

from optiresp import InputError, data
from optiresp.study.file.loading import load_study
from optiresp.study.file.schema import MethodSettings
from optiresp.study.plan.planner import make_plan

BASE = {"data": "breast-cancer", "model": "logistic", "optimisers": "de", "evaluations": 12}
VALUES = {
    "audio": {"high": 400},
    "sounds": ["cough"],
    "features": "mfcc",
    "columns": ["mean*"],
    "covariates": ["mean radius"],
    "select": 3,
    "weigh": "families",
    "subset": True,
    "column_cost": 0.2,
    "smote": True,
    "revised_space": True,
    "population": 5,
    "start": {"C": 2.0},
    "keep_defaults": True,
    "constraints": "C < 5",
    "patience": 5,
    "time_limit": 9,
    "trial_timeout": 9,
    "pruner": "median",
    "metric": "brier",
    "tune_by": "log_loss",
    "fitness": "inverse",
    "validation": 3,
    "leave_one_out": True,
    "blend": True,
    "screen": 0.4,
    "ensemble": 3,
    "diverse": True,
    "single": True,
    "pool": "max",
    "calibrate": True,
    "threshold": "f1",
    "cutoffs": "mcc",
    "context": True,
    "folds": 3,
    "train_share": 0.6,
    "split": "official",
    "shortcuts": "select-on-test",
}


@cache
def dataset():
    return data.load("breast-cancer")


def plan(**keys):
    return make_plan(load_study(BASE | keys), dataset())


@cache
def planned(*keys):
    try:
        return plan(**{key: VALUES[key] for key in keys})
    except InputError:
        return None


def test_every_key_of_a_method_is_tried():
    others = {"tasks", "model", "space", "recipe", "evaluations"}
    assert VALUES.keys() | others == MethodSettings.model_fields.keys()


def test_no_key_is_cancelled_in_silence_by_another(monkeypatch):
    monkeypatch.setattr("optiresp.study.plan.spaces.check_choices", lambda *_: None)  # for speed
    silent = []
    for pair in combinations(VALUES, 2):
        for key, other in (pair, pair[::-1]):
            both, without = planned(*pair), planned(other)
            if both and without and both.methods == without.methods:
                # `context` and `cutoffs` calibrate, which is what the key asks for.
                granted = key == "calibrate" and both.methods[0].calibrate
                if not granted and not any(f"`{key}`" in notice for notice in both.notices):
                    silent.append((key, other))
    assert silent == []


@pytest.mark.parametrize(
    ("keys", "idle"),
    [
        ({"pruner": "median"}, "pruner"),
        ({"threshold": "auc"}, "threshold"),
        ({"diverse": True}, "diverse"),
        ({"pool": "max"}, "pool"),
        ({"threshold": "sensitivity_at_90", "cutoffs": "f1"}, "cutoffs"),
        ({"patience": 12}, "patience"),
        ({"fitness": "inverse", "metric": "brier"}, "fitness"),
        ({"optimisers": "tpe", "population": 4}, "population"),
        ({"validation": 3, "shortcuts": "select-on-test"}, "validation"),
        ({"calibrate": False, "cutoffs": "f1"}, "calibrate"),
        ({"model": "ridge", "leave_one_out": True, "validation": 3, "select": 2}, "leave_one_out"),
        ({"methods": [{"name": "plain", "ensemble": 4}]}, "ensemble"),
    ],
)
def test_an_idle_key_is_named(keys, idle):
    (notice,) = plan(**keys).notices
    assert notice.startswith(f"`{idle}` has no effect")


def test_a_key_that_serves_one_method_draws_no_notice_and_an_idle_one_is_not_recorded():
    assert plan(ensemble=4, methods=[{"name": "plain"}]).notices == []
    (method,) = plan(pruner="median", threshold="brier").methods
    assert (method.pruner, method.threshold) == (None, None)


@pytest.mark.parametrize(
    "model", ["SVM", "optiresp.models.svm:MODEL", {"name": "any", "of": ["svm"]}]
)
def test_a_model_gets_the_same_space_and_start_however_it_is_spelt(model):
    def described(model):
        (method,) = plan(model=model, recipe="careful").methods
        space = {key.rpartition("__")[2]: each.get("high") for key, each in method.space.items()}
        start = {key.rpartition("__")[2]: value for key, value in method.start[0].items()}
        return [{k: v for k, v in each.items() if k != "family"} for each in (space, start)]

    assert described(model) == described("svm")


def test_no_class_weight_is_no_tilt_and_a_misspelt_one_is_refused_in_a_space():
    assert plan(model={"name": "svm", "class_weight": None}, recipe="careful").methods[0].calibrate
    with pytest.raises(InputError, match="Did you mean 'benign'"):
        plan(space={"class_weight": [None, {"bening": 5}]})
