import os
import subprocess
import sys

import numpy as np
import pytest
from filelock import FileLock, Timeout

from optiresp.features import librosa_loading
from optiresp.features.librosa_loading import load_librosa

SCRIPT = """
import sys, numpy as np
from optiresp.features import FEATURE_SETS, feature_set
signal = np.sin(np.arange(5000.0))
odec = feature_set("odec")
assert not {"librosa", "numba"} & set(sys.modules), "planning a study imports neither"
from numba.core import event
with event.install_recorder("numba:run_pass") as recorder:
    odec(signal)
    assert "librosa.core.audio" not in sys.modules, "only the filters are imported"
    skipped = {"whisper", "resnet18", "librosa"}
    for name in [*FEATURE_SETS.built_in.keys() - skipped, "spectral_contrast"]:
        feature_set(name)(signal)
print(len(recorder.buffer), "tensorflow" in sys.modules)
"""


def test_no_built_in_set_waits_for_a_compiler(tmp_path):
    empty = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    said = subprocess.check_output([sys.executable, "-c", SCRIPT], text=True, env=empty)
    assert said.split() == ["0", "False"]


def test_no_other_process_may_compile_while_this_one_does():
    from numba.core.compiler_lock import global_compiler_lock

    theirs = FileLock(librosa_loading._guarded_cache() / "optiresp.lock", timeout=0)

    def compile_something():
        with global_compiler_lock:
            with global_compiler_lock:
                pass
            with theirs:
                pass

    compile_something()  # The user's own functions take no turn.
    with pytest.raises(Timeout):
        eval("compile_something()", {"__name__": "librosa.util"}, locals())
    with theirs:
        assert theirs.is_locked


def test_a_read_only_machine_compiles_into_a_scratch_folder(monkeypatch):
    import numba

    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.setattr(librosa_loading, "_writable", lambda _: False)
    monkeypatch.setattr(librosa_loading, "_compile_in_turns", lambda _: None)
    folder = librosa_loading._guarded_cache.__wrapped__()
    assert (numba.config.CACHE_DIR, folder.is_dir()) == (str(folder), True)


def test_functions_whose_compiling_is_put_off_give_the_right_values():
    import numba

    util = load_librosa().util
    assert util.localmax(np.array([0.0, 2, 1, 3, 0])).tolist() == [False, True, False, True, False]
    squared = util.abs2(np.array([3 + 4j], dtype=np.complex64))
    assert (squared.tolist(), squared.dtype) == ([25], np.float32)
    np.testing.assert_allclose(util.phasor([0, np.pi / 2], mag=2), [2, 2j], atol=1e-12)
    assert numba.guvectorize.__module__.startswith("numba.")


def test_arguments_of_other_types_are_cast_as_numba_casts_them():
    librosa = load_librosa()
    clip = np.array([1, -1, 1e-3, -1e-3], np.float32)
    assert librosa.zero_crossings(clip, threshold=np.float64(0.01)).tolist() == [1, 1, 1, 0]
    angles = np.array([1, 2], np.int8)
    np.testing.assert_allclose(librosa.util.phasor(angles), np.exp([1j, 2j]), atol=1e-6)


def test_the_plain_path_imports_librosa_with_numbas_own_decorators(monkeypatch):
    import numba

    load_librosa()
    seen = []
    monkeypatch.setenv("OPTIRESP_PLAIN", "1")
    monkeypatch.setattr(
        librosa_loading, "import_module", lambda name: seen.append(numba.guvectorize)
    )
    librosa_loading._load.__wrapped__("util")
    assert seen == [numba.guvectorize] * 2
