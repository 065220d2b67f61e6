import json
import os
from contextlib import suppress
from dataclasses import replace

import mlflow
import numpy as np
import pandas as pd
import pytest
from mlflow import MlflowClient

from optiresp.errors import InputError
from optiresp.report.analysis.evidence import Evidence
from optiresp.report.figures.convergence import convergence_chart
from optiresp.study.file.views import FigureSpec
from optiresp.study.tracking import Tracker, tree
from optiresp.study.tracking.ui import server_environment
from tests.sample_results import (
    benchmark_results,
    classifier_results,
    objective_results,
    tuned,
    unfinished,
    untuned,
)
from tests.study.servers import wait_until
from tests.study.tracking.reading import Store

# The tracker turns every failure, its own bugs included, into this warning.
pytestmark = pytest.mark.filterwarnings("error::optiresp.errors.OptirespWarning")
WRITES = [
    "create_experiment",
    "set_experiment_tag",
    "create_run",
    "log_batch",
    "log_inputs",
    "log_artifacts",
    "set_terminated",
    "update_run",
    "delete_run",
    "create_logged_model",
    "log_model_artifacts",
    "log_outputs",
    "finalize_logged_model",
]


class Killed(BaseException):
    pass


@pytest.fixture
def writes(monkeypatch):
    """The client's writes so far. Set `.last` to die just after that many."""

    class Writes(list):
        last = None

    made = Writes()

    def counted(name, original):
        def write(*args, **kwargs):
            result = original(*args, **kwargs)
            made.append(name)
            if len(made) == made.last:
                raise Killed
            return result

        return write

    for name in WRITES:
        monkeypatch.setattr(MlflowClient, name, counted(name, getattr(MlflowClient, name)))
    return made


def finish(results, **settings):
    Tracker(settings).sync(results, status="finished")
    return Store()


def small(folder, *names, **options):
    return classifier_results(folder, [tuned(name, folds=2) for name in names], **options)


def parent_of(run):
    return run.data.tags.get("mlflow.parentRunId")


def test_a_study_becomes_a_tree_of_runs_in_silence(tmp_path, capfd):
    results = small(tmp_path / "out", "cmbo", "tpe", synthetic=False)
    (results.folder / "tables").mkdir()
    for name in ("report.html", "tables/main.md", "journal.log"):
        (results.folder / name).write_text(name)
    store = finish(results)
    assert capfd.readouterr() == ("", "")

    study, cmbo, fold = store.run("sample"), store.run("cmbo"), store.run("cmbo, fold 1")
    assert list(store.statuses().values()) == ["FINISHED"] * 7
    assert [parent_of(run) for run in (study, cmbo, fold)] == [
        *(None, study.info.run_id, cmbo.info.run_id)
    ]
    assert cmbo.data.metrics.keys() == store.run("tpe").data.metrics.keys()
    rows = results.predictions.query("method == 'cmbo'")
    accuracy = (rows.label == rows.predicted).groupby(rows.fold).mean()
    assert cmbo.data.metrics["accuracy"] == pytest.approx(accuracy.mean())
    assert cmbo.data.metrics["accuracy_sd"] == pytest.approx(accuracy.std())
    assert fold.data.metrics["accuracy"] == pytest.approx(accuracy[1])

    values = results.trials.query("method == 'cmbo'").pivot(index="number", columns="fold")["value"]
    steps, curve = zip(*store.curve(cmbo), strict=True)
    assert steps == tuple(range(1, 13))
    assert curve == pytest.approx(values.cummin().ffill().median(axis=1).tolist())
    assert store.curve(fold)[-1] == (12, values[1].min())

    assert cmbo.data.params.items() >= {"optimiser": "cmbo", "evaluations": "12"}.items()
    assert fold.data.params["best.units"] == str(results.runs.params[1]["units"])
    assert store.artifact(study, "report.html") == "report.html"
    assert store.artifact(cmbo, "tables/main.md") == "tables/main.md"
    assert json.loads(store.artifact(cmbo, "settings.json"))["space"] == results.methods[0].space
    assert study.info.artifact_uri.startswith(str(tmp_path / "mlruns"))
    assert store.client.get_experiment("0").artifact_location == str(tmp_path / "mlruns" / "0")


def test_leaky_and_synthetic_numbers_are_labelled(tmp_path):
    methods = [untuned("fair", folds=2), untuned("peek", folds=2, shortcuts=["select-on-test"])]
    store = finish(classifier_results(tmp_path, methods))
    assert {"sample (synthetic data)", "[leaky] peek, fold 0", "fair"} < set(store.statuses())
    assert {run.data.tags["synthetic"] for run in store.runs()} == {"true"}
    leaky = store.run("[leaky] peek")
    assert leaky.data.tags["protocol"] == "leaky: settings chosen by the test rows"
    assert leaky.inputs.dataset_inputs[0].dataset.name == "synthetic-cough"


def test_an_undefined_metric_is_absent_and_not_zero(tmp_path):
    results = classifier_results(tmp_path, [untuned("never", folds=2)])
    results.predictions["predicted"] = "healthy"
    metrics = finish(results).run("never").data.metrics
    assert metrics["sensitivity"] == 0
    assert "precision" not in metrics


def test_syncing_step_by_step_equals_syncing_once_and_then_writes_nothing(tmp_path, writes):
    results = objective_results(tmp_path, ["cmbo", "tpe"], repeats=2, directions=["maximise"])
    tracker = Tracker({"experiment": "stepwise"})
    for runs in range(4):
        tracker.sync(unfinished(results, runs), status="running")
    store = Store()
    assert store.statuses().items() >= {"cmbo": "FINISHED", "tpe": "RUNNING"}.items()
    assert [step for step, _ in store.curve(store.run("tpe"))] == [1, 2, 3]
    tracker.sync(results, status="finished")
    best = results.runs.query("method == 'tpe'").best_value.median()
    assert store.curve(store.run("tpe"))[-1] == (20, pytest.approx(best))

    writes.clear()
    relaunch = Tracker({"experiment": "stepwise"})
    relaunch.sync(results, status="running")
    relaunch.sync(results, status="finished")
    assert not writes
    assert finish(results, experiment="once").contents("once") == store.contents("stepwise")


def test_dying_after_any_write_leaves_nothing_doubled_or_running(tmp_path, writes):
    results = objective_results(tmp_path, ["cmbo"], repeats=2)
    (tmp_path / "model").mkdir()
    (tmp_path / "model" / "MLmodel").write_text("flavors: {}")

    def midway(tracker):
        tracker.sync(unfinished(results, 1), status="running")

    def at_the_end(tracker):
        tracker.sync(results, status="finished")
        tracker.log_model(results, tmp_path / "model")

    deaths = 0
    for launch in (midway, at_the_end):
        while deaths < 59:
            # An upload takes up to three writes to be noted, so every third launch gets that far.
            writes.last = len(writes) + 1 + deaths % 3
            with suppress(Killed):
                launch(Tracker({"experiment": "battered"}))
                break
            deaths += 1
        writes.last = None
        launch(Tracker({"experiment": "whole"}))
    assert 10 < deaths < 59
    store = Store()
    assert store.contents("battered") == store.contents("whole")
    models = store.client.search_logged_models(store.experiments)
    assert [model.status for model in models] == ["READY"] * 2
    assert [len(store.client.get_run(m.source_run_id).outputs.model_outputs) for m in models] == [
        1,
        1,
    ]


@pytest.mark.parametrize(("status", "shown"), [("interrupted", "KILLED"), ("failed", "FAILED")])
def test_a_stopped_study_says_so_and_goes_on_in_the_same_runs(tmp_path, status, shown):
    results = objective_results(tmp_path, ["cmbo", "tpe"], repeats=1)
    Tracker({}).sync(unfinished(results, 1), status=status)
    store = Store()
    done = {"cmbo": "FINISHED", "cmbo, repeat 0": "FINISHED"}
    assert store.statuses() == {"sample": shown, "tpe": shown, **done}
    before = store.run("tpe").info.run_id
    Tracker({}).sync(unfinished(results, 1), status="running")
    assert store.statuses() == {"sample": "RUNNING", "tpe": "RUNNING", **done}
    assert finish(results).run("tpe").info.run_id == before


def test_a_fresh_start_closes_the_killed_study_of_its_own_folder_only(tmp_path):
    killed = unfinished(objective_results(tmp_path / "a", ["killed"], name="old"), 0)
    live = unfinished(objective_results(tmp_path / "b", ["live"], seed=1, name="other"), 0)
    for results in (killed, live):
        Tracker({}).sync(results, status="running")
    statuses = finish(objective_results(tmp_path / "a", ["new"], seed=2, repeats=1)).statuses()
    assert [statuses[name] for name in ("old", "killed")] == ["KILLED"] * 2
    assert [statuses[name] for name in ("other", "live")] == ["RUNNING"] * 2


def test_a_further_repeat_replaces_the_means_and_keeps_the_folds(tmp_path):
    store = finish(objective_results(tmp_path, ["cmbo"], repeats=1))
    kept = [store.run(name).info.run_id for name in ("sample", "cmbo, repeat 0")]
    longer = objective_results(tmp_path, ["cmbo", "tpe"], repeats=2)
    finish(longer)
    assert [store.run(name).info.run_id for name in ("sample", "cmbo, repeat 0")] == kept
    assert finish(longer, experiment="once").contents("once") == store.contents("sample")


def test_the_callers_own_run_is_left_alone(tmp_path, monkeypatch):
    monkeypatch.setenv("MLFLOW_TRACKING_URI", f"sqlite:///{tmp_path / 'mlflow.db'}")
    tracker = Tracker({})
    tracker.check()
    with mlflow.start_run(run_name="mine", experiment_id="0") as mine:
        tracker.sync(objective_results(tmp_path, ["cmbo"], repeats=1), status="finished")
        assert mlflow.active_run().info.run_id == mine.info.run_id
    store = Store()
    assert (store.run("mine").data.metrics, store.run("mine").data.params) == ({}, {})
    assert parent_of(store.run("sample")) is None


def test_trial_runs_hold_their_own_values(tmp_path):
    options = {"evaluations": 3, "repeats": 1, "directions": ["minimise", "maximise"]}
    results = objective_results(tmp_path, ["cmbo"], **options)
    store = finish(results, trial_runs=True)
    failed, last = (store.run(f"cmbo, repeat 0, trial {number}") for number in (1, 2))
    row = results.trials.iloc[2]
    assert parent_of(last) == store.run("cmbo, repeat 0").info.run_id
    assert last.data.metrics == {"value": row.value, "value_2": row.value_2, "seconds": 0.5}
    assert last.data.params["units"] == str(row.units)
    assert json.loads(last.data.params["weights"]) == [row["weights[0]"], row["weights[1]"]]
    assert (failed.info.status, failed.data.tags["reason"]) == ("FAILED", "ValueError: made up")


def test_a_vector_of_a_thousand_weights_is_whole_in_an_artifact(tmp_path):
    results = objective_results(tmp_path, ["cmbo"], evaluations=1, repeats=1)
    weights = np.random.default_rng(0).uniform(size=1000).tolist()
    space = {"w": {"type": "vector", "of": {"type": "float"}, "length": 1000}}
    columns = pd.DataFrame([weights], columns=[f"w[{at}]" for at in range(1000)])
    results = replace(
        results,
        methods=[replace(results.methods[0], space=space)],
        trials=results.trials.join(columns),
        runs=results.runs.assign(params=[{"w": weights}]),
    )
    store = finish(results, trial_runs=True)
    for level, name in (("fold", "best_params.json"), ("trial", "params.json")):
        assert json.loads(store.artifact(store.runs(level)[0], name)) == {"w": weights}


def test_any_name_is_accepted_and_passwords_are_not(tmp_path):
    names = ["<b>'a_b' & 5%\"", "../é咳\0", "x" * 700 + "1", "x" * 700 + "2"]
    results = objective_results(tmp_path, names, repeats=1, name="it's 100% <mine>/`x`")
    awkward = {"a[0]": 1, "a(0)": 2, "../..": 3, "k" * 400: 4, "at": "http://me:hunter22@host"}
    store = finish(replace(results, runs=results.runs.assign(params=[awkward] * 4)))
    assert list(store.statuses().values()).count("FINISHED") >= 7
    assert len(store.runs()) == 9
    fold = store.run(f"{names[0]}, repeat 0")
    assert {"1", "2", "3", "4", "http://me:***@host"} <= set(fold.data.params.values())
    written = [tmp_path / "mlflow.db", *tmp_path.glob("mlruns/**/*.json")]
    assert not any(b"hunter22" in path.read_bytes() for path in written)


def test_a_benchmark_has_a_run_a_method_whose_rank_follows_its_rivals(tmp_path):
    finish(benchmark_results(tmp_path, ["de"]))
    results = benchmark_results(tmp_path, ["de", "random"])
    store = finish(results)
    assert set(store.statuses()) == {"sample", "de", "random"}
    de, median = store.run("de"), results.runs.query("method == 'de'").best_value.median()
    assert de.data.metrics["mean_rank"] + store.run("random").data.metrics["mean_rank"] == 3
    assert de.data.metrics["median_error"] == pytest.approx(median)
    logs = np.log10(results.runs.query("method == 'de'")["best_value"].clip(1e-8))
    assert store.curve(de)[-1] == (50, pytest.approx(logs.mean()))
    assert "f1-shifted" in store.artifact(de, "folds.csv")


def test_a_large_study_keeps_fold_runs_only_for_its_searches(tmp_path, monkeypatch):
    monkeypatch.setattr(tree, "MOST_FOLD_RUNS", 3)
    store = finish(classifier_results(tmp_path, [tuned("tpe", folds=2), untuned("svm", folds=2)]))
    assert {run.data.tags["method"] for run in store.runs("fold")} == {"tpe"}
    assert len(store.artifact(store.run("svm"), "folds.csv").splitlines()) == 3


def test_a_long_search_is_thinned_to_true_points(tmp_path):
    results = objective_results(tmp_path, ["cmbo"], evaluations=100_000, repeats=1)
    store = finish(results)
    curve, best = store.curve(store.run("cmbo")), results.trials.value.cummin().ffill()
    assert 100 < len(curve) <= tree.CURVE_POINTS
    assert (curve[0][0], curve[-1][0]) == (1, 100_000)
    assert all(value == best[step - 1] for step, value in curve)


def test_the_background_sync_gives_way_when_the_study_ends(tmp_path, writes):
    results = objective_results(tmp_path, ["cmbo"], evaluations=2000, repeats=1)
    tracker = Tracker({"trial_runs": True})
    with tracker.following(lambda: results):
        wait_until(lambda: writes.count("create_run") > 4)
    tracker.sync(results, status="interrupted")
    statuses = Store().statuses()
    assert 4 < len(statuses) < 500
    assert "RUNNING" not in statuses.values()


def test_a_deleted_experiment_stays_deleted(tmp_path):
    results = objective_results(tmp_path, ["cmbo"], repeats=1)
    client = finish(results).client
    client.delete_experiment(client.get_experiment_by_name("sample").experiment_id)
    assert len(finish(results).contents("sample (2)")) == 3


def test_disabled_tracking_touches_nothing(tmp_path):
    results, tracker = objective_results(tmp_path), Tracker({"enabled": False})
    tracker.check()
    tracker.sync(results, status="finished")
    tracker.log_model(results, tmp_path)
    assert not any(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("uri", "message"),
    [
        ("runs", "refuses a plain folder.*sqlite:///mlflow.db"),
        ("file://{folder}/runs", "refuses a plain folder"),
        ("sqlite:///text.db", "not a database"),
        ("sqlite:///text.db/below.db", "cannot use the tracking URI"),
        ("htp://me:hunter22@127.0.0.1", r"htp://me:\*\*\*@"),
    ],
)
def test_a_store_that_cannot_work_is_refused(tmp_path, monkeypatch, uri, message):
    (tmp_path / "text.db").write_text("some notes, " * 20)
    monkeypatch.setenv("MLFLOW_TRACKING_URI", uri.format(folder=tmp_path))
    with pytest.raises(InputError, match=message) as caught:
        Tracker({}).check()
    assert "hunter22" not in str(caught.value)
    assert [path.name for path in tmp_path.iterdir()] == ["text.db"]


def test_the_curve_is_the_one_that_the_report_draws(tmp_path):
    results = objective_results(tmp_path, ["cmbo"], repeats=5)
    store = finish(results)
    best = results.trials.pivot(index="number", columns="repeat")["value"].cummin().ffill()
    chart = convergence_chart(
        Evidence(results), FigureSpec(name="c", kind="convergence"), results.methods
    )
    (line,) = chart.figure.axes[0].lines
    logged = np.array(store.curve(store.run("cmbo")))
    assert logged == pytest.approx(line.get_xydata())
    assert logged[:, 1] == pytest.approx(best.median(axis=1))
    assert logged[:, 1] != pytest.approx(best.mean(axis=1))


def test_a_stopped_curve_of_means_is_drawn_again_and_not_continued(tmp_path):
    results = objective_results(tmp_path, ["cmbo"], repeats=3)
    Tracker({"experiment": "old"}).sync(unfinished(results, 2), status="interrupted")
    store = Store()
    run = store.run("cmbo").info.run_id
    store.client.delete_tag(run, "optiresp.curve")  # as release 0.1.0 left it
    store.client.log_metric(run, "best_so_far", 99, step=1)
    finish(results, experiment="old")
    assert finish(results, experiment="new").contents("new") == store.contents("old")


def test_the_callers_environment_is_kept_and_telemetry_is_off_meanwhile(tmp_path, monkeypatch):
    for name in ("MLFLOW_DISABLE_TELEMETRY", "MLFLOW_DISABLE_AGENT_HINT"):
        monkeypatch.delenv(name, raising=False)
    seen, create = set(), MlflowClient.create_run

    def watched(*arguments):
        seen.add(os.environ.get("MLFLOW_DISABLE_TELEMETRY"))
        return create(*arguments)

    monkeypatch.setattr(MlflowClient, "create_run", watched)
    before = dict(os.environ), mlflow.is_tracking_uri_set()
    Tracker({}).sync(objective_results(tmp_path, ["cmbo"], repeats=1), status="finished")
    assert (dict(os.environ), mlflow.is_tracking_uri_set()) == before
    assert seen == {"true"}
    assert server_environment()["MLFLOW_DISABLE_TELEMETRY"] == "true"


def test_catching_up_ends_the_pause_between_syncs(tmp_path, writes):
    results, asked = objective_results(tmp_path, ["cmbo"], repeats=1), []
    tracker = Tracker({})
    with tracker.following(lambda: asked.append(1) or results):
        wait_until(lambda: "create_run" in writes)
        assert len(asked) == 1
        tracker.catch_up()
        wait_until(lambda: len(asked) == 2)
    assert len(asked) == 2
