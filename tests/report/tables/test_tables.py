from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import confusion_matrix, roc_auc_score

from optiresp.report import console_text, write_tables
from optiresp.report.contents import Contents
from optiresp.study.record.scores import summary
from tests.report.reading import accuracy, by_fold, cells, table
from tests.sample_results import classifier_results, objective_results, tuned, unfinished, untuned

MAJORITY = "Majority class"
CLAIM = {"source": "Paper, Table 3", "data": "Set 1"}


def auc(fold):
    return roc_auc_score(fold.label == "covid", fold.p_covid)


def test_summary_is_each_metric_averaged_over_folds(tmp_path):
    results = classifier_results(tmp_path, repeats=2)
    write_tables(results)
    row = pd.read_csv(tmp_path / "summary.csv", index_col="method").loc["tpe"]
    assert row.accuracy == pytest.approx(np.mean(by_fold(results, "tpe", accuracy)))
    assert row.auc == pytest.approx(np.mean(by_fold(results, "tpe", auc)))
    assert (row.runs, row.data, row.protocol) == (10, "synthetic", "sound")


def test_summary_of_an_objective_is_its_final_values(tmp_path):
    results = objective_results(tmp_path)
    finals = results.trials[results.trials.method == "tpe"].groupby("repeat").value.min()
    row = summary(results).set_index("method").loc["tpe"]
    assert (row.best_value, row.sd) == pytest.approx((finals.mean(), finals.std()))


def test_metrics_stand_beside_the_baseline_whose_precision_is_undefined(tmp_path):
    results = classifier_results(tmp_path)
    found = cells(table(results, "metrics"))
    scores = 100 * np.array(by_fold(results, "tpe", accuracy))
    assert str(found["Accuracy (%)"]["tpe"]) == f"{scores.mean():.1f} ± {scores.std(ddof=1):.1f}"
    baseline = {name: str(row[MAJORITY]) for name, row in found.items()}
    assert baseline["Accuracy (%)"] == "66.7 ± 0.0"
    assert baseline["Sensitivity (%)"] == "0.0 ± 0.0"
    assert baseline["Precision (%)"] == baseline["MCC"] == "undefined"


def test_a_mean_that_skips_an_undefined_fold_is_marked(tmp_path):
    results = classifier_results(tmp_path, ["tpe"])
    results.predictions.loc[results.predictions.fold == 0, "predicted"] = "healthy"
    found = table(results, "metrics")
    assert str(cells(found)["Precision (%)"]["tpe"]).endswith("†")
    assert any(note.startswith("† Undefined in some folds") for note in found.notes)


def test_lung_sounds_get_the_challenge_scores(tmp_path):
    results = classifier_results(tmp_path, classes=("crackle", "normal", "wheeze"))
    found = table(results, "metrics")
    # Always "wheeze" gets two thirds of the abnormal items, and no normal one.
    assert cells(found)["SPRSound Score (%)"][MAJORITY].value == pytest.approx(100 / 6)
    assert "Rates are macro averages over 3 classes." in found.notes


@pytest.mark.parametrize("methods_in", ["rows", "columns"])
def test_published_figures_are_marked_as_claims_on_other_data(tmp_path, methods_in):
    published = CLAIM | {"values": {"mcmbo": {"accuracy": 97.93}, "dhoa": {"accuracy": 91.00}}}
    spec = {"name": "t", "published": published, "methods_in": methods_in}
    found = table(classifier_results(tmp_path, tables=[spec]), "t")
    grid = pd.DataFrame(cells(found))
    grid = grid if methods_in == "columns" else grid.T
    claims = grid["Accuracy (%), paper's claim"]
    assert [str(claims[name]) for name in ("mcmbo", "tpe", "dhoa")] == ["97.93", "", "91.00"]
    assert grid["Accuracy (%)"]["dhoa"] == "not run"
    assert "Paper, Table 3, on the paper's own data (Set 1)" in found.notes[-1]


def test_ranking_keeps_the_top_and_gives_a_leaky_method_no_place(tmp_path):
    methods = ["a", "b", "c", tuned("peek", shortcuts=["select-on-test"])]
    specs = [{"name": "all", "rank": True}, {"name": "top", "top": 1}]
    skill = {"a": 0, "b": 4, "c": 1.5, "peek": 9}
    results = classifier_results(tmp_path, methods, skill=skill, tables=specs)
    assert table(results, "all").header[1:] == ["b", "c", "a", "peek (leaky)", MAJORITY]
    assert table(results, "all").rows[0] == ["Rank", 1, 2, 3, "", ""]
    assert table(results, "top").header[1:] == ["b", MAJORITY]


def test_a_pivot_puts_each_method_at_its_labels(tmp_path):
    methods = [
        untuned(f"{model} {folds}", folds=folds, model={"name": model})
        for model in ("svm", "knn")
        for folds in (2, 4)
    ]
    spec = {"name": "t", "kind": "pivot", "rows": "model", "columns": "folds", "metric": "auc"}
    spec["published"] = CLAIM | {"values": {"knn": {"4": 0.99}}}
    results = classifier_results(tmp_path, methods, tables=[spec])
    found = cells(table(results, "t"))
    assert found["knn"]["4"].value == pytest.approx(np.mean(by_fold(results, "knn 4", auc)))
    assert str(found["knn"]["4, paper's claim"]) == "0.99"
    assert found[MAJORITY]["2"].value == 0.5


@pytest.mark.parametrize(("fitness", "baseline"), [("complement", 1 / 3), ("inverse", 1.5)])
def test_fitness_statistics_are_those_of_each_searchs_best(tmp_path, fitness, baseline):
    results = classifier_results(tmp_path, [tuned("tpe", fitness=fitness)])
    finals = results.trials.groupby("fold").value.min()
    found = cells(table(results, "fitness"))
    expected = [finals.min(), finals.max(), finals.mean(), finals.median(), finals.std()]
    names = ["Best", "Worst", "Mean", "Median", "SD"]
    assert [found[name]["tpe"].value for name in names] == pytest.approx(expected)
    assert found["Mean"][MAJORITY].value == pytest.approx(baseline)
    assert found["Failed trials"]["tpe"] == 5


def test_the_best_of_a_maximised_objective_is_its_highest(tmp_path):
    results = objective_results(tmp_path, directions=["maximise"])
    trials = results.trials[results.trials.method == "tpe"]
    best = trials.loc[trials.value.idxmax()]
    assert cells(table(results, "fitness"))["tpe"]["Best"].value == best.value
    assert cells(table(results, "settings"))["tpe"]["units"] == best.units


def test_confusions_add_up_over_folds(tmp_path):
    results = classifier_results(tmp_path, ["tpe"], tables=[{"name": "t", "kind": "confusion"}])
    expected = confusion_matrix(results.predictions.label, results.predictions.predicted).tolist()
    assert [row[2:] for row in table(results, "t").rows] == [*expected, [0, 40], [0, 80]]


def test_a_shortcut_is_set_beside_its_sound_twin_and_labelled_everywhere(tmp_path):
    sound = tuned("sound")
    methods = [sound, replace(sound, name="peek", shortcuts=["select-on-test"])]
    results = classifier_results(tmp_path, methods, skill={"peek": 3})
    gain = np.mean(by_fold(results, "peek", accuracy)) - np.mean(
        by_fold(results, "sound", accuracy)
    )
    added = cells(table(results, "shortcuts"))["peek (leaky)"]["Accuracy added (points)"]
    assert added.value == pytest.approx(100 * gain)
    assert f"by {100 * gain:+.1f} (peek)" in console_text(results, width=500)
    for found in Contents(results).tables():
        words = [*found.header, *(cell for row in found.rows for cell in row)]
        assert "peek" not in words
    assert summary(results).protocol[1] == "leaky: settings chosen by the test rows"


def test_the_finding_measures_a_shortcut_against_the_method_that_its_table_names(tmp_path):
    first = tuned("first")
    peek = replace(first, name="peek", shortcuts=["select-on-test"])
    specs = [{"name": "shortcuts", "kind": "shortcuts", "against": "second"}]
    methods = [first, replace(first, name="second"), peek]
    results = classifier_results(tmp_path, methods, skill={"peek": 3, "first": 0}, tables=specs)
    added = cells(table(results, "shortcuts"))["peek (leaky)"]["Accuracy added (points)"]
    assert f"by {added.value:+.1f} (peek)" in console_text(results, width=500)


def test_every_table_has_the_majority_class_baseline(tmp_path):
    specs = [
        {"name": "pivot", "kind": "pivot", "rows": "method"},
        {"name": "shortcuts", "kind": "shortcuts", "against": "a", "methods": "b"},
        *({"name": kind, "kind": kind} for kind in ("metrics", "fitness", "confusion")),
    ]
    results = classifier_results(tmp_path, "ab", sources=("x", "y"), tables=specs)
    write_tables(results)
    written = list(tmp_path.glob("tables/*.md"))
    assert len(written) == 15
    of_no_rival = {"importance", "participants", "operating-point", "calibration", "errors"}
    for path in written:
        assert "majority" in path.read_text("utf-8").lower() or path.stem in of_no_rival
        assert "synthetic" in path.with_suffix(".csv").read_text("utf-8").lower(), path.name


def confounded(folder):
    """Each source is nine tenths one class, and the only method hears nothing but the source."""
    results = classifier_results(folder, ["ear"], synthetic=False)
    items, predictions = results.items, results.predictions
    unusual = predictions.groupby(["fold", "label"]).head(1).item
    items["source"] = np.where((items.label == "covid") ^ items.item.isin(unusual), "phone", "app")
    heard = predictions.item.map(items.set_index("item").source) == "phone"
    predictions["p_covid"], predictions["p_healthy"] = heard * 1.0, ~heard * 1.0
    predictions["predicted"] = np.where(heard, "covid", "healthy")
    return results


def test_a_method_that_only_hears_the_source_scores_chance_within_each(tmp_path):
    results = confounded(tmp_path)
    found = cells(table(results, "sources"))
    pooled = (7 / 8 + 15 / 16) / 2
    for name in ("ear", "The source alone"):
        assert [c.value for c in list(found["AUC", name].values())[2:]] == [pooled, 0.5, 0.5]
        assert found["Accuracy (%)", name]["phone (40 items)"].value == 100 * 7 / 8
    assert found["Accuracy (%)", MAJORITY]["phone (40 items)"].value == 100 / 8
    assert "0.906 on all items, but only 0.500 within one source" in console_text(
        results, width=500
    )


def test_a_source_is_counted_by_the_items_that_were_scored(tmp_path):
    results = confounded(tmp_path)
    first = results.predictions.fold == results.predictions.fold.min()
    results = replace(results, predictions=results.predictions[first])
    assert "phone (8 items)" in table(results, "sources").header


def test_one_source_needs_no_table(tmp_path):
    assert "sources" not in [
        found.name for found in Contents(classifier_results(tmp_path)).tables()
    ]


@pytest.mark.parametrize("second", ["minimise", "maximise"])
def test_the_pareto_table_lists_exactly_the_trials_that_nothing_beats(tmp_path, second):
    results = objective_results(tmp_path, ["nsga2"], directions=["minimise", second])
    trials = results.trials.dropna(subset="value")
    points = trials[["value", "value_2"]].to_numpy() * [1, 1 if second == "minimise" else -1]
    front = [not ((points <= p).all(axis=1) & (points < p).any(axis=1)).any() for p in points]
    expected = set(trials[front][["repeat", "number"]].itertuples(index=False, name=None))
    assert {(row[1], row[2]) for row in table(results, "pareto").rows} == expected


def test_an_unfinished_study_marks_partial_means_and_methods_not_run(tmp_path):
    row = cells(table(unfinished(classifier_results(tmp_path), 7), "metrics"))["AUC"]
    assert (row["mcmbo"].mark, row["tpe"].mark, row["random"]) == ("", "‡", "not run")


def test_a_reduced_budget_is_stamped_on_each_table(tmp_path):
    write_tables(classifier_results(tmp_path, notices=["A quick run, on a reduced budget."]))
    for path in tmp_path.glob("tables/*"):
        assert "Reduced budget" in path.read_text("utf-8"), path.name


def test_a_table_that_is_no_longer_asked_for_goes_but_the_users_files_stay(tmp_path):
    write_tables(classifier_results(tmp_path, tables=[{"name": "old"}]))
    (tmp_path / "tables/mine.csv").write_text("kept")
    write_tables(classifier_results(tmp_path, tables=[{"name": "new"}]))
    assert not list(tmp_path.glob("tables/old.*"))
    assert {path.suffix for path in tmp_path.glob("tables/new.*")} == {".csv", ".md", ".tex"}
    assert (tmp_path / "tables/mine.csv").read_text() == "kept"


def test_the_console_splits_a_wide_table_and_cuts_no_number(tmp_path):
    results = classifier_results(tmp_path, [f"optimiser-{n}" for n in range(9)])
    text = console_text(results, width=60)
    assert max(map(len, text.splitlines())) <= 60
    assert all(cell in text for row in table(results, "metrics").texts() for cell in row[1:])


def test_the_baselines_fitness_is_in_the_metric_that_the_search_improved(tmp_path):
    method = tuned("auto", metrics=["auc"], tune_by="accuracy")
    row = cells(table(classifier_results(tmp_path, [method]), "fitness"))["Mean"]
    assert row["Majority class"].value == pytest.approx(1 / 3)
