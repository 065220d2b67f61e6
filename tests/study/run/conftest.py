import multiprocessing.forkserver
import sys

import pytest

collect_ignore_glob = ["*"] if sys.platform == "win32" else []


@pytest.fixture(scope="session")
def new_project(tmp_path_factory, pytestconfig):
    """Call it with a study's keys, and any changes to them."""
    from tests.study.run.projects import Project

    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PYTHONPATH", str(pytestconfig.rootpath))
        patch.setenv("MLFLOW_DISABLE_AGENT_HINT", "true")
        multiprocessing.set_forkserver_preload(["tests.study.run.preloaded"])
        multiprocessing.forkserver.ensure_running()
    made = []

    def make(study, **changes):
        made.append(Project(tmp_path_factory.mktemp("project"), study, **changes))
        return made[-1]

    yield make
    for project in made:
        project.close()


@pytest.fixture(scope="session")
def classifier_study(new_project):
    """Run once, with one worker and without a stop."""
    from tests.study.run.projects import CLASSIFIER

    project = new_project(CLASSIFIER)
    project.run()
    return project
