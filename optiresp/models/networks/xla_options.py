"""How XLA compiles the training loop, and where it keeps the result."""

import os
import platform
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from hashlib import blake2b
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


def prepare(version: str) -> None:
    """Call before TensorFlow's first operation, when it reads these variables."""
    if not version.startswith(KNOWN_RELEASE):
        return
    os.environ["XLA_FLAGS"] = _join(_READ_AGAIN, os.environ.get("XLA_FLAGS", ""))
    # XLA's key covers the program alone, and machine code suits one kind of processor.
    features = sorted(name for name, present in __cpu_features__.items() if present)
    origin = repr((version, _ONE_KERNEL, platform.system(), platform.machine(), features))
    with suppress(OSError):
        folder = cache_folder(f"xla/{blake2b(origin.encode(), digest_size=8).hexdigest()}")
        if os.access(folder, os.W_OK):
            flag = f"--tf_xla_persistent_cache_directory='{folder}'"
            os.environ["TF_XLA_FLAGS"] = _join(flag, os.environ.get("TF_XLA_FLAGS", ""))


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
