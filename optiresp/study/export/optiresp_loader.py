"""MLflow opens an exported model through a copy of this file in the model's own folder.

It uses the optiresp that is installed, or failing that, the one which the model carries.
"""

import atexit
import shutil
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path
from typing import Any

ARCHIVE = "optiresp.zip"


def _load_pyfunc(path: str) -> Any:
    installed = find_spec("optiresp")
    if installed is None or installed.origin is None:  # a mere folder of that name has none
        folder = tempfile.mkdtemp(prefix="optiresp-")
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        shutil.unpack_archive(Path(__file__).with_name(ARCHIVE), folder)
        sys.path.append(folder)
    from optiresp.study import exported

    return exported._load_pyfunc(path)
