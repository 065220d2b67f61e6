"""Every module, function, class and argument of a release can still be used as it was."""

import inspect
import subprocess
import sys
from functools import reduce
from importlib import import_module
from pathlib import Path

import pytest

from optiresp._legacy.moved import MOVED
from tests.released.names import arguments


def find(place):
    module, _, names = place.partition(":")
    return reduce(getattr, filter(None, names.split(".")), import_module(module))


def fault(place, *released):
    try:
        found = find(place)
    except (ImportError, AttributeError) as error:
        return f"{place}: {error}"
    if isinstance(found, property):  # a renamed method
        return None
    now = arguments(found)
    before, today = (
        [each.rstrip("=") for each in listed if each[0] != "*"] for listed in (released, now)
    )
    optional = {each.strip("*="): each.endswith("=") for each in now}
    was_needed = {each.strip("*") for each in released if not each.endswith("=")}
    lost = {each.strip("*=") for each in released} - set(optional)
    if lost and any(p.kind == p.VAR_KEYWORD for p in inspect.signature(found).parameters.values()):
        lost = set()
    needed = {name for name in optional if not optional[name]} - was_needed
    if today[: len(before)] != before or lost or needed:
        return f"{place}: took {' '.join(released)}, now {' '.join(now)}"
    return None


@pytest.mark.parametrize(
    "listing", sorted(Path(__file__).parent.glob("*.txt")), ids=lambda p: p.stem
)
def test_released_names_take_the_same_arguments(listing):
    faults = [fault(*line.split()) for line in listing.read_text().splitlines()]
    assert not [each for each in faults if each]


def test_every_row_of_the_table_leads_to_the_same_object():
    for old, new in MOVED.items():
        former, present = find(f"optiresp.{old}"), find(f"optiresp.{new}")
        assert former is present or isinstance(former, property) or hasattr(former, "__path__")


def test_old_paths_work_as_a_fresh_programs_first_imports():
    program = """
from optiresp.study.plan import make_plan
from optiresp.study import journal
import optiresp.report.latex
print(make_plan.__name__, journal.RunKey("a", 0, 1), optiresp.report.latex.as_latex.__name__)
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.stdout == "make_plan a/repeat-0/fold-1 as_latex\n", done.stderr
