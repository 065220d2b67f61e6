"""A definition is known again after a restart, and an edit to it is noticed."""

from collections import deque
from functools import partial
from types import SimpleNamespace

import pytest

from optiresp._support.fingerprint import fingerprint
from optiresp._support.registry import load_reference
from optiresp.frozen import reference_to

CELL = """
import functools, math
import numpy as np
import pandas as pd

SHIFT, CONFIG, calls, state, count = 1.5, {"power": 2}, [], {"n": 0}, 0
DATA, FRAME, rng = np.arange(4.0), pd.DataFrame({"a": ["x", "y"]}), np.random.default_rng()

@functools.cache
def helper(x):
    return round(abs(x), ndigits=3)

class Scorer:
    floor = 0.5

    def __init__(self, weight):
        self.weight, self.seen = weight, 0

    def __call__(self, x):
        self.seen += 1
        return max(self.floor, self.weight * x)

scorer = Scorer(3)

def loss(params, scale=1):
    global count
    count += 1
    calls.append(params)
    state["n"] += 1
    total = 0 * rng.random() + math.sqrt(len(FRAME))
    for value in DATA:
        total += helper(params["x"] - SHIFT) ** CONFIG["power"]
        total += value
    return scale * scorer(total) + sum(each in {"x", "y"} for each in params)
"""


def defined(source=CELL):
    exec(source, names := {"__name__": "__main__"})
    return names["loss"]


def test_layout_and_use_change_nothing():
    used = defined("\n\n" + CELL.replace("    global count", "    # Why.\n\n    global count"))
    used({"x": 1})
    assert str(fingerprint(used)) == str(fingerprint(defined()))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        *(("1.5", "2.5"), ('"power": 2', '"power": 3'), ("4.0", "5.0"), ('"y"]', '"z"]')),
        *(("abs(x)", "x"), ("ndigits", "digits"), ("0.5", "0.6"), ("Scorer(3)", "Scorer(4)")),
        *(("max(", "min("), ("scale=1", "scale=2"), ("sqrt", "exp"), ('"y"}', '"z"}')),
        ("        total += value", "    total += value"),
    ],
)
def test_any_edit_that_it_depends_on_is_noticed(old, new):
    assert CELL.count(old) == 1
    assert str(fingerprint(defined(CELL.replace(old, new)))) != str(fingerprint(defined()))


def test_a_partials_arguments_are_values_and_not_code():
    one, other = (fingerprint(partial(defined(), scale=scale)) for scale in (2, 3))
    assert one.code == other.code
    assert [name for name in one.values if one.values[name] != other.values[name]] == ["scale"]


def test_its_file_gives_the_same_values():
    loss = defined()
    assert load_reference(reference_to(loss))({"x": 4}) == loss({"x": 4})


class Slotted:
    __slots__ = ("rate",)

    def __init__(self, rate):
        self.rate = rate


@pytest.mark.parametrize(
    "hold", [lambda rate: SimpleNamespace(rate=rate), lambda rate: deque([rate]), Slotted]
)
def test_a_changed_setting_shows_whatever_holds_it(hold):
    def reading(config):
        return str(fingerprint(lambda params: (params, config)))

    assert reading(hold(1)) == reading(hold(1)) != reading(hold(2))
