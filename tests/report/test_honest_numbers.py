"""Each number and caption is what it claims to be."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from optiresp.report.analysis.measures import measure
from optiresp.report.contents import Contents
from optiresp.report.figures.searches import importance_chart, weights_chart
from optiresp.report.rendering._folders import hiding_folders
from optiresp.report.rendering.console import ending
from optiresp.report.words.methods import methods_paragraph
from optiresp.study.method import Method
from optiresp.study.plan._own_optimisers import describe_own
from tests.sample_results import benchmark_results, classifier_results, tuned, untuned


def test_the_baseline_predicts_the_shares_of_the_classes(tmp_path):
    results = classifier_results(tmp_path, ["tpe"])  # a third of the items are positive
    baseline = Contents(results).evidence.baseline(results.methods[0])
    assert baseline.mean(measure("brier")) == pytest.approx(1 / 3 * 2 / 3, abs=0.005)
    assert baseline.mean(measure("auc")) == 0.5


def test_two_folds_of_many_subjects_give_about_wilsons_interval(tmp_path):
    results = classifier_results(tmp_path, [untuned("a", folds=2)], items=570, skill={"a": 2.5})
    comparison = Contents(results).comparison
    expected = stats.binomtest(round(570 * comparison.means[0]), 570).proportion_ci(method="wilson")
    assert comparison.intervals()[:, 0] == pytest.approx(expected, abs=0.025)


@pytest.mark.parametrize("methods", [("pso", "random"), ("de", "pso", "cmbo", "random")])
def test_a_pair_on_problems_gets_the_signed_rank_test_of_its_own_errors(tmp_path, methods):
    results = benchmark_results(tmp_path, methods)
    errors = results.runs.groupby(["method", "fold"])["best_value"].mean()
    comparison = Contents(results).comparison
    names = [method.name for method in comparison.methods]
    found = comparison.differences(names.index("pso"), names.index("random"))
    assert found.p == pytest.approx(stats.wilcoxon(errors["pso"], errors["random"]).pvalue)


def test_two_problems_decide_nothing_and_ranks_stay_in_range(tmp_path):
    contents = Contents(benchmark_results(tmp_path, functions=1))
    for row in contents.contrasts[0].rows:
        assert row.found.verdict == "undecided" and row.found.p >= 0.5
        assert -2 <= row.found.low <= row.found.high <= 2 and not row.found.detectable > 2
    assert "2 problems are too few to tell" in " ".join(ending(contents).split())


def test_the_last_screen_has_a_row_for_each_search_and_says_what_was_found(tmp_path):
    methods = [tuned("tpe"), untuned("tpe-single", search_of="tpe"), tuned("random")]
    screen = ending(Contents(classifier_results(tmp_path, methods, skill={"tpe": 4})))
    assert "tpe-single" not in screen and "Best trial alone" in screen
    assert "Found: tpe is better than random." in screen


def test_the_software_is_what_the_study_used(tmp_path):
    versions = dict.fromkeys(["numpy", "optuna", "tensorflow", "librosa", "scikit-learn"], "1")
    plain = replace(benchmark_results(tmp_path), versions=versions)
    assert methods_paragraph(Contents(plain)).endswith("Software: numpy 1.")
    svm = replace(classifier_results(tmp_path), versions=versions)
    assert "numpy 1, optuna 1, librosa 1, scikit-learn 1." in methods_paragraph(Contents(svm))


def test_a_functions_own_defaults_are_recorded(tmp_path):
    (tmp_path / "f.py").write_text("def f(objective, low, max_iter=5, reach=0.2, pull=1): pass")
    name = f"{tmp_path}/f.py:f"
    methods = [Method("f", optimiser={"name": name, "pull": 2}), tuned("de")]
    assert describe_own(methods) == {name: {"settings": {"reach": 0.2}}}


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("/data/ward 3/Ann Lee/a.wav", "…/a.wav"),
        ("a copy of '/mnt/x/b.wav' and D:\\study\\p7\\c.wav", "a copy of '…/b.wav' and …/c.wav"),
        ("ill/a.wav, +/=/- and 1 / AUC, see https://a.org/b/c", None),
    ],
)
def test_the_page_names_no_folder_of_an_absolute_path(tmp_path, text, shown):
    results = classifier_results(tmp_path, ["tpe"])
    results.data["left_out"].append({"file": "/data/ward 3/Ann Lee/a.wav", "reason": "silent"})
    assert hiding_folders(results)(text) == (shown or text)


def test_importance_is_a_table_and_is_not_drawn_from_noise(tmp_path):
    results = classifier_results(tmp_path)
    (table,) = [t for t in Contents(results).tables() if t.name == "importance"]
    assert table.rows[0][:2] == ["Rate", "rate"] and table.rows[0][2].value > 50
    assert "Weights (2 values)" in [row[0] for row in table.rows]
    noise = np.random.default_rng(0).random(len(results.trials))
    contents = Contents(replace(results, trials=results.trials.assign(value=noise)))
    assert importance_chart(contents.evidence, results.methods) is None
    (table,) = [t for t in contents.tables() if t.name == "importance"]
    assert {row[2] for row in table.rows} == {"undecided"}


def test_weights_of_families_are_drawn_by_family(tmp_path):
    space = {f"weight_of_{name}": {"type": "float", "low": 0.25, "high": 4} for name in "ab"}
    method = tuned("tpe", weigh="families", weighing={"groups": [*"aaab"]}, space=space)
    results = classifier_results(tmp_path, [method])
    results.runs["params"] = [{"weight_of_a": 2.0, "weight_of_b": 0.5}] * 5
    (axes,) = weights_chart(Contents(results).evidence, [method]).figure.axes
    assert [each.get_text() for each in axes.get_yticklabels()] == ["a (3 columns)", "b (1 column)"]
    assert list(axes.lines[0].get_xdata()) == [2.0] * 5
