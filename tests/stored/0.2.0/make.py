"""Writes samples.tar.xz beside this file. Run it with release 0.2.0 (abba946) on the PYTHONPATH.

All the data is synthetic. The exports are of what that release added to 0.1.0.
"""

import os
import runpy
import tempfile
from pathlib import Path

import optiresp
from optiresp import workflow
from optiresp.search import OPTIMISERS
from tests.commands import write_recordings, write_table

HERE = Path(__file__).resolve().parent
first = runpy.run_path(str(HERE.parent / "0.1.0" / "make.py"))
TABLE, SOUNDS = first["TABLE"], first["SOUNDS"]
GREY_WOLF = "niapy.algorithms.basic:GreyWolfOptimizer"
STOPPED = {
    # In that release `SVM` missed the revised space, and `class_weight: null` the calibration.
    "careful": TABLE
    | {"model": {"name": "SVM", "class_weight": None}, "recipe": "careful", "weigh": "columns"}
    | {"optimisers": ["mcmbo", "auto"], "evaluations": 12, "population": 4, "single": True}
    | {"folds": 2, "validation": 2, "export": False},
    "objective": first["STOPPED"]["objective"] | {"optimisers": [*OPTIMISERS.built_in, GREY_WOLF]},
    "benchmark": {"problems": {"name": "classic-shifted", "dimension": 3, "functions": [1, 9]}}
    | {"optimisers": ["de", "auto", GREY_WOLF], "evaluations": 30, "repeats": 2},
}
CAREFUL = {"recipe": "careful", "optimisers": "random", "evaluations": 6, "validation": 2}
EXPORTS = {
    "ridge": TABLE | {"model": "ridge", "cutoffs": "score"},
    "any": SOUNDS | {"features": ["mfcc", "spectral"], "model": {"name": "any", "of": ["ridge"]}},
    "fourier-ridge": TABLE | {"model": {"name": "fourier-ridge", "waves": 8}},
    "windows": SOUNDS
    | {"features": {"name": "windows", "of": "mfcc", "count": 3}, "model": "window-pooling"},
    "ensemble": TABLE | CAREFUL | {"model": "svm", "weigh": "columns", "select": 2},
}
SEARCH = {"space": {"x": optiresp.Float(-5, 5)}, "optimiser": "de", "evaluations": 30}

if __name__ == "__main__":
    os.chdir(tempfile.mkdtemp())
    write_table("table.csv", subjects=20)
    write_recordings("recordings", each=6)
    Path("own.py").write_text(
        first["OWN"] + "\n\ndef square(params):\n    return params['x'] ** 2\n"
    )
    Path("exports").mkdir()
    workflow._write_views = workflow.write_record  # The report is not kept.
    for name, study in STOPPED.items():
        first["stop"](name, study)
    for name, study in EXPORTS.items():
        first["export"](name, study)
    optiresp.optimise(runpy.run_path("own.py")["square"], out="search", **SEARCH)
    Path("search/trials.csv").rename("whole/search.csv")
    journal = Path("search/journal.log")
    journal.write_text("".join(journal.read_text().splitlines(keepends=True)[:15]))
    first["pack"].__globals__["ARCHIVE"] = HERE / "samples.tar.xz"
    first["pack"]()
