"""A paper about an optimiser, from its study to its tables, against SciPy and iohinspector."""

import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from optiresp import load_results, run_study
from optiresp.cli._papers import export
from optiresp.errors import InputError
from optiresp.report import write_tables
from optiresp.report.analysis._effects import _over_seeds
from optiresp.report.contents import Contents
from optiresp.report.figures.gallery import charts
from optiresp.report.rendering.console import ending
from optiresp.report.rendering.latex import as_latex
from optiresp.report.words._references import bibtex
from optiresp.report.words.parts import _SOURCES, _SUITES
from optiresp.study.file.loading import load_study
from optiresp.study.plan.planner import make_plan
from optiresp.study.tracking.tree import wanted_runs
from tests.sample_results import benchmark_results

WALK = """
from dataclasses import dataclass
from optiresp.search import Algorithm

@dataclass(frozen=True, kw_only=True)
class Walk(Algorithm):
    greedy: bool = True
    idle: bool = True

    def search(self, box, iterations, rng):
        points = box.sample(self.population, rng)
        while True:
            fitness = yield points
            centre = points[fitness.argmin() if self.greedy else 0]
            points = box.clip(rng.normal(centre, 0.05 * box.width, points.shape))
"""
SWITCHES = {"optimiser.greedy": [True, False], "optimiser.idle": [True, False]}
STUDY = {
    "problems": {"name": "classic-shifted", "dimension": [2, 4], "functions": [1, 9, 10]},
    "evaluations": "50 * dimension",
    "repeats": 5,
    "optimisers": ["random", "de", {"name": "minionpy:jSO", "population": 8}],
    "against": "de",
    "tracking": {"enabled": False},
}
BY_DIMENSION = {"groups": "optimisers", "rows": "optimiser", "columns": "dimension"}
TABLES = [
    {"name": "grid", "kind": "pivot", "metric": "aocc", **BY_DIMENSION},
    {"name": "ranks", "groups": "optimisers", "where": {"dimension": 4}, "methods_in": "rows"},
    {"name": "own", "kind": "errors", "groups": "optimisers", "against": "random"},
    {"name": "full", "kind": "fitness", "methods": "de"},
    {"name": "areas", "kind": "comparison", "groups": "optimisers", "metric": "aocc"},
    {"name": "gain", "kind": "contrast", "groups": "methods"}
    | {"rows": "idle", "columns": "greedy", "against": "false"},
]
FIGURES = [
    {"name": "trend", "kind": "lines", "x": "dimension", "groups": "optimisers"},
    {"name": "dots", "kind": "spread", "metric": "aocc"},
    {"name": "plain", "kind": "convergence", "yscale": "linear", "where": {"function": "sphere"}},
]


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    home = tmp_path_factory.mktemp("paper")
    (home / "walk.py").write_text(WALK)
    methods = [{"optimiser": f"{home}/walk.py:Walk", "each": SWITCHES}]
    study = STUDY | {"methods": methods, "tables": TABLES, "figures": FIGURES}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("optiresp.report.write_report", write_tables)  # drawing is tested below
        run_study(study, out=home / "out", workers=1, quiet=True)
    return load_results(home / "out")


@pytest.fixture(scope="module")
def runs(results):
    return pd.read_csv(results.folder / "runs.csv")


def table(results, name):
    return pd.read_csv(results.folder / "tables" / f"{name}.csv", index_col=0)


def test_each_run_has_its_dimensions_budget_and_the_area_over_its_curve(results, runs):
    assert len(runs) == 7 * 6 * 5 and (runs["evaluations"] == 50 * runs["dimension"]).all()
    trials = results.trials.query("method == 'de' and repeat == 0 and fold == 0")
    curve = trials.set_index("number")["value"].reindex(range(100)).ffill()
    run = runs.query("method == 'de' and function == 'sphere' and dimension == 2").iloc[0]
    assert run["aocc"] == pytest.approx(1 - ((np.log10(curve.clip(1e-8, 1e8)) + 8) / 16).mean())
    assert run["error"] == pytest.approx(curve.iloc[-1])


def test_the_papers_table_and_its_tests_agree_with_scipy(results, runs):
    found, p_values = (table(results, f"{n}-classic-shifted-d4") for n in ("errors", "p-values"))
    errors = runs.query("dimension == 4").set_index(["function", "method"]).sort_index()["error"]
    signs = []
    for function in ("sphere", "rastrigin", "ackley"):
        own, reference = errors[function, "random"], errors[function, "de"]
        test = stats.mannwhitneyu(own, reference)
        signs.append("=" if test.pvalue > 0.05 else "-" if test.statistic > 12.5 else "+")
        row = found.loc[function]
        assert [float(row["random"]), row["random sd"]] == pytest.approx([own.mean(), own.std()])
        assert row["random sign"] == signs[-1]
        assert p_values.loc[function, "random"] == pytest.approx(test.pvalue)
    assert found["random"].iloc[-2] == "/".join(str(signs.count(sign)) for sign in "+=-")
    means = errors.groupby(level=[0, 1]).mean().unstack()
    assert float(found.loc["Friedman rank", "de"]) == pytest.approx(means.rank(axis=1)["de"].mean())
    lines = (results.folder / "tables/errors-classic-shifted-d4.md").read_text("utf-8")
    assert f"| **{means.loc['sphere'].min():.2e} ±" in lines


def test_the_signed_rank_sums_agree_with_scipy(results, runs):
    means = runs.pivot_table("error", ["function", "dimension"], "method")
    row = table(results, "signed-ranks").query("Method == 'random'").loc["All"]
    expected = stats.wilcoxon(means["de"], means["random"], alternative="greater").statistic
    assert (row["R+"], row["R\N{MINUS SIGN}"]) == (expected, 21 - expected)
    assert row["p"] == pytest.approx(stats.wilcoxon(means["de"], means["random"]).pvalue)


def test_a_switch_that_matters_is_told_from_one_that_does_not(results, runs):
    found = table(results, "effects").loc["AOCC"].set_index("Setting")
    areas = runs.groupby(runs["method"].str[:5])["aocc"].mean()
    assert found.loc["greedy", "Difference"] == pytest.approx(areas["true "] - areas["false"])
    assert found.loc["greedy", "Verdict"] == "better" and found.loc["greedy", "95% from"] > 0
    assert found.loc["idle", "95% from"] <= 0 <= found.loc["idle", "to"]
    assert table(results, "gain").loc["AOCC", "Verdict"].tolist() == ["better"] * 3


def test_an_effects_interval_covers_the_truth_and_on_one_problem_is_students():
    rng, truth = np.random.default_rng(0), np.array([[0.0], [1.0], [5.0]])
    found = [_over_seeds(rng.normal(truth, truth + 0.2, (3, 5))) for _ in range(2000)]
    assert 0.93 < np.mean([each.low < 2 < each.high for each in found]) < 0.98
    gaps = rng.normal(size=(1, 6))
    assert _over_seeds(gaps).p == pytest.approx(stats.ttest_1samp(gaps[0], 0).pvalue)


def test_every_view_is_made_of_the_methods_and_problems_that_it_picks(results, runs):
    assert {each["name"] for each in TABLES} <= {p.stem for p in results.folder.glob("tables/*")}
    areas = runs.pivot_table("aocc", "method", "dimension")
    assert table(results, "grid").loc["de", ["2", "4"]].tolist() == pytest.approx(areas.loc["de"])
    means = runs.query("dimension == 4").pivot_table("error", "function", "method")
    ranks = means[["random", "de", "jSO"]].rank(axis=1).mean()
    assert table(results, "ranks")["Mean rank"].tolist() == pytest.approx(ranks)
    drawn = {chart.name: chart.figure for chart, _ in charts(Contents(results))}
    assert {"trend", "dots", "heatmap", "diversity", "boxes-classic-shifted-d2"} <= drawn.keys()
    assert [axes.get_yscale() for axes in drawn["plain"].axes] == ["linear"] * 2
    median = runs.query("method == 'random' and function == 'sphere' and dimension == 2").error
    assert drawn["plain"].axes[0].lines[0].get_xydata()[-1] == pytest.approx([100, median.median()])


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"tables": [{"name": "t", "metric": "auc"}]}, "has mean_rank, aocc"),
        ({"tables": [{"name": "t", "where": {"dimension": 3}}]}, "no problem has the dimension"),
        ({"figures": [{"name": "f", "kind": "roc"}]}, "needs a study with data"),
        ({"evaluations": {2: 100}}, "a problem of 4 dimensions"),
        ({"problems": [], "data": "iris", "model": "knn"}, "for a study with `problems`"),
    ],
)
def test_what_cannot_be_made_is_refused(change, words):
    with pytest.raises(InputError, match=words):
        make_plan(load_study(STUDY | change))


def test_iohinspector_reads_the_export(results, runs, tmp_path):
    iohinspector = pytest.importorskip("iohinspector")
    export(results.folder, "iohprofiler", tmp_path)
    manager = iohinspector.DataManager()
    manager.add_folder(str(tmp_path))
    assert len(manager.overview) == len(runs)
    own = manager.select(algorithms=["de"], dimensions=[4]).load(False, True)
    ends = pd.DataFrame(own.to_dicts()).groupby(["function_id", "run_id"]).last()
    expected = runs.query("method == 'de' and dimension == 4")
    assert sorted(ends["raw_y"]) == pytest.approx(sorted(expected["error"]))
    assert set(ends["evaluations"]) == {200}
    with pytest.raises(InputError, match="not empty"):
        export(results.folder, "iohprofiler", tmp_path)


def test_mlflow_gets_the_mean_log_error_and_each_functions_curve(results, runs):
    (run,) = (
        each for each in wanted_runs(results, "FINISHED", trial_runs=False) if each.name == "de"
    )
    own = runs.query("method == 'de'")
    assert run.curve[-1] == pytest.approx((100, np.log10(own["error"]).mean()))
    sphere = own.query("function == 'sphere' and dimension == 4")["error"].median()
    curve = run.curves["log10 error by function/classic-shifted sphere d4"]
    assert len(run.curves) == 6 and curve[-1] == pytest.approx((200, np.log10(sphere)))


def test_stored_runs_on_the_other_cec2022_are_marked(tmp_path):
    results = benchmark_results(tmp_path, functions=1)
    old = [
        p | {"suite": "cec2022", "function": f}
        for f, p in zip((2, 3), results.problems, strict=True)
    ]
    write_tables(replace(results, problems=old))
    assert set(pd.read_csv(tmp_path / "runs.csv")["suite"]) == {"cec2022-ioh"}
    assert "other functions" in (tmp_path / "tables/errors-cec2022-ioh-d10.tex").read_text()
    assert "ioh" not in ending(
        Contents(replace(results, problems=[p | {"code": "organisers"} for p in old]))
    )


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_ten_optimisers_on_thirty_functions_fit_one_page_and_every_reference_compiles(tmp_path):
    names = ["OriginalGWO", "LSHADE_cnEpSin", "mcmbo-plus", *(f"rival {n}" for n in range(7))]
    results = benchmark_results(tmp_path, names, functions=30, repeats=2)
    results = replace(
        results, problems=[p | {"suite": f"s{p['shifted']:d}"} for p in results.problems]
    )
    results.runs["best_value"] *= 1e-10
    (errors,) = (t for t in Contents(results).tables(details=False) if t.name == "errors-s0-d10")
    (tmp_path / "t.tex").write_text(as_latex(errors))
    cited = bibtex(" ".join([*_SOURCES, *_SUITES.values()]))
    assert cited.count("@") >= len(_SOURCES)
    (tmp_path / "r.bib").write_text(cited)
    body = r"\input{t}\nocite{*}\bibliographystyle{plain}\bibliography{r}"
    (tmp_path / "a.tex").write_text(
        rf"\documentclass{{article}}\begin{{document}}{body}\end{{document}}"
    )
    run = subprocess.run(
        ["pdflatex", "-halt-on-error", "a"], cwd=tmp_path, capture_output=True, text=True
    )
    assert run.returncode == 0 and "(1 page" in run.stdout, run.stdout[-900:]
    assert "Overfull" not in run.stdout and "too large" not in run.stdout
    assert b"Warning" not in subprocess.check_output(["bibtex", "a"], cwd=tmp_path)
