"""What a worker does before its first trial, while the main process is still reading the data."""

import gc
from collections.abc import Iterable
from importlib import import_module


def load_libraries(needs: Iterable[str]) -> None:
    """Import what every fit uses, and what the study's models need. It must start no thread."""
    # Imports make a million objects and no garbage. Frozen, they are never searched for any.
    gc.disable()
    try:
        import_module("optiresp.study.fitting.scoring")
        if "tensorflow" in needs:
            import_module("optiresp.models.networks.runtime").import_tensorflow()
    finally:
        gc.freeze()
        gc.enable()
