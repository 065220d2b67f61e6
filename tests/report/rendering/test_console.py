"""The terminal's ending: one screen, whatever the study."""

from dataclasses import replace

import numpy as np
import pytest
from rich.cells import cell_len

from optiresp.report import contrasts
from optiresp.report.joined import contents_of
from optiresp.report.rendering.console import ending
from tests.report.reading import accuracy, by_fold
from tests.sample_results import (
    benchmark_results,
    classifier_results,
    objective_results,
    tuned,
    unfinished,
    untuned,
)


def screen(results, most=35):
    lines = ending(contents_of(results)).splitlines()
    assert len(lines) <= most
    assert max(cell_len(line) for line in lines if not line.startswith("Report: ")) <= 100
    assert lines[-2] == f"Report: {results.folder / 'report.html'}"
    assert lines[-1].endswith("optiresp ui")
    return lines


def row(lines, name):
    (found,) = (line for line in lines if line.startswith(f"{name}  "))
    return found.split()


def prose(lines):
    return " ".join(lines)


def test_a_row_a_method_best_first_with_the_verdicts_of_contrasts_csv(tmp_path):
    methods = [*(tuned(f"m{n}", evaluations=3) for n in range(7)), "random", untuned("untuned")]
    results = classifier_results(tmp_path, methods, skill={"m3": 4, "m5": -1})
    lines = screen(results, most=27)
    assert lines[0].startswith("Held-out scores on synthetic-cough")
    assert (lines[2].split()[0], lines[10].split()[0]) == ("m3", "m5")
    assert row(lines, "m3")[1] == f"{100 * np.mean(by_fold(results, 'm3', accuracy)):.1f}"
    found = contrasts(results).query("method == 'm3' and metric == 'accuracy'")
    assert found.verdict.tolist() == ["better", "better"]
    told = [
        word for each in found.itertuples() for word in (f"{100 * each.difference:+.1f}", "better")
    ]
    assert [word for word in row(lines, "m3") if word[0] in "+b" and word[-1] != ")"] == told
    assert "Synthetic data" in prose(lines)


def test_what_was_left_out_and_what_failed_are_counted_with_their_reasons(tmp_path):
    notices = ["Left out, because this is a quick run: cnn.", "A quick run, on a reduced budget."]
    results = classifier_results(tmp_path, notices=notices)
    results.data["left_out_columns"] = [{"name": "row", "reason": "it counts the rows"}]
    results.data["left_out_worksheets"] = [{"name": "Ward 2", "reason": "it is not the first"}]
    results.trials.loc[[2, 3], ["status", "reason"]] = ["timed_out", "it took over 5 s"]
    results.trials.loc[[4, 5], "status"] = "failed"
    results.trials.loc[[4, 5], "reason"] = ["C is -1.5", "C is -22"]
    text = prose(screen(results))
    for fact in (
        "1 row: every sample is zero", "1 column: row (it counts the rows)", "1 worksheet: Ward 2",
        "because this is a quick run: cnn", "Reduced budget", "17 of 180 trials failed",
        "ValueError: made up (15); C is -1.5 (2)",
        "2 of 180 trials timed out, in mcmbo: it took over 5 s",
    ):  # fmt: skip
        assert fact in text


def test_many_methods_long_names_and_warnings_still_fit_and_keep_the_reference(tmp_path):
    methods = [untuned(f"{'咳 long ' * 9}{n}", folds=2) for n in range(30)]
    results = classifier_results(
        tmp_path, [*methods, untuned("untuned", folds=2)], skill={"untuned": -3}, items=40
    )
    results.data["warnings"] = [f"Number {n} " + "is long " * 40 for n in range(30)]
    lines = screen(results)
    assert row(lines, "untuned")
    for fact in ("summary.csv has 19 more methods", "Left out 1 row", "further warnings"):
        assert fact in prose(lines)


def test_an_objective_study_gives_its_best_trial_and_a_benchmark_its_ranks(tmp_path):
    results = objective_results(tmp_path, offset={"tpe": -0.1})
    best = results.runs.loc[results.runs.best_value.idxmin()]
    text = prose(screen(results, most=24))
    assert f"of tpe, gave {best.best_value:.4g} at rate={best.params['rate']:.4g}" in text
    lines = screen(benchmark_results(tmp_path), most=24)
    assert sum(float(row(lines, name)[1]) for name in ("de", "pso", "random")) == pytest.approx(
        6, abs=0.02
    )


@pytest.mark.parametrize("make", [classifier_results, objective_results, benchmark_results])
@pytest.mark.parametrize("runs", [0, 4])
def test_an_unfinished_study_says_so(tmp_path, make, runs):
    assert "unfinished" in prose(screen(unfinished(make(tmp_path), runs)))


def test_several_sets_have_a_column_each_and_other_data_has_one_too(tmp_path):
    methods = [untuned(name, folds=2) for name in ("svm", "untuned")]
    sets = {f"set{n}": classifier_results(tmp_path, methods, seed=n, items=40) for n in range(3)}
    means = [100 * np.mean(by_fold(part, "svm", accuracy)) for part in sets.values()]
    first = sets["set0"]
    lines = screen(replace(first, sets=sets, data=None, settings=first.settings | {"data": sets}))
    assert row(lines, "svm")[1:5] == [f"{mean:.1f}" for mean in (np.mean(means), *means)]
    assert "1 row of set2" in prose(lines)
    assert "over all sets" in prose(lines)
    wide = {f"{name}-{'x' * 25}": part for name, part in sets.items()}
    lines = screen(replace(first, sets=wide, data=None, settings=first.settings | {"data": wide}))
    assert "summary.csv has 2 more data sets." in lines
    lines = screen(replace(first, tested_on={"clinic": sets["set1"]}))
    assert "on clinic" in lines[1]
    assert row(lines, "svm")[4] == f"{means[1]:.1f}"
