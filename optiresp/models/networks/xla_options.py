"""How XLA compiles the training loop, and where it keeps the result."""

import os
import platform
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from hashlib import blake2b
from pathlib import Path
from threading import Lock
from typing import Any

from optiresp._support.patching import may_patch, process_is_ours
from optiresp._support.storage import cache_folder

# XLA ends the process on a flag that it does not know, so other releases keep their defaults.
KNOWN_RELEASE = "2.22."

# The whole loop becomes one kernel, with its products written inline. By default, each step
# would dispatch some fifty kernels, which at these sizes costs as much as their arithmetic.
_ONE_KERNEL = (
    "--xla_cpu_multi_thread_eigen=false "
    "--xla_cpu_enable_concurrency_optimized_scheduler=false "
    "--xla_cpu_copy_insertion_use_region_analysis=true "
    "--xla_cpu_experimental_ynn_fusion_type= "
    "--xla_backend_extra_options="
    "xla_cpu_small_while_loop_byte_threshold=1000000000000,"
    "xla_force_enable_experimental_llvm_ir_gemm,"
    # With tiles three or four vectors wide, training ends in weights that are not finite.
    "xla_llvm_ir_gemm_tile_size=4:2:2*vectwidth"
)
# A flag keeps its value until it is set again, and the caller's own models need these back.
_USUAL = (
    "--xla_cpu_multi_thread_eigen=true "
    "--xla_cpu_enable_concurrency_optimized_scheduler=true "
    "--xla_cpu_copy_insertion_use_region_analysis=false "
    "--xla_cpu_experimental_ynn_fusion_type=individual_dot,individual_convolution,reduce "
    "--xla_backend_extra_options=xla_cpu_small_while_loop_byte_threshold=1024"
)
_READ_AGAIN = "--xla_flags_reset=true"
_changing_flags = Lock()


@contextmanager
def starting(version: str) -> Iterator[None]:
    """TensorFlow must start its devices in this block, as it then reads where the cache is.

    It reads that once for the whole process, so only a worker has a cache.
    """
    with _changing_flags, ExitStack() as flags:
        if version.startswith(KNOWN_RELEASE) and may_patch("tensorflow"):
            flags.enter_context(_added("XLA_FLAGS", _READ_AGAIN))
            with suppress(OSError):
                if process_is_ours() and os.access(folder := _cache(), os.W_OK):
                    flag = f'--tf_xla_persistent_cache_directory="{folder.as_posix()}"'
                    flags.enter_context(_added("TF_XLA_FLAGS", flag))
        yield


def empty_cache() -> None:
    for file in _cache().glob("*.pb"):
        file.unlink(missing_ok=True)


@cache
def _cache() -> Path:
    """XLA's key covers the program alone, but machine code suits one release and processor."""
    origin = repr((sys.modules["tensorflow"].__version__, sys.platform, _processor(), _ONE_KERNEL))
    return cache_folder(f"xla/{blake2b(origin.encode(), digest_size=8).hexdigest()}")


def _processor() -> list[str]:
    """Its instruction sets. NumPy's public list is too coarse; the fallback is this one machine."""
    try:
        from numpy._core._multiarray_umath import __cpu_features__
    except ImportError:
        return list(platform.uname())
    return sorted(name for name, present in __cpu_features__.items() if present)


@contextmanager
def one_kernel() -> Iterator[None]:
    """What XLA compiles in this block becomes one kernel."""
    tf = sys.modules["tensorflow"]
    if not (tf.__version__.startswith(KNOWN_RELEASE) and may_patch("tensorflow")):
        yield
        return
    with _changing_flags:
        try:
            with _added("XLA_FLAGS", _READ_AGAIN, last=_ONE_KERNEL):
                yield
        finally:
            with _added("XLA_FLAGS", f"{_READ_AGAIN} {_USUAL}"), tf.device("/CPU:0"):
                _trifle().experimental_get_compiler_ir(tf.constant(0.0))(stage="optimized_hlo")


@cache
def _trifle() -> Any:
    """A function that XLA compiles in a hundredth of a second, and so reads its flags again."""
    return sys.modules["tensorflow"].function(lambda x: x, jit_compile=True, autograph=False)


@contextmanager
def _added(variable: str, first: str, last: str = "") -> Iterator[None]:
    """Put flags round the caller's own for a while. Of two values, the later counts."""
    before = os.environ.get(variable)
    os.environ[variable] = " ".join(filter(None, (first, before, last)))
    try:
        yield
    finally:
        if before is None:
            del os.environ[variable]
        else:
            os.environ[variable] = before
