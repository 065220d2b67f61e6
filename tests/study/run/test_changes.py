"""A changed study keeps what still holds, and is refused if nothing would."""

import shutil

import pytest

from tests.study.run.projects import CLASSIFIER, OBJECTIVE


@pytest.fixture(scope="module")
def finished(new_project):
    project = new_project(OBJECTIVE)
    project.run()
    return project


@pytest.fixture
def project(new_project, finished):
    """The finished study, moved to another folder."""
    project = new_project(OBJECTIVE)
    shutil.copytree(finished.out, project.out)
    return project


def files(folder):
    found = (path for path in folder.rglob("*") if path.is_file() and path.name != ".lock")
    return {path.relative_to(folder): path.read_bytes() for path in found}


def test_a_further_optimiser_and_repeat_keep_the_finished_work(new_project, project):
    grown = {"optimisers": ["dhoa", "random", "cmbo"], "repeats": 2}
    project.edit(**grown)
    project.run()
    assert len(project.calls) == (6 - 2) * 23
    at_once = new_project(OBJECTIVE, **grown)
    at_once.run()
    assert project.record == at_once.record


def test_an_optimiser_that_is_dropped_comes_back_without_training(project, finished):
    project.run("--set", "optimisers=[random]")
    assert set(project.trials.method) == {"random"}
    assert "population: was 10, now 7 (for cmbo" in project.run("--set", "population=7", status=2)
    project.run()
    assert (project.calls, project.record) == ([], finished.record)


@pytest.mark.parametrize(
    ("setting", "named"),
    [
        ("seed=1", "seed: was 0, now 1"),
        ("evaluations=20", "evaluations was 23 and is now 20. It can be raised"),
        ("space.units.high=99", "space.units.high: was 255, now 99"),
        ("direction=maximise", "directions: was ['minimise'], now ['maximise']"),
        ("trial_timeout=0.001", "trial_timeout: was not set, now 0.001"),
    ],
)
def test_a_change_to_finished_trials_is_refused_and_touches_nothing(project, setting, named):
    before = files(project.out)
    output = project.run("--set", setting, status=2)
    assert named in output
    assert "--fresh" in output
    assert files(project.out) == before


def test_harmless_changes_go_on_but_edited_code_does_not(project):
    code = project.folder / "own_code.py"
    code.write_text(f"# A comment.\n{code.read_text()}")
    assert "nothing is trained" in project.run("--set", "trial_timeout=600", "--set", "name=mine")
    code.write_text(code.read_text().replace("- 90", "- 91"))
    assert "own_code.py: its code has been edited" in project.run(status=2)


def test_other_data_is_refused(new_project, classifier_study):
    project = new_project(CLASSIFIER)
    shutil.copytree(classifier_study.out, project.out)
    assert "nothing is trained" in project.run()
    table = project.folder / "table.csv"
    table.write_text(table.read_text().replace("well", "ill", 2))
    assert "now other content or labels" in project.run(status=2)


def test_fresh_moves_the_old_folder_aside(project, finished):
    (project.out / "notes.txt").write_text("mine")
    before = files(project.out)
    output = project.run("--fresh", "--set", "seed=1")
    (aside,) = project.out.parent.glob("mine-*")
    assert aside.name in output
    assert files(aside) == before
    assert len(project.calls) == 2 * 23
    assert project.record != finished.record


def test_fresh_with_a_mistake_moves_nothing(project):
    project.run("--fresh", "--set", "optimisers=[cmob]", status=2)
    assert list(project.out.parent.iterdir()) == [project.out]


def test_a_folder_of_a_later_format_is_refused(project):
    stored = project.out / "study.yaml"
    stored.write_text(stored.read_text().replace("format_version: ", "format_version: 9"))
    assert "format version 9" in project.run(status=2)


def test_a_second_process_is_refused_while_the_first_runs(new_project, finished):
    project = new_project(OBJECTIVE)
    first = project.start_and_hang(after_bytes=1000)
    for flags in ((), ("--fresh",)):
        assert "another optiresp process is using" in project.run(*flags, status=2)
    project.release()
    assert first.wait() == 0
    assert project.record == finished.record
