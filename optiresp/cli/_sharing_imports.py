"""Lets the workers of `optiresp run` begin with the libraries that the command has imported."""

import os
import sys
from contextlib import suppress
from importlib import import_module
from pathlib import Path

from optiresp._support.patching import may_patch


def _is_possible() -> bool:
    """Only in a process that is nothing but this command: not in a debugger, test or notebook."""
    given = sys.orig_argv[1 : len(sys.orig_argv) - len(sys.argv) + 1]
    alone = given == ["-m", "optiresp"] or [Path(each).name for each in given] == ["optiresp"]
    fresh = "numpy" not in sys.modules
    return sys.platform == "linux" and alone and fresh and may_patch("python")


def fix_the_hash_seed() -> None:
    """Workers have a fixed one, and Python takes it only as it starts. So it starts again."""
    if sys.argv[1:2] == ["run"] and not os.environ.get("PYTHONHASHSEED") and _is_possible():
        with suppress(OSError):
            command = [sys.executable, *sys.orig_argv[1:]]
            os.execve(sys.executable, command, os.environ | {"PYTHONHASHSEED": "0"})


def share_imports(study: str) -> None:
    """Import what a study of classifiers needs, and keep a copy of this process as it then is."""
    if not _is_possible():
        return
    from optiresp.study.executors import _own_copy, pool
    from optiresp.study.executors._imports import without

    if os.environ.get("PYTHONHASHSEED") != pool._hash_seed():
        return
    before, command = dict(os.environ), os.getpid()
    os.environ.update(pool._environment(pool._hash_seed()))
    try:
        if _has_data(study):
            with without("pytest"):  # which imbalanced-learn would import
                import_module("optiresp.study.fitting.warming").load_libraries(())
            for module in ("workflow", "study.run.classifier_job", "study.export", "report"):
                import_module(f"optiresp.{module}")
            _own_copy.keep_a_copy(narrowed=before.keys().isdisjoint(pool._THREAD_VARIABLES))
    finally:
        if os.getpid() == command:  # A copy passes this way as it ends.
            for name in os.environ.keys() - before.keys():
                del os.environ[name]
            os.environ.update(before)


def _has_data(study: str) -> bool:
    """A fault in the file is left for the study to explain."""
    from optiresp.study.file.shipped import find_study
    from optiresp.study.file.yaml_file import read_document

    with suppress(Exception):
        return not {"objective", "problems"} & read_document(find_study(study)).content.keys()
    return False
