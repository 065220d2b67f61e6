from pathlib import Path

import jsonschema
import pytest

from optiresp.study.file.json_schema import json_schema
from optiresp.study.file.loading import load_study
from optiresp.study.file.shipped import shipped_studies
from optiresp.study.file.yaml_file import read_document
from optiresp.study.plan.planner import make_plan

BASE = "data: synthetic-cough\nfeatures: mfcc\nmodel: svm\n"


@pytest.fixture
def methods(tmp_path):
    def plan(text, **options):
        (tmp_path / "s.yaml").write_text(text)
        return {m.name: m for m in make_plan(load_study(tmp_path / "s.yaml", **options)).methods}

    return plan


@pytest.fixture(scope="module")
def schema():
    jsonschema.Draft202012Validator.check_schema(found := json_schema())
    return jsonschema.Draft202012Validator(found)


@pytest.mark.parametrize("name", shipped_studies())
def test_a_shipped_study_loads_and_quick_makes_it_smaller(name, schema):
    def work(**options):
        # CirCor has no stand-in, and a plan reads no data.
        file = load_study(
            name, data_source="synthetic-lung" if name == "circor" else None, **options
        )
        runs = sum(m.folds * (m.evaluations + 1) for m in make_plan(file).methods)
        return runs * file.study.repeats

    assert load_study(name).study.name == name
    assert 0 < work(quick=True) < work()
    schema.validate(read_document(shipped_studies()[name]).content)


@pytest.mark.parametrize("wrong", [{"optimisers": ["cmob"]}, {"evaluatons": 5}, {"folds": "many"}])
def test_the_json_schema_catches_slips(schema, wrong):
    assert not schema.is_valid(wrong)


def test_odec_has_the_papers_budget_and_variables():
    methods = make_plan(load_study("odec")).methods
    assert {"mcmbo", "cmbo", "dhoa", "choa", "slno", "tpe", "random"} <= {m.name for m in methods}
    assert {(m.evaluations, m.population, m.folds) for m in methods if m.optimiser} == {
        (260, 10, 5)
    }
    assert sum(variable.get("length", 1) for variable in methods[0].space.values()) == 24


def test_each_makes_a_method_of_every_combination(methods):
    found = methods(
        BASE + "methods:\n- name: '{model} on {features}'\n"
        "  each: {model: [svm, knn], features: {M: mfcc, both: [mfcc, spectral]}}"
    )
    assert list(found) == ["svm on M", "svm on both", "knn on M", "knn on both"]
    assert found["knn on both"].features == [{"name": "mfcc"}, {"name": "spectral"}]
    assert found["knn on both"].axes == {"model": "knn", "features": "both"}


def test_american_spelling_and_other_letter_case(methods, tmp_path):
    (tmp_path / "own.py").write_text("def f(params): return 0")
    found = methods(
        "Objective: own.py:f\ndirection: maximize\noptimizers: [CMBO]\n"
        "space: {x: {type: float, low: 1e-4, high: 1}}"
    )
    assert found["cmbo"].directions == ["maximise"]
    assert found["cmbo"].space["x"]["low"] == 0.0001


def test_set_wins_over_quick_which_wins_over_the_file(methods):
    text = BASE + "optimisers: random\nevaluations: 90\nquick: {evaluations: 9, folds: 3}"
    (method,) = methods(text, quick=True, settings=["folds=4"]).values()
    assert (method.evaluations, method.folds) == (9, 4)


def test_a_fixed_setting_leaves_the_default_space(methods):
    (method,) = methods(BASE + "optimisers: random", settings=["model.C=2"]).values()
    assert list(method.space) == ["gamma"]


def test_data_is_found_beside_the_file_and_from_the_flag_in_this_folder(tmp_path, monkeypatch):
    for folder in ("project/sounds", "here/sounds"):
        (tmp_path / folder).mkdir(parents=True)
    study = tmp_path / "project/s.yaml"
    study.write_text("data: {path: .\\sounds, task: binary}")
    monkeypatch.chdir(tmp_path / "here")
    assert Path(load_study(study).study.data["path"]) == tmp_path / "project/sounds"
    assert load_study(study, data_source="sounds").study.data == {
        "path": str(tmp_path / "here/sounds"),
        "preferred": {"task": "binary"},
    }


def test_a_comparison_is_a_constraint(methods):
    (method,) = methods(BASE + "optimisers: random\nconstraints: [C * gamma <= 1]").values()
    assert method.constraints == ["C * gamma <= 1"]
