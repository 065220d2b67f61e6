from dataclasses import replace

import matplotlib as mpl
import numpy as np
import pytest
from sklearn.metrics import average_precision_score, confusion_matrix, roc_auc_score
from sklearn.preprocessing import minmax_scale

from optiresp.report import write_report
from optiresp.report.analysis.evidence import Evidence
from optiresp.report.figures.chart import chart_style
from optiresp.report.figures.convergence import convergence_chart
from optiresp.report.figures.ranks import joined_spans
from optiresp.report.figures.scores import heatmap_chart
from optiresp.report.figures.searches import weights_chart
from optiresp.study.file.views import FigureSpec
from tests.report.reading import accuracy, by_fold, figures, table
from tests.sample_results import classifier_results, objective_results, tuned, unfinished, untuned


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    results = classifier_results(tmp_path_factory.mktemp("figures"), skill={"mcmbo": 1.5})
    results.runs.details[0]["diagnostics"] = {"K": [3, 2, 1]}
    return results, {name: chart.figure.axes for name, chart in figures(results).items()}


def test_convergence_is_the_median_of_the_best_so_far_within_its_quartiles(study):
    results, drawn = study
    values = results.trials[results.trials.method == "mcmbo"].value.to_numpy().reshape(5, 12)
    best = np.fmin.accumulate(values, axis=1)
    (axes,) = drawn["convergence"]
    assert axes.lines[0].get_ydata() == pytest.approx(np.median(best, axis=0))
    band = axes.collections[0].get_paths()[0].vertices[:, 1]
    assert band.min() == pytest.approx(np.quantile(best[:, -1], 0.25))


def test_nine_bands_each_have_a_panel_on_one_scale(tmp_path):
    results = objective_results(tmp_path, [f"m{number}" for number in range(9)], evaluations=5)
    spec = FigureSpec(name="c", kind="convergence")
    together, *alone = convergence_chart(Evidence(results), spec, results.methods).figure.axes
    assert (len(together.lines), len(together.collections)) == (9, 0)
    assert [(axes.get_title(), len(axes.collections)) for axes in alone] == [
        (method.name, 1) for method in results.methods
    ]
    assert len({axes.get_ylim() for axes in alone}) == 1
    assert alone[4].lines[0].get_ydata() == pytest.approx(together.lines[4].get_ydata())


def test_tuned_weights_stand_in_the_bands_order_and_one_switched_off_counts_as_zero(tmp_path):
    results = classifier_results(tmp_path, [tuned("de", folds=2, weigh="columns", subset=True)])
    results.runs.details[0]["weights"] = {"band_2": 3.0, "band_10": 0.5}
    results.runs.details[1]["weights"] = {"band_1": 2.0, "band_2": 1.0, "band_10": 0.5}
    (axes,) = weights_chart(Evidence(results), results.methods).figure.axes
    assert [text.get_text() for text in axes.get_yticklabels()] == ["band_1", "band_2", "band_10"]
    assert axes.lines[0].get_xdata().tolist() == [1.0, 2.0, 0.5]
    assert table(results, "features").texts()[0][1:] == ["band_2", "2", "2.000 ± 1.414"]


@pytest.mark.parametrize(
    ("name", "area"), [("roc", roc_auc_score), ("pr", average_precision_score)]
)
def test_the_area_under_a_curve_is_scikit_learns(study, name, area):
    results, drawn = study
    expected = by_fold(results, "mcmbo", lambda fold: area(fold.label == "covid", fold.p_covid))
    across, up = drawn[name][0].lines[0].get_data()
    assert np.trapezoid(up, across) == pytest.approx(np.mean(expected), abs=0.005)


def test_spread_has_a_dot_a_fold_and_the_baseline(study):
    results, drawn = study
    dots, _, baseline = drawn["spread"][0].lines
    assert dots.get_xdata()[:5] / 100 == pytest.approx(by_fold(results, "mcmbo", accuracy))
    assert baseline.get_xdata()[0] == pytest.approx(200 / 3)


def test_confusion_counts_are_scikit_learns(study):
    results, drawn = study
    own = results.predictions[results.predictions.method == "mcmbo"]
    written = [int(text.get_text()) for text in drawn["confusion"][0].texts]
    assert written == confusion_matrix(own.label, own.predicted).ravel().tolist()


def test_weights_count_how_often_each_feature_was_chosen(study):
    results, drawn = study
    bars = drawn["weights"][0]
    first = bars.get_yticklabels()[0].get_text()
    assert bars.patches[0].get_width() == sum(first in d["weights"] for d in results.runs.details)


def test_importance_finds_the_variable_that_matters(study):
    (axes,) = study[1]["importance"]
    assert axes.get_yticklabels()[0].get_text() == "Rate"
    assert axes.patches[0].get_width() > 70


def test_what_an_optimiser_recorded_is_drawn(study):
    (axes,) = study[1]["diagnostics"]
    assert (axes.get_title(), list(axes.lines[0].get_ydata())) == ("MCMBO: K", [3, 2, 1])


def test_bars_join_the_methods_that_no_test_separates():
    separated = np.zeros((4, 4), dtype=bool)
    separated[0, 2:] = separated[1, 3] = True
    assert joined_spans(separated | separated.T) == [(0, 1), (1, 2), (2, 3)]
    assert joined_spans(~np.eye(3, dtype=bool)) == []


def test_lines_and_heat_maps_put_each_mean_at_its_labels(tmp_path):
    methods = [
        untuned(f"{model} {k}", folds=2, model={"name": model}, axes={"k": k})
        for model in ("svm", "knn")
        for k in ("10", "2")
    ]
    specs = [
        {"name": "lines", "kind": "lines", "x": "k"},
        {"name": "map", "kind": "heatmap", "rows": "model", "columns": "k"},
    ]
    results = classifier_results(tmp_path, methods, figures=specs)
    means = [100 * np.mean(by_fold(results, method.name, accuracy)) for method in methods]
    drawn = figures(results)
    knn = drawn["lines"].figure.axes[0].lines[1]
    assert knn.get_xydata().ravel() == pytest.approx([2, means[3], 10, means[2]])
    mesh = drawn["map"].figure.axes[0].collections[0]
    assert mesh.get_array().ravel().tolist() == pytest.approx(means)


@pytest.mark.parametrize("length", [1, 15, 40])
def test_a_heat_map_of_one_row_keeps_room_for_its_cells(tmp_path, length):
    methods = [
        untuned(letter, folds=2, axes={"sound": "cough", "k": letter * length})
        for letter in "abcdefghijkl"
    ]
    spec = {"name": "map", "kind": "heatmap", "rows": "sound", "columns": "k"}
    figure = figures(classifier_results(tmp_path, methods, figures=[spec]))["map"].figure
    figure.draw_without_rendering()
    assert figure.axes[0].get_position().height * figure.get_figheight() > 0.3


def test_the_pareto_figure_draws_the_table(tmp_path):
    results = objective_results(tmp_path, ["nsga2"], directions=["minimise", "minimise"])
    points = figures(results)["pareto"].figure.axes[0].lines[0].get_xydata()
    listed = [[row[4], row[3]] for row in table(results, "pareto").rows]
    assert points[~np.isnan(points[:, 0])].tolist() == listed


def test_a_study_with_no_finished_fold_still_gets_its_page(tmp_path):
    write_report(unfinished(classifier_results(tmp_path), 0))
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "The study is unfinished: 0 of 15 runs done." in page
    assert sorted(path.name for path in tmp_path.glob("figures/*")) == [
        "convergence.pdf",
        "convergence.png",
    ]


def test_a_study_with_no_trial_yet_gets_a_page_without_figures(tmp_path):
    results = unfinished(objective_results(tmp_path), 0)
    write_report(replace(results, trials=results.trials.iloc[:0]))
    assert "No run has finished yet" in (tmp_path / "report.html").read_text("utf-8")
    assert not list(tmp_path.glob("figures/*"))


def test_rebuilding_gives_the_same_bytes_whatever_the_users_own_style(tmp_path):
    def written(folder):
        write_report(unfinished(classifier_results(folder, [tuned("$x_")]), 0))
        return {path.name: path.read_bytes() for path in folder.rglob("*.*")}

    with mpl.rc_context({"text.usetex": True, "font.size": 30}):
        styled = written(tmp_path / "styled")
        assert mpl.rcParams["font.size"] == 30
    assert styled == written(tmp_path / "plain")
    assert b"/Type3" not in styled["convergence.pdf"]


def test_a_normalised_heat_map_runs_from_0_to_1_within_each_label(tmp_path):
    methods = [untuned(s + k, folds=2, axes={"sound": s, "k": k}) for s in "ab" for k in "123"]
    spec = {"name": "map", "kind": "heatmap", "rows": "sound", "columns": "k", "normalise": "sound"}
    results = classifier_results(tmp_path, methods, figures=[spec])
    means = np.reshape([np.mean(by_fold(results, m.name, accuracy)) for m in methods], (2, 3))
    with chart_style():
        chart = heatmap_chart(Evidence(results), FigureSpec(**spec), methods)
    cells, bar = chart.figure.axes
    assert cells.collections[0].get_array().data == pytest.approx(minmax_scale(means, axis=1))
    assert bar.get_ylabel() == "Normalised accuracy"
