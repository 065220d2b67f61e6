import errno
import os

import pytest
from filelock import FileLock

from optiresp._support import locks
from optiresp.errors import InputError, OptirespWarning
from optiresp.study.record.folder import locked

fcntl = pytest.importorskip("fcntl")


@pytest.fixture(params=[errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def no_flock(request, monkeypatch):
    def flock(*_):
        raise OSError(request.param, os.strerror(request.param))

    monkeypatch.setattr(fcntl, "flock", flock)
    monkeypatch.setattr(locks, "QUIET_SECONDS", 0.01)


def test_without_flock_a_folder_is_still_held_and_its_marker_is_named(no_flock, tmp_path):
    with locked(tmp_path), pytest.raises(InputError, match=r"remove '.*\.lock'"), locked(tmp_path):
        pass
    assert list(tmp_path.iterdir()) == []


def test_the_wait_for_another_machines_marker_ends(no_flock, tmp_path):
    (marker := tmp_path / "lock").write_text("1\nanother-node\n")
    with pytest.warns(OptirespWarning, match="remove '.*lock'"), locks.in_turn(marker, 1000):
        pass
    assert marker.exists()


def test_the_wait_for_a_living_process_ends_and_advises_no_removal(tmp_path, monkeypatch):
    monkeypatch.setattr(locks, "QUIET_SECONDS", 0.01)
    with FileLock(tmp_path / "lock"), pytest.warns(OptirespWarning, match=r"without it\.$"):
        assert not locks.await_turn(locks.lock_at(tmp_path / "lock"), 0.01)
