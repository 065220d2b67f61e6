"""contrasts.csv, for one data set and for several."""

import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from optiresp.evaluation.metrics import METRICS
from optiresp.report import contrasts, write_report, write_tables
from optiresp.report.contents import Contents
from optiresp.report.joined import contents_of
from optiresp.report.words.finding import finding
from optiresp.study.record.reading import read_results
from optiresp.study.record.scores import by_dataset, summary
from tests.report.reading import cells, figures, table
from tests.sample_results import (
    benchmark_results,
    classifier_results,
    objective_results,
    tuned,
    unfinished,
    untuned,
)

COLUMNS = ["dataset", "method", "against", "metric", "difference", "low", "high", "p", "verdict"]
METHODS = ["tpe", "random", untuned("untuned")]


def verdicts(results):
    return {(row.method, row.against): row.verdict for row in contrasts(results).itertuples()}


def assert_differences_are_the_summarys(results):
    means, rows = summary(results).set_index("method"), contrasts(results)
    assert len(rows)
    for row in rows.itertuples():
        expected = means.at[row.method, row.metric] - means.at[row.against, row.metric]
        assert row.difference == pytest.approx(expected, abs=1e-12)
        assert not (row.low > row.difference or row.difference > row.high)


@pytest.mark.parametrize("metric", METRICS)
def test_every_metric_is_judged_the_right_way_round(tmp_path, metric):
    methods = [untuned(name, metrics=[metric]) for name in ("good", "untuned")]
    classes, skill = ("normal", "crackle", "wheeze"), {"good": 3, "untuned": 0.5}
    results = classifier_results(tmp_path, methods, classes=classes, skill=skill, items=240)
    first = contrasts(results).iloc[0]
    assert (first.metric, first.verdict) == (metric, "better")
    assert (first.low > 0) == METRICS[metric].higher_is_better == (first.high > 0)
    assert_differences_are_the_summarys(results)


def test_the_references_are_untuned_and_random_unless_others_are_named(tmp_path):
    methods = [*METHODS, tuned("peek", shortcuts=["select-on-test"]), tuned("other", folds=3)]
    results = classifier_results(tmp_path, methods, skill={"tpe": 3}, items=400)
    assert verdicts(results) == {
        ("tpe", "untuned"): "better",
        ("random", "untuned"): "undecided",
        ("tpe", "random"): "better",
        ("untuned", "random"): "undecided",
    }
    results.settings.update(against=["tpe"])
    assert verdicts(results) == {("random", "tpe"): "worse", ("untuned", "tpe"): "worse"}
    results.settings.update(margin=0.5)
    assert set(verdicts(results).values()) == {"equivalent"}
    results.settings.update(against=["peek"])
    assert list(contrasts(results)) == COLUMNS
    assert "Nothing is set against peek" in " ".join(finding(Contents(results)))


def test_untuned_is_among_all_pairs_which_share_the_contrasts_intervals(tmp_path):
    methods = ["tpe", "random", untuned("untuned", group="baselines")]
    results = classifier_results(tmp_path, methods, skill={"tpe": 3})
    pair = cells(table(results, "comparison-pairs"))["tpe", "untuned"]
    assert pair["95% from"].value == pytest.approx(100 * contrasts(results).low[0])
    assert "Friedman" not in " ".join(table(results, "comparison").notes)


def test_near_copies_count_as_one_subject(tmp_path):
    known = classifier_results(tmp_path, METHODS)
    copies = known.items.groupby("subject")["item"].agg(list).tolist()
    nameless = replace(known, predictions=known.predictions.assign(subject=""))
    tied = replace(nameless, data=known.data | {"near_copies": copies})
    assert contrasts(tied).low.tolist() == pytest.approx(contrasts(known).low.tolist())
    assert Contents(nameless).contrasts[0].subjects == 2 * Contents(tied).contrasts[0].subjects


def test_the_searches_own_fitness_is_contrasted_apart(tmp_path):
    results = classifier_results(tmp_path, METHODS)
    results.runs.loc[results.runs.method == "tpe", "best_value"] -= 0.2
    rows = cells(table(results, "contrasts-fitness"))
    assert {pair: row["Verdict"] for pair, row in rows.items()} == {("tpe", "random"): "better"}
    assert set(contrasts(results).metric) == {"accuracy"}


def test_other_kinds_and_unfinished_studies(tmp_path):
    tiny = objective_results(tmp_path, ["tpe", "random"], offset={"random": 1}, repeats=5)
    tiny.runs["best_value"] *= 1e-6  # far inside a classifier's default margin
    assert verdicts(tiny) == {("tpe", "random"): "better"}
    for results in (
        tiny,
        benchmark_results(tmp_path),
        unfinished(classifier_results(tmp_path), 12),
    ):
        assert_differences_are_the_summarys(results)


@pytest.mark.parametrize("name", ["classifier", "objective"])
def test_a_released_result_folder_gets_contrasts(tmp_path, name):
    stored = Path(__file__).parents[1] / "stored/format-1/results" / name
    results = read_results(shutil.copytree(stored, tmp_path / name))
    write_tables(results)
    written = pd.read_csv(results.folder / "contrasts.csv")
    assert (list(written), set(written.against)) == (COLUMNS, {"random"})
    assert_differences_are_the_summarys(results)


def test_the_forest_plot_draws_each_interval_in_its_methods_row(tmp_path):
    results = classifier_results(tmp_path, METHODS, skill={"tpe": 3})
    axes = figures(results)["contrasts"].figure.axes[0]
    top = next(line for line in axes.lines if list(line.get_ydata()) == [0, 0, 0])
    assert axes.get_yticklabels()[0].get_text() == "TPE"
    expected = contrasts(results).loc[0, ["low", "difference", "high"]].to_numpy(float)
    assert top.get_xdata() == pytest.approx(100 * expected)


def part(folder, name, seed, methods=METHODS):
    results = classifier_results(folder / name, methods, skill={"tpe": 2.5}, seed=seed, items=60)
    return replace(results, data=results.data | {"name": name})


def test_several_sets_get_rows_of_their_own_and_rows_that_join_them(tmp_path):
    sets = {f"set{seed}": part(tmp_path, f"set{seed}", seed) for seed in range(7)}
    frames = {
        name: by_dataset({key: getattr(each, name) for key, each in sets.items()})
        for name in ("trials", "runs", "predictions", "items")
    }
    first = sets["set0"]
    settings = first.settings | {"data": list(sets)}
    results = replace(first, folder=tmp_path, sets=sets, data=None, settings=settings, **frames)
    write_report(results)
    rows = pd.read_csv(tmp_path / "contrasts.csv").query("method == 'tpe' and against == 'untuned'")
    assert rows.dataset.tolist() == [*sets, "all"]
    gaps, joined = rows.difference.to_numpy()[:-1], rows.iloc[-1]
    assert (joined.difference, joined.verdict) == (pytest.approx(np.mean(gaps)), "better")
    assert joined.p == pytest.approx(3 * stats.wilcoxon(gaps).pvalue)
    assert {path.stem for path in tmp_path.glob("figures/*.png")} == {"contrasts", "ranks", "sets"}
    assert "over 7 data sets, in accuracy against untuned: TPE" in finding(contents_of(results))[0]


def test_other_data_gets_rows_a_table_and_a_sentence(tmp_path):
    once = {"folds": 1, "train_share": 0.5, "split": "official"}
    other = part(tmp_path, "clinic", 1, [tuned("tpe", **once), untuned("untuned", **once)])
    results = replace(part(tmp_path, "home", 0), tested_on={"clinic": other})
    assert contrasts(results).dataset.tolist() == ["home"] * 4 + ["clinic"]
    assert table(results, "test-on").header == ["Method", "home", "clinic"]
    accuracy = summary(other).accuracy[0]
    expected = f"On clinic, which took no part in training, the accuracy of TPE is {accuracy:.1%}"
    assert expected in " ".join(finding(Contents(results)))
