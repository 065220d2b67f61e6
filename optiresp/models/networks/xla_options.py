"""How XLA compiles the training loop, and where it keeps the result."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from hashlib import blake2b
from pathlib import Path
from threading import Lock

from numpy._core._multiarray_umath import __cpu_features__

from optiresp.storage import cache_folder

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
    """TensorFlow must start its devices in this block, as it then reads where the cache is."""
    before = os.environ.get("TF_XLA_FLAGS", "")
    if version.startswith(KNOWN_RELEASE):
        os.environ["XLA_FLAGS"] = _join(_READ_AGAIN, os.environ.get("XLA_FLAGS", ""))
        with suppress(OSError):
            if os.access(folder := _cache(), os.W_OK):
                flag = f'--tf_xla_persistent_cache_directory="{folder.as_posix()}"'
                os.environ["TF_XLA_FLAGS"] = _join(flag, before)
    try:
        yield
    finally:
        os.environ["TF_XLA_FLAGS"] = before


def empty_cache() -> None:
    for file in _cache().glob("*.pb"):
        file.unlink(missing_ok=True)


@cache
def _cache() -> Path:
    """XLA's key covers the program alone, but machine code suits one release and processor."""
    features = sorted(name for name, present in __cpu_features__.items() if present)
    origin = repr((sys.modules["tensorflow"].__version__, sys.platform, features, _ONE_KERNEL))
    return cache_folder(f"xla/{blake2b(origin.encode(), digest_size=8).hexdigest()}")


@contextmanager
def one_kernel() -> Iterator[None]:
    """What XLA compiles in this block becomes one kernel."""
    with _changing_flags:
        before = os.environ.get("XLA_FLAGS", "")
        if _READ_AGAIN not in before:
            yield
            return
        os.environ["XLA_FLAGS"] = _join(before, _ONE_KERNEL)
        try:
            yield
        finally:
            os.environ["XLA_FLAGS"] = _join(_USUAL, before)


def _join(first: str, second: str) -> str:
    return second if first in second else f"{first} {second}".strip()
