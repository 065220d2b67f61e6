"""`--scheduler`, with a real Dask scheduler and workers on loopback."""

import shutil
from pathlib import Path

import numpy as np
import pytest
import soundfile

from tests.study.run.projects import CLASSIFIER, OBJECTIVE
from tests.study.servers import DaskCluster, Relay, closed_port, wait_until

pytest.importorskip("distributed")

RECORDINGS = 24
# Run as each of a worker's processes starts: the study's folders are not on its machine.
NO_SHARED_FILES = """
import sys

def refuse(event, arguments):
    if event == "open" and str(arguments[0]).startswith({projects!r}):
        raise FileNotFoundError(arguments[0])

sys.addaudithook(refuse)
"""


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dask")
    projects = str(tmp_path_factory.getbasetemp() / "project")
    (folder / "sitecustomize.py").write_text(NO_SHARED_FILES.format(projects=projects))
    with DaskCluster(folder) as started:
        for _ in range(2):
            started.add_worker(PYTHONPATH=str(folder))
        yield started


def audio_project(new_project):
    data = {"path": "sounds", "positive": "ill"}
    project = new_project(CLASSIFIER, data=data, features="own_features.py:Spectrum")
    shutil.copy(Path(__file__).with_name("own_features.py"), project.folder)
    rng = np.random.default_rng(0)
    for number in range(RECORDINGS):
        path = project.folder / "sounds" / ("ill", "well")[number % 2] / f"{number}.wav"
        path.parent.mkdir(parents=True, exist_ok=True)
        soundfile.write(path, rng.normal(scale=0.1 + number % 2 / 20, size=4000), 8000)
    return project


def test_a_pruned_search_equals_the_local_one_and_keeps_the_password_secret(new_project, cluster):
    keys = {"objective": "own_code.py:by_epoch", "pruner": "median"}
    local, remote = (new_project(OBJECTIVE, **keys) for _ in "ab")
    local.run()
    remote.run("--scheduler", cluster.address.replace("//", "//me:hunter22@"), workers=2)
    assert remote.record == local.record
    assert not remote.calls
    assert not remote.files_with("hunter22")


def test_features_and_fits_equal_the_local_ones_though_a_worker_is_killed(new_project, cluster):
    local, remote = (audio_project(new_project) for _ in "ab")
    local.run(OPTIRESP_CACHE=str(local.folder / "cache"))
    doomed = cluster.folder / "worker-0"
    (doomed / "hang-from").write_text("0")
    with Relay(cluster.port) as relay:
        address = f"tcp://127.0.0.1:{relay.port}"
        cache = str(remote.folder / "cache")
        launch = remote.start("--scheduler", address, workers=2, OPTIRESP_CACHE=cache)
        wait_until(lambda: any(doomed.glob("hanging-*")) or not launch.process.is_alive())
        cluster.workers[0].kill()
        assert launch.wait() == 0, launch.output
    assert any(doomed.glob("hanging-*"))
    assert remote.record == local.record
    assert set(remote.trials.status) == {"complete"}
    table = RECORDINGS * 10_000 * 4
    assert table < sum(relay.sent) < 2 * table


def test_an_unreachable_scheduler_is_refused_before_any_work(new_project):
    project = new_project(OBJECTIVE)
    with closed_port() as port:
        output = project.run("--scheduler", f"tcp://me:hunter22@127.0.0.1:{port}", status=2)
    assert f"No Dask scheduler answers at tcp://me:***@127.0.0.1:{port}" in output
    assert not project.out.parent.exists()
    assert not project.files_with("hunter22")
