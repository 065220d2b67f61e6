from dataclasses import replace

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from optiresp import InputError, data
from optiresp.search import Search
from optiresp.study.file.loading import load_study
from optiresp.study.plan.defaults import nearest_point
from optiresp.study.plan.planner import make_plan
from tests.commands import write_table


@pytest.fixture
def plan(tmp_path):
    def methods(subjects=60, classes=("ill", "well"), **keys):
        write_table(tmp_path / "rows.csv", classes, subjects)
        study = {"data": "rows.csv", "model": "svm", "recipe": "careful", "evaluations": 30}
        study |= {"optimisers": ["random"], "methods": [{"name": "untuned"}], **keys}
        (tmp_path / "study.yaml").write_text(yaml.safe_dump(study))
        make_plan(file := load_study(tmp_path / "study.yaml"))
        found = make_plan(file, data.load(tmp_path / "rows.csv"))
        return {method.name: method for method in found.methods}

    return methods


def test_the_recipe_is_no_more_than_the_keys_that_its_page_lists(plan):
    keys = {"metric": "auc", "tune_by": "brier", "validation": 5, "ensemble": 6}
    keys |= {"calibrate": True, "keep_defaults": True, "revised_space": True, "diverse": True}
    careful = plan()["random"]
    assert careful == plan(recipe="none", **keys)["random"]
    assert careful.start == [{"kernel": "rbf", "loss": "hinge", "C": 1.0, "gamma": 1 / 4}]


def test_an_untuned_method_stays_the_plain_model(plan):
    plain = plan(recipe="none", metric="auc", validation=5)["untuned"]
    assert replace(plan()["untuned"], objectives=plain.objectives) == plain


def test_a_given_key_wins_wherever_it_stands(plan):
    entries = [
        {"name": "own", "optimiser": "random", "ensemble": 1, "calibrate": False},
        {"name": "v{validation}", "optimiser": "random", "each": {"validation": [0.2]}},
        {"name": "without", "optimiser": "random", "recipe": "none"},
    ]
    found = plan(metric="accuracy", methods=entries)
    assert found["random"].objectives == ["1 - accuracy"]
    assert (found["own"].ensemble, found["own"].calibrate) == (1, False)
    assert (found["v0.2"].validation, found["own"].validation) == (0.2, 5)
    assert not (found["without"].start or found["without"].calibrate)


def test_the_cost_follows_the_data_and_the_ensemble_the_settings_that_can_be_tried(plan):
    assert plan(subjects=500)["random"].validation == 3
    assert plan(evaluations=12)["random"].ensemble == 4
    few = {"C": {"type": "choice", "values": [0.1, 1, 10, 100]}}
    assert plan(space=few)["random"].ensemble == 1


def test_the_cut_off_serves_the_metric_and_undoes_no_tilt(plan):
    assert plan(metric="f1")["random"].threshold == "f1"
    assert plan(metric="f1", threshold="none")["random"].threshold is None
    assert not plan(metric="f1", classes=("a", "b", "c"))["random"].calibrate
    assert not plan(model={"name": "svm", "class_weight": "balanced"})["random"].calibrate


def test_the_first_trial_weighs_nothing_and_knows_the_defaults_of_any_model(plan):
    space = {"gamma": {"type": "float", "low": 0.01, "high": 10}}
    (first,) = plan(model="sklearn.svm:SVC", space=space, weigh="columns")["random"].start
    assert (first["gamma"], first["weight_of_a"], first["weight_power"]) == (1 / 4, 1, 0)


def test_several_objectives_keep_their_one_best_trial(plan):
    keys = {"metric": ["auc", "columns"], "subset": True, "optimisers": ["nsga2"]}
    found = plan(**keys)["nsga2"]
    assert (found.ensemble, found.keep_defaults) == (1, False)
    with pytest.raises(InputError, match="cannot go with"):
        plan(**keys, keep_defaults=True)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.none() | st.floats() | st.integers(-50, 50) | st.sampled_from(["a", "b", (1, 2)]))
def test_any_default_gives_a_point_that_a_search_accepts(default):
    whole = {"type": "int", "low": 2, "high": 11, "step": 4}
    space = {
        "rate": {"type": "float", "low": 0.01, "high": 10, "log": True},
        "drop": {"type": "float", "low": 0, "high": 0.55, "step": 0.1, "when": {"kind": ["b"]}},
        "units": whole,
        "kind": {"type": "choice", "values": ["a", "b", 3]},
        "widths": {"type": "vector", "of": whole, "length": 2},
    }
    point = nearest_point(space, dict.fromkeys(space, default))
    first = Search(space, "random", evaluations=1, start=point).ask()[0].params
    assert {name: first[name] for name in point} == point
    assert ("drop" in point) == (default == "b")
    if isinstance(default, int):
        assert point["rate"] == min(max(default, 0.01), 10)
