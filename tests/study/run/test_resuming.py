"""However a study is stopped, the same command ends with an uninterrupted run's results."""

import shutil
import signal

import numpy as np
import optuna
import pytest

from optiresp.search import OPTIMISERS
from tests.study.run.projects import CLASSIFIER, OBJECTIVE

EVERY_OPTIMISER = OBJECTIVE | {"optimisers": OPTIMISERS.names(), "evaluations": 26, "population": 6}


@pytest.fixture(scope="module")
def whole(new_project):
    project = new_project(EVERY_OPTIMISER)
    project.run()
    return project


def seeded_sizes(project, count, seed):
    """Sizes of the journal, one from each of `count` equal parts of its first nine tenths."""
    shares = (np.arange(count) + np.random.default_rng(seed).uniform(size=count)) / count
    return (shares * 0.9 * project.journal_size).astype(int).tolist()


def stop_at(project, size, number, **options):
    launch = project.start(**options)
    size = max(size, project.journal_size + 1)
    launch.wait_for(lambda: project.journal_size >= size, pause=0.005)
    return launch.signal(number), launch.output


def test_kill_9_at_many_points(new_project, whole):
    project = new_project(EVERY_OPTIMISER)
    workers = [1, 1, 2] * 4
    for size, count in zip(seeded_sizes(whole, 12, seed=0), workers, strict=True):
        assert stop_at(project, size, signal.SIGKILL, workers=count)[0] == -signal.SIGKILL
    assert "Going on from the work in" in project.run()
    assert project.record == whole.record
    assert len(whole.calls) <= len(project.calls) <= len(whole.calls) + sum(workers)
    project.assert_no_worker_is_left()


def test_ctrl_c_and_a_batch_systems_sigterm(new_project, whole):
    project = new_project(EVERY_OPTIMISER)
    signals = [signal.SIGINT, signal.SIGTERM, signal.SIGINT]
    for size, number in zip(seeded_sizes(whole, 3, seed=1), signals, strict=True):
        status, output = stop_at(project, size, number)
        assert status == 130, output
        assert "the same command goes on" in output
        assert "Traceback" not in output
        assert set(project.trials.status) <= {"complete", "failed"}
    project.run()
    assert project.record == whole.record
    assert len(project.calls) <= len(whole.calls) + 3


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_no_worker_outlives_its_study_even_in_a_trial_that_hangs(new_project, number):
    project = new_project(OBJECTIVE)
    project.start_and_hang(after_bytes=500, workers=2).signal(number)
    assert len({call["pid"] for call in project.calls}) == 2
    project.assert_no_worker_is_left()


def test_a_full_disk(new_project, whole):
    project = new_project(EVERY_OPTIMISER)
    for size in seeded_sizes(whole, 4, seed=2)[1:]:
        assert "there is no room to write" in project.run(status=1, file_limit=size)
        assert project.journal_size == size
    project.run()
    assert project.record == whole.record
    assert len(project.calls) <= len(whole.calls) + 3


def test_a_disk_that_is_full_before_the_journal_or_within_a_trial(new_project):
    whole, project = (new_project(OBJECTIVE, objective="own_code.py:fills_the_disk") for _ in "ab")
    whole.run()
    assert "there is no room to write" in project.run(status=1, file_limit=400)
    (project.folder / "disk-is-full").touch()
    assert "there is no room to write" in project.run(status=1)
    (project.folder / "disk-is-full").unlink()
    project.run()
    assert project.record == whole.record


@pytest.mark.parametrize("damage", ["cut mid-line", "garbled part-way"])
def test_a_damaged_journal(new_project, whole, damage):
    project = new_project(EVERY_OPTIMISER)
    shutil.copytree(whole.out, project.out)
    content, at = whole.journal.read_bytes(), seeded_sizes(whole, 2, seed=3)[1]
    rest = bytes(40) + content[at:] if damage == "garbled part-way" else b""
    project.journal.write_bytes(content[:at] + rest)
    output = project.run()
    assert project.record == whole.record
    kept = content[:at].rpartition(b"\n")[0].count(b'"op_code":4')
    assert len(project.calls) == len(whole.calls) - kept
    copies = [path.read_bytes() for path in project.out.glob("journal-damaged-*")]
    assert copies == ([content[:at] + rest] if rest else [])
    assert ("damaged part-way" in output) == bool(rest)


def test_a_finished_study_trains_nothing(whole):
    before = (whole.calls, whole.journal.read_bytes(), whole.record)
    assert "nothing is trained" in whole.run()
    assert (whole.calls, whole.journal.read_bytes(), whole.record) == before


def test_every_optimiser_spends_its_exact_budget(whole):
    spent = whole.trials.groupby("method").size().to_dict()
    assert spent == dict.fromkeys(OPTIMISERS.names(), 26)
    assert len(whole.calls) == sum(spent.values())


def test_optuna_opens_the_journal(whole, tmp_path):
    copy = shutil.copy(whole.journal, tmp_path)
    storage = optuna.storages.JournalStorage(optuna.storages.journal.JournalFileBackend(copy))
    assert len(optuna.get_all_study_names(storage)) == len(OPTIMISERS.names())
    for method, rows in whole.trials.groupby("method"):
        study = optuna.load_study(study_name=f"{method}/repeat-0/fold-0", storage=storage)
        best = rows.loc[rows.value.idxmin()]
        assert study.best_value == pytest.approx(best.value)
        assert study.best_params == pytest.approx(best[["rate", "units", "kind"]].to_dict())
        assert [trial.state.name == "COMPLETE" for trial in study.trials] == list(
            rows.value.notna()
        )


def test_a_classifier_study_keeps_its_predictions(new_project, classifier_study):
    project = new_project(CLASSIFIER)
    first, second, third = seeded_sizes(classifier_study, 3, seed=4)
    assert stop_at(project, first, signal.SIGKILL)[0] == -signal.SIGKILL
    assert stop_at(project, second, signal.SIGINT)[0] == 130
    assert "no room" in project.run(status=1, file_limit=max(third, project.journal_size + 100))
    project.run(workers=2)
    assert project.record == classifier_study.record
    assert len(project.record["predictions.csv"]) == 1 + 3 * 120


def test_a_pruner_decides_alike_with_two_workers_and_after_a_kill(new_project):
    keys = {"objective": "own_code.py:by_epoch", "pruner": "median", "evaluations": 40}
    one, two = (new_project(OBJECTIVE, optimisers=["cmbo", "tpe", "random"], **keys) for _ in "ab")
    one.run()
    stop_at(two, one.journal_size // 2, signal.SIGKILL)
    two.run(workers=2)
    assert two.record == one.record
    assert set(one.trials.query("status == 'pruned'").method) == {"cmbo", "tpe", "random"}
