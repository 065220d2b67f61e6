"""`weigh` and `subset` on a synthetic table, in which only the two `signal` columns tell."""

import numpy as np
import pandas as pd
import pytest
import yaml
from sklearn.metrics import roc_auc_score

from optiresp import run_study
from optiresp.errors import InputError
from optiresp.models._chain import fit_pipeline
from optiresp.study.exported import ExportedModel
from optiresp.study.file.loading import load_study
from optiresp.study.fitting.pipeline import (
    build_pipeline,
    column_weights,
    mean_weights,
)
from optiresp.study.method import Method
from optiresp.study.plan.planner import make_plan
from optiresp.study.plan.preparation import load_data
from optiresp.study.plan.weighing import neutral
from optiresp.study.progress import showing_progress

COLUMNS = [f"{family}_{at}" for family in ("hum", "signal", "hiss", "buzz") for at in (1, 2)]
LABELS = np.arange(160) % 2
ROWS = np.random.default_rng(0).normal(size=(160, 8)) * np.arange(1, 9)
ROWS[:, 2:4] += 4 * LABELS[:, None]


@pytest.fixture
def study(tmp_path, monkeypatch):
    monkeypatch.setattr("optiresp.report.figures.gallery.charts", lambda contents: ())
    pd.DataFrame(ROWS, columns=COLUMNS).assign(label=LABELS).to_csv(tmp_path / "t.csv", index=False)

    def write(**keys):
        usual = {"data": {"path": str(tmp_path / "t.csv"), "positive": "1"}, "model": "knn"}
        usual |= {"metric": "auc", "folds": 2, "tracking": {"enabled": False}}
        (tmp_path / "s.yaml").write_text(yaml.safe_dump(usual | keys))
        return tmp_path / "s.yaml"

    return write


def planned(path):
    file = load_study(path)
    with showing_progress(quiet=True) as progress:
        return load_data(file, make_plan(file), progress, 1).plan


def fitted(method, params, values=ROWS):
    pipeline = build_pipeline(method, params, rank=values.ndim - 1, seed=0)
    return fit_pipeline(pipeline, values, LABELS, np.arange(len(LABELS)))


def test_the_variables_join_the_users_own_space(study):
    own = {"weight_of_hum": {"type": "float", "low": 0.0, "high": 1.0}}
    path = study(weigh="families", subset=True, columns=["hum*", "signal*"], space=own)
    method = planned(path).methods[0]
    assert method.space["weight_of_hum"] == own["weight_of_hum"]
    assert list(method.space) == [
        *("weight_of_hum", "weight_of_signal", "weight_power", "weight_scale"),
        *("keep_hum", "keep_signal"),
    ]


@pytest.mark.parametrize("keys", [{}, {"select": 3}, {"smote": True}, {"model": "any"}])
def test_the_neutral_point_is_the_unweighted_model(study, keys):
    plain = planned(study(**{"model": "svm"} | keys)).methods[0]
    method = planned(study(**{"model": "svm"} | keys, weigh="columns", subset=True)).methods[0]
    assert set(neutral(method)) == set(method.space) - set(plain.space)
    np.testing.assert_array_equal(
        fitted(method, neutral(method)).predict_proba(ROWS), fitted(plain, {}).predict_proba(ROWS)
    )


def test_the_careful_recipe_starts_from_the_neutral_point(study):
    method = planned(study(recipe="careful", weigh="families", subset=True)).methods[0]
    assert neutral(method).items() <= method.start[0].items()


def test_a_tree_is_given_switches_and_no_weights(study):
    plan = planned(study(model="random-forest", weigh="families", subset=True))
    assert any("weights cannot affect" in notice for notice in plan.notices)
    assert list(neutral(plan.methods[0])) == ["keep_hum", "keep_signal", "keep_hiss", "keep_buzz"]
    with pytest.raises(InputError, match=r"weigh: .*weights cannot affect.*subset: true"):
        planned(study(model="sklearn.tree:DecisionTreeClassifier", weigh="columns"))


@pytest.mark.parametrize(
    ("model", "shape"),
    [
        ({"name": "any"}, (8,)),
        ({"name": "odec", "selected": 8, "dnn_epochs": 5, "lstm_epochs": 5, "rbf_epochs": 5}, (8,)),
        ({"name": "cnn", "epochs": 10, "learning_rate": 0.01}, (16, 8)),
    ],
)
def test_weights_reach_a_model_that_standardises_inside(model, shape):
    method = Method("m", model=model, weighing={"groups": [name[:-2] for name in COLUMNS]})
    values = ROWS if len(shape) == 1 else np.repeat(ROWS[:, None], shape[0], axis=1)
    shuffled = values.copy()
    shuffled[..., 2:4] = values[::-1, ..., 2:4]

    def reliance_on_signal(params):
        pipeline = fitted(method, params, values)
        return np.abs(pipeline.predict_proba(values) - pipeline.predict_proba(shuffled)).mean()

    assert reliance_on_signal({"weight_of_signal": 1e-3}) < reliance_on_signal({}) / 20
    assert reliance_on_signal({"keep_signal": 0}) == 0
    assert set(column_weights(fitted(method, {"keep_hum": 0}, values), 8)) == set(range(2, 8))


def test_an_ensembles_weights_are_its_members_mean():
    method = Method("m", model={"name": "knn"}, weighing={"groups": list("aabbccdd")})
    members = [fitted(method, {"keep_a": 0, "keep_b": keep}) for keep in (0, 1)]
    assert mean_weights(members, 8) == {2: 0.5, 3: 0.5, 4: 1, 5: 1, 6: 1, 7: 1}


def test_a_search_finds_the_signal_and_the_export_keeps_its_weights(study, tmp_path):
    trade = {"subset": True, "metric": ["auc", "columns"], "column_cost": 0.5, "evaluations": 40}
    methods = [
        {"name": "weighed", "optimiser": "auto", "weigh": "families", "evaluations": 16},
        {"name": "mcmbo", "optimiser": "mcmbo", "weigh": "families", **trade},
        {"name": "nsga2", "optimiser": "nsga2", **trade, "evaluations": 10},
    ]
    path = study(methods=methods, space={}, validation=2)
    results = run_study(path, out=tmp_path / "out", workers=1, quiet=True)
    runs = results.runs.set_index("method")
    for details in runs.loc["weighed", "details"]:
        assert max(details["weights"], key=details["weights"].get).startswith("signal")
    for details in runs.loc["mcmbo", "details"]:
        assert set(details["weights"]) <= {"signal_1", "signal_2"}
    trials = pd.read_csv(tmp_path / "out/trials.csv").groupby("method")
    assert trials.get_group("weighed")["weight_of_signal"].notna().all()
    front = trials.get_group("nsga2")
    switches = front[[f"keep_{name}" for name in COLUMNS]].sum(axis=1)
    assert (front["value_2"] == switches.clip(lower=1)).all()

    exported = ExportedModel(tmp_path / "out")
    assert "weigh" in exported.predictor.pipelines[0].named_steps
    assert roc_auc_score(LABELS, exported.predict_rows(range(160), ROWS)["p_1"]) > 0.8
