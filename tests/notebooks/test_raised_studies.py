"""A study whose `evaluations` is raised, set against one that had that budget from the start."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

from optiresp import Float, InputError, load_results, run_study
from optiresp.report.joined import contents_of
from optiresp.report.words.methods import methods_paragraph
from optiresp.search import OPTIMISERS, revisions
from optiresp.study.record.journal import ALL_ROWS, Journal, RunKey
from tests.commands import write_table

QUIET = {"tracking": {"enabled": False}, "population": 4}
BOWL = QUIET | {"objective": lambda params: (params["x"] - 1) ** 2, "space": {"x": Float(-5, 5)}}


def run(study, evaluations, **options):
    return run_study(study, settings={"evaluations": evaluations}, quiet=True, **options)


def assert_same(one, other):
    for table in ("trials", "runs", "predictions"):
        first, second = (
            getattr(each, table).filter(regex="^(?!.*seconds)") for each in (one, other)
        )
        pd.testing.assert_frame_equal(first, second)


def test_only_a_schedule_needs_a_second_stage_and_the_report_says_so(called):
    study = BOWL | {"optimisers": ["de", "slno"], "repeats": 2}
    first = run(study, 14)
    raised = run(study, 22)
    assert len(called) == 2 * 2 * 22
    assert [method.stages for method in raised.methods] == [[], [14]]
    assert raised.trials.query("number < 14")["x"].tolist() == first.trials["x"].tolist()
    assert raised.runs["best_value"].tolist() == list(
        raised.trials.groupby(["method", "repeat"])["value"].min()
    )
    words = methods_paragraph(contents_of(load_results(raised.folder)))
    assert "For SLnO, the budget was raised, and spent in stages of 14 and 8 evaluations" in words
    assert run(study, 22).notices[-1].endswith("one straight run: slno.")


def test_where_a_study_was_stopped_makes_no_difference(called):
    study = BOWL | {"optimisers": ["slno"], "repeats": 3}
    journal = run(study, 30, out="whole").folder / "journal.log"
    shutil.copytree("whole", "stopped")
    lines = journal.read_text().splitlines(keepends=True)
    Path("stopped/journal.log").write_text("".join(lines[:-12]))
    assert_same(run(study, 40, out="stopped"), run(study, 40, out="whole"))


def test_a_careful_study_ends_as_a_straight_run_and_its_export_and_mlflow_follow(called):
    from mlflow import MlflowClient

    write_table("table.csv", subjects=20)
    study = {"data": {"path": "table.csv", "positive": "ill"}, "model": "logistic", "folds": 2}
    study |= {"recipe": "careful", "validation": 2, "optimisers": ["random"], "single": True}
    first = run(study, 6)
    called.clear()
    raised = run(study, 9)
    assert [results.methods[0].ensemble for results in (first, raised)] == [2, 3]
    assert called.count("score_and_keep") == (2 + 1) * 3
    assert_same(
        raised, run(study | {"tracking": {"enabled": False}, "export": False}, 9, out="straight")
    )
    exported = json.loads((raised.folder / "model/model.json").read_text())
    searched = Journal(raised.folder / "journal.log").runs[RunKey("random", 0, ALL_ROWS)].result
    assert (exported["members"], searched.evaluations) == (searched.members, 9)
    assert exported["method"]["earlier_budgets"] == [6]

    client = MlflowClient(f"sqlite:///{Path('mlflow.db').resolve()}")
    experiment = [client.get_experiment_by_name("study").experiment_id]
    folds = client.search_runs(experiment, "tags.level = 'fold' and tags.method = 'random'")
    assert sorted(each.data.metrics["search_seconds"] for each in folds) == pytest.approx(
        sorted(raised.runs.query("method == 'random'")["search_seconds"])
    )
    assert len(client.search_logged_models(experiment)) == 2


def test_a_winner_that_stands_is_not_fitted_again(called):
    study = QUIET | {"data": "iris", "model": "logistic", "folds": 2, "export": False}
    study |= {"optimisers": ["random"], "space": {"C": [1.0]}}
    first = run(study, 2)
    called.clear()
    raised = run(study, 5)
    assert (called, raised.runs["evaluations"].tolist()) == ([], [5, 5])
    pd.testing.assert_frame_equal(raised.predictions, first.predictions)


def test_a_folder_of_the_release_goes_on(called):
    shutil.copytree(Path(__file__).parents[1] / "stored/format-1", ".", dirs_exist_ok=True)
    before = pd.read_csv("results/objective/trials.csv")
    settings = {"evaluations": 20, "tracking.enabled": False}
    raised = run_study("objective.yaml", settings=settings, quiet=True)
    assert len(called) == 3 * 8
    assert raised.trials.query("number < 12")["x"].tolist() == pytest.approx(before["x"].tolist())
    assert raised.runs["evaluations"].tolist() == [20] * 3


def test_a_benchmark_is_made_again_and_cannot_be_lowered(called):
    problems = {"name": "classic", "dimension": 2, "functions": ["sphere"]}
    study = QUIET | {"problems": problems, "optimisers": ["slno"]}
    run(study, 20)
    assert_same(run(study, 40), run(study, 40, out="straight"))
    with pytest.raises(InputError, match=r"(?s)evaluations: was 40, now 30.*pass fresh=True"):
        run(study, 30)


def test_a_method_keeps_the_revision_that_it_began_with(called, monkeypatch):
    study = BOWL | {"optimisers": ["de"]}
    run(study, 6)
    as_it_was = run(study, 12, out="straight").trials["x"].tolist()
    names = OPTIMISERS.built_in
    monkeypatch.setattr(OPTIMISERS, "built_in", names | {"de": names["pso"], "de-1": names["de"]})
    monkeypatch.setitem(revisions.EARLIER, "de", ["de-1"])
    raised = run(BOWL | {"optimisers": ["de", {"name": "de", "label": "new"}]}, 12)
    assert [method.revision for method in raised.methods] == [1, 2]
    assert raised.trials["x"][:12].tolist() == as_it_was
    assert "de-1" in methods_paragraph(contents_of(raised))
