"""Subjects, covariates and operating points: what is planned, fitted, refused and warned of."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.special import expit
from sklearn.metrics import roc_auc_score

from optiresp import InputError
from optiresp.data import Dataset, Item
from optiresp.study.file.loading import load_study
from optiresp.study.fitting._refitting import fit_winner
from optiresp.study.fitting.scoring import refit_and_test, score_candidate
from optiresp.study.plan._clinical import telling_auc
from optiresp.study.plan.planner import make_plan
from optiresp.study.plan.preparation import load_data
from optiresp.study.plan.protocol import Protocol
from optiresp.study.progress import showing_progress


def clinic(subjects=150, sign_in_all=True):
    """Four rows a subject. The outcome follows age and a sign, which `x` shows."""
    rng, items, values = np.random.default_rng(0), [], []
    for subject in range(subjects):
        age = rng.uniform(1, 15)
        ill = bool(rng.random() < expit((age - 8) / 2))
        fields = {"Age": f"{age:.1f}" * (subject % 9 > 0), "Sex": "FM"[subject % 2]}
        fields |= {"Note": f"grade {subject}" * ill, "Ward": "A"}
        for take in range(4):
            name, label = f"{subject}-{take}", "ill" if ill else "well"
            own = {"subject": str(subject), "group": str(subject), "recording": name}
            items.append(Item(name, label, **own, fields=fields))
            values.append(rng.normal() + ill * (0.6 if sign_in_all else 3 * (take == 0) - 0.6))
    table = np.array(values)[:, None]
    about = ("clinic", "table", tuple(items), ("ill", "well"), "ill", ())
    return Dataset(*about, table=table, columns=("x",))


DATA = clinic()


def plan(dataset=DATA, **keys):
    study = {"data": "iris", "model": "logistic", "optimisers": [], "metric": "auc"}
    return make_plan(load_study(study | keys), dataset)


def fold_of(dataset=DATA, place=0, number=0, **keys):
    found = plan(dataset, **keys)
    method = found.methods[place]
    return Protocol(dataset, 0).fold(method, found.inputs[method.name], dataset.table, 0, number)


def auc_of(**keys):
    aucs = []
    for fold in (fold_of(number=number, **keys) for number in range(5)):
        said = refit_and_test(fold.table, fold.training, [{}], fold.test).probabilities
        rows = fold.test[fold.training.cases_of(fold.test).first]
        aucs.append(roc_auc_score(fold.training.labels[rows] == 0, said[:, 0]))
    return np.mean(aucs)


def edited(dataset, change):
    return replace(dataset, items=tuple(map(change, range(len(dataset.items)), dataset.items)))


def test_pooling_and_covariates_each_add_what_was_planted():
    both = {"unit": "subject", "covariates": ["Age", "Sex"]}
    pooled, joined, alone = auc_of(unit="subject"), auc_of(**both), auc_of(place=1, **both)
    assert auc_of() + 0.08 < pooled < joined - 0.05
    assert 0.8 < alone < joined - 0.02


def test_the_rule_is_the_mean_unless_one_recording_holds_the_sign():
    for dataset, rule in ((DATA, "mean"), (clinic(sign_in_all=False), "max")):
        fold = fold_of(dataset, unit="subject", validation=5)
        assert fit_winner(fold.table, fold.training, [{}]).pool == rule


def test_a_trial_is_scored_by_subject_with_its_own_rule():
    keys = {"optimisers": "grid", "space": {"pool": ["mean", "max"]}, "validation": 0.4}
    fold = fold_of(unit="subject", **keys)
    training, ((train, rows),) = fold.training, fold.training.validation
    risks = training.fit(fold.table, train, {}).predict_proba(fold.table[rows])[:, 0].reshape(-1, 4)
    for rule in ("mean", "max"):
        auc = roc_auc_score(training.labels[rows[::4]] == 0, getattr(risks, rule)(axis=1))
        outcome = score_candidate(fold.table, training, {"pool": rule}, None)[0]
        assert outcome.values[0] == pytest.approx(1 - auc)
        assert fit_winner(fold.table, training, [{"pool": rule}]).pool == rule


def test_nothing_that_is_fitted_depends_on_a_test_row():
    keys = {"unit": "subject", "covariates": ["Age", "Sex"], "threshold": "sensitivity_at_90"}
    fold = fold_of(**keys)
    odd = {"Age": "900", "Sex": "X"}
    other = edited(DATA, lambda row, i: replace(i, fields=odd) if row in fold.test else i)
    one, two = (fit_winner(f.table, f.training, [{}]) for f in (fold, fold_of(other, **keys)))
    assert (one.covariates, one.threshold) == (two.covariates, two.threshold)
    # Yet the runs are not taken for each other's.
    assert plan(**keys).methods[0] != plan(other, **keys).methods[0]


def test_an_operating_point_as_the_metric_is_the_threshold_too_with_inner_folds():
    (method,) = plan(metric="specificity_at_95").methods
    assert (method.threshold, method.validation) == ("specificity_at_95", 5)
    assert plan(metric="specificity_at_95", threshold="none").methods[0].threshold is None
    assert plan(threshold="sensitivity_at_90", validation=0.3).methods[0].validation == 0.3


def test_only_a_covariate_that_gives_the_label_away_draws_the_warning():
    assert plan(covariates=["age", "Sex"]).notices == []
    (notice,) = plan(covariates=["Age", "Note"]).notices
    assert notice.startswith("The covariate 'Note' gives the label away")
    # A finding that is recorded for most of the ill, and for nobody else.
    labels = np.repeat(["ill", "well"], [60, 120])
    assert telling_auc(["early", "late"] * 26 + [""] * 128, labels) == pytest.approx(1 - 4 / 60)


def test_text_among_numbers_and_items_with_no_subject_are_not_passed_over():
    odd = edited(DATA, lambda row, i: i if row else replace(i, subject="", fields={"Age": "<1"}))
    said = " ".join(plan(odd, unit="subject", covariates="Age").notices)
    assert "count as gaps: '<1'" in said
    assert "scored as a subject of its own: '0-0'" in said


@pytest.mark.parametrize(
    ("change", "keys", "words"),
    [
        ({"label": "ill"}, {"unit": "subject"}, "conflicting labels.*remove `unit: subject`"),
        ({}, {"covariates": "Agee"}, "Did you mean 'Age'"),
        ({}, {"covariates": "Ward"}, "the same for every item"),
        ({}, {"subgroups": "Height"}, "no column 'Height'"),
        ({}, {"metric": "sensitivity_at_0.9"}, "whole percentage"),
        ({}, {"cutoffs": "sensitivity_at_90"}, "Write `threshold: sensitivity_at_90`"),
        ({}, {"optimisers": "grid", "space": {"pool": ["mean", "max"]}}, "Add `unit: subject`"),
        ({}, {"unit": "subject", "optimisers": "grid", "space": {"pool": ["men"]}}, "'mean'"),
        ({}, {"unit": "subject", "shortcuts": "smote-before-split"}, "smote: true"),
    ],
)
def test_what_cannot_be_done_is_refused_with_its_remedy(change, keys, words):
    with pytest.raises(InputError, match=words):
        plan(edited(DATA, lambda row, i: i if row % 4 else replace(i, **change)), **keys)


def test_data_with_no_subjects_has_no_verdict_for_each():
    with pytest.raises(InputError, match="does not say whose each item is"):
        plan(edited(DATA, lambda _, item: replace(item, subject="")), unit="subject")


def test_autotune_takes_the_rarer_class_and_a_covariate_of_text_is_not_left_out(tmp_path):
    rows = [
        f"{row * 0.37 % 1},{'NS'[row % 2]},{'oak' if row % 3 else 'elm'}\n" for row in range(60)
    ]
    (path := tmp_path / "trees.csv").write_text("".join(["x,slope,label\n", *rows]))
    file = load_study({"data": str(path), "recipe": "autotune", "covariates": "slope"})
    with showing_progress(quiet=True) as progress:
        prepared = load_data(file, make_plan(file), progress, 1)
    assert prepared.dataset.positive == "elm"
    assert "slope" not in prepared.described()
    assert any("the rarer, 'elm'" in notice for notice in prepared.plan.notices)
