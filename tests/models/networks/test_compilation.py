import gc
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import psutil

from optiresp.models.networks import loop, xla_options
from optiresp.models.networks._odec import ODECClassifier
from optiresp.models.networks.compilation import Compiled
from optiresp.models.networks.runtime import tensorflow
from tests.models.networks.samples import MEMBERS, blobs

SCORE = """
import sys
from optiresp.models.networks._odec import ODECClassifier
from tests.models.networks.samples import MEMBERS, blobs

rows, labels = blobs()
print(ODECClassifier(**MEMBERS).fit(rows, labels).predict_proba(rows).tobytes().hex())
assert "keras" not in sys.modules
"""


AS_A_WORKER = "from optiresp._support.patching import claim_process; claim_process()"


def printed_by(script, cache, first=AS_A_WORKER):
    fresh = subprocess.run(
        [sys.executable, "-c", first + script],
        cwd=Path(__file__).parents[3],
        env=os.environ | {"OPTIRESP_CACHE": str(cache)},
        capture_output=True,
        text=True,
        check=True,
    )
    assert fresh.stderr == ""
    return fresh.stdout.strip()


def trial(rng):
    settings = {f"{member}_units": int(rng.integers(1, 33)) for member in ("lstm", "dnn", "rbf")}
    settings |= {f"{member}_epochs": int(rng.integers(1, 4)) for member in ("lstm", "dnn", "rbf")}
    model = ODECClassifier(
        features=rng.integers(9, size=4),
        weights=rng.uniform(size=4),
        learning_rate=rng.uniform(0.001, 0.1),
        random_state=int(rng.integers(100)),
        **settings,
    )
    model.fit(*blobs(columns=9, rows=int(rng.integers(20, 90))))


def test_hundreds_of_trials_compile_nothing_more_and_keep_memory_level(monkeypatch, capfd):
    rng = np.random.default_rng(0)
    for _ in range(20):
        trial(rng)
    compilations = []
    monkeypatch.setattr(Compiled, "_compile", lambda *call: compilations.append(call))
    traces = loop._traced_loop.cache_info().misses
    gc.collect()
    memory = psutil.Process().memory_info().rss

    for _ in range(200):
        trial(rng)

    assert loop._traced_loop.cache_info().misses == traces
    assert compilations == []
    assert psutil.Process().memory_info().rss - memory < 20e6
    assert capfd.readouterr().err == ""


def test_a_setting_scores_the_same_first_after_others_and_in_a_new_process(tmp_path):
    rows, labels = blobs()

    def score():
        return ODECClassifier(**MEMBERS).fit(rows, labels).predict_proba(rows).tobytes().hex()

    first = score()
    for seed in range(5):
        trial(np.random.default_rng(seed))
    later = score()
    fresh = printed_by(SCORE, tmp_path)
    stored = {file: file.stat().st_mtime_ns for file in tmp_path.rglob("*.pb")}

    assert first == later == fresh == printed_by(SCORE, tmp_path)
    # The second process found the first one's programs on disk.
    assert stored
    assert {file: file.stat().st_mtime_ns for file in tmp_path.rglob("*.pb")} == stored


DAMAGED = """
import numpy as np
from optiresp.models.networks import xla_options
from optiresp.models.networks.compilation import Compiled
from optiresp.models.networks.runtime import tensorflow

def doubled():
    signature = [tensorflow().TensorSpec([None])]
    return Compiled(lambda values: [2 * values], signature)(np.ones(3, np.float32))[0].tolist()

doubled()
(file,) = xla_options._cache().iterdir()
file.write_bytes(file.read_bytes()[:100])
print(doubled(), file.stat().st_size > 100)
"""


def test_a_damaged_cache_file_is_replaced(tmp_path):
    # In a process of its own, since one whose devices other tests have started keeps no cache.
    assert printed_by(DAMAGED, tmp_path) == "[2.0, 2.0, 2.0] True"


OWN = """
from optiresp.models.networks.runtime import silence, tensorflow

tf = tensorflow()
with silence():
    print(tf.function(lambda x: 2 * x, jit_compile=True, autograph=False)(tf.ones(2)).numpy())
"""


def test_what_a_users_process_compiles_is_not_kept(tmp_path):
    assert printed_by(OWN, tmp_path, first="") == "[2. 2.]"
    assert not list(tmp_path.rglob("*.pb"))


def test_the_callers_own_xla_functions_keep_the_usual_options():
    ODECClassifier(**MEMBERS).fit(*blobs())
    tf = tensorflow()

    @tf.function(jit_compile=True, autograph=False)
    def power(matrix, times):
        def square(done, matrix):
            return done + 1, tf.matmul(matrix, matrix, transpose_b=True)

        return tf.while_loop(lambda done, _: done < times, square, (0, matrix))[1]

    def is_one_kernel(size):
        program = power.experimental_get_compiler_ir(tf.eye(size), tf.constant(2))
        return "xla_cpu_small_call" in program(stage="optimized_hlo")

    with xla_options.one_kernel():
        assert is_one_kernel(40)
    assert not is_one_kernel(48)


def test_the_plain_path_compiles_with_the_callers_options(monkeypatch):
    tf = tensorflow()
    monkeypatch.setenv("OPTIRESP_PLAIN", "1")
    monkeypatch.setattr(xla_options, "_added", None)
    with xla_options.starting(tf.__version__):
        triple = Compiled(lambda values: [3 * values], [tf.TensorSpec([None])])
    assert triple(np.ones(2, np.float32))[0].tolist() == [3, 3]
