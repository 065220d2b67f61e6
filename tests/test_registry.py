"""The user's own file behaves as it would under plain Python."""

import multiprocessing
import sys

import pytest
from joblib.externals.loky import ProcessPoolExecutor

from optiresp._support.registry import load_file

OWN = """\
from dataclasses import dataclass

from own_neighbour import FACTOR


@dataclass
class Scaled:
    value: int


def scale(given):
    return Scaled(given.value * FACTOR), __file__  # é
"""


@pytest.fixture
def own(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    (tmp_path / "own_neighbour.py").write_text("FACTOR = 3")
    (tmp_path / "my file.py").write_text(OWN, encoding="utf-8")
    return tmp_path / "my file.py"


@pytest.mark.parametrize("kind", ["joblib", "multiprocessing"])
def test_its_functions_and_classes_go_to_other_processes_as_they_were_loaded(own, kind):
    module = load_file(own)
    own.write_text("raise SystemExit('a later edit')")
    spawning = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1) if kind == "joblib" else spawning.Pool(1) as pool:
        assert list(pool.map(module.scale, [module.Scaled(2)])) == [(module.Scaled(6), str(own))]


def test_it_loads_without_a_cache(own, monkeypatch):
    monkeypatch.setenv("OPTIRESP_CACHE", str(own))
    module = load_file(own)
    assert module.scale(module.Scaled(1))[0].value == 3
