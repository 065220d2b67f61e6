from dataclasses import replace

import pandas as pd
import pytest

from optiresp.errors import InputError
from optiresp.report import contrasts
from optiresp.study.record._joining import join_studies
from tests.sample_results import (
    benchmark_results,
    classifier_results,
    objective_results,
    tuned,
    unfinished,
)


def join(one, other, against=()):
    return join_studies({"a": one, "b": other}, one.folder, list(against))


@pytest.mark.parametrize("make", [classifier_results, benchmark_results, objective_results])
def test_two_studies_give_the_contrasts_of_one_that_had_all_their_methods(tmp_path, make):
    whole = make(tmp_path, ["tpe", "pso", "random"])

    def part(*names):
        frames = {name: getattr(whole, name) for name in ("runs", "trials", "predictions")}
        own = {n: f[f["method"].isin(names)].reset_index(drop=True) for n, f in frames.items()}
        return replace(whole, methods=[m for m in whole.methods if m.name in names], **own)

    joined = join(part("tpe", "random"), part("pso", "random"))
    assert [method.name for method in joined.methods] == ["tpe", "random", "pso"]
    pd.testing.assert_frame_equal(contrasts(joined), contrasts(whole))


def test_namesakes_with_other_numbers_are_told_apart(tmp_path):
    one, other = (classifier_results(tmp_path, ["tpe"], skill={"tpe": s}) for s in (0, 4))
    (row,) = contrasts(join(one, other)).itertuples()
    assert (row.method, row.against, row.verdict) == ("tpe (b)", "tpe (a)", "better")


def test_problems_are_paired_by_what_they_are_and_other_budgets_are_said(tmp_path):
    one = benchmark_results(tmp_path, ["de"], functions=2)
    other = benchmark_results(tmp_path, ["pso"], functions=3, evaluations=80, repeats=2)
    joined = join(one, replace(other, problems=other.problems[::-1]))
    assert joined.problems == one.problems and joined.complete and joined.repeats == 2
    first, last = (
        runs.query(f"method == 'pso' and fold == {fold}")["best_value"].tolist()
        for runs, fold in ((joined.runs, 0), (other.runs, 5))
    )
    assert first == last and "50 in a; 80 in b" in " ".join(joined.notices)


def test_sets_are_paired_by_their_content(tmp_path):
    def study(method, digests):
        one = classifier_results(tmp_path, [method], data=list(digests))
        sets = {d: replace(one, data=one.data | {"digest": d, "name": d}) for d in digests}
        return replace(one, sets=sets, data=None, runs=pd.concat([one.runs] * len(sets)))

    found = contrasts(join(study("tpe", "xyz"), study("random", "yx")))
    assert found["dataset"].tolist() == ["x", "y", "all"]


def test_what_cannot_be_paired_is_refused_with_the_reason(tmp_path):
    one = classifier_results(tmp_path, ["tpe"])
    shuffled = one.predictions.assign(fold=one.predictions["fold"].to_numpy()[::-1])
    problems = benchmark_results(tmp_path, ["de"])
    elsewhere = [problem | {"dimension": 30} for problem in problems.problems]
    for first, other, words in [
        (one, replace(one, data=one.data | {"digest": "x"}), "their data differs"),
        (one, classifier_results(tmp_path, [tuned("de", folds=3)]), "folds: 5 and 3"),
        (one, replace(one, predictions=shuffled, settings=one.settings | {"seed": 1}), "seed: 0"),
        (one, unfinished(one, 2), "b is unfinished"),
        (one, problems, "b of test problems"),
        (problems, replace(problems, problems=elsewhere), "share no problem"),
    ]:
        with pytest.raises(InputError, match=words):
            join(first, other)
    with pytest.raises(InputError, match="Did you mean 'tpe'"):
        join(one, one, ["tep"])
