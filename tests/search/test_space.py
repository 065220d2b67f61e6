import math
from collections import Counter
from itertools import count

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from optiresp import Choice, Float, InputError, Int, Vector, optimise
from optiresp.search import Space, SpaceError

UNIT = Float(0, 1)


def values_at(variable, shares):
    space = Space({"x": variable})
    points = space.box.low + np.array(shares)[:, None] * space.box.width
    return [params["x"] for params in space.decode(points)]


def test_the_box_is_in_each_variables_own_units():
    box = Space(
        {"a": Float(-2, 3), "b": Float(1, 100, log=True), "c": Int(5, 9), "d": Choice([8, 4, 2])}
    ).box
    assert box.low.tolist() == [-2, 0, 4.5, -0.5]
    assert box.high.tolist() == [3, math.log(100), 9.5, 2.5]


@pytest.mark.parametrize(
    ("variable", "values"),
    [
        (Int(-1, 2), [-1, 0, 1, 2]),
        (Int(0, 10, step=3), [0, 3, 6, 9]),
        (Float(0, 0.3, step=0.1), [0, 0.1, 0.2, 0.3]),
        (Choice(["a", None, 2, 2.5]), ["a", None, 2, 2.5]),
    ],
)
def test_every_value_has_an_equal_share_the_ends_included(variable, values):
    assert Counter(values_at(variable, (np.arange(400) + 0.5) / 400)) == dict.fromkeys(values, 100)


def test_a_log_scale_puts_the_geometric_mean_in_the_middle():
    assert values_at(Float(1e-4, 1, log=True), [0.5]) == pytest.approx([1e-2])


@st.composite
def ranges(draw):
    low, width = draw(st.integers(-1000, 1000)), draw(st.integers(1, 10**6))
    step = draw(st.integers(1, width))
    return draw(
        st.sampled_from(
            [
                Float(low / 7, (low + width) / 7),
                Float(low / 100, (low + width) / 100, step=step / 100),
                Float(1e-9 * width, width, log=True),
                Int(low, low + width, step=step),
                Int(abs(low) + 1, abs(low) + width, log=True),
            ]
        )
    )


@given(ranges(), st.floats(-0.5, 1.5))
def test_any_point_decodes_to_a_value_in_range_that_encodes_back(variable, share):
    space = Space({"x": variable})
    for value in values_at(variable, [0, share, 1]):
        assert variable.low <= value <= variable.high
        assert type(value) is (int if isinstance(variable, Int) else float)
        (again,) = space.decode(space.encode({"x": value})[None])
        assert again["x"] == (value if variable.levels else pytest.approx(value))


@given(ranges())
def test_a_space_survives_being_written_as_a_study_files_mapping(variable):
    space = Space({"k": Choice([1, "b"]), "v": Vector(variable, 2, when={"k": ["b"]})})
    assert dict(Space(space.to_spec())) == dict(space)


def test_a_condition_holds_only_while_its_parent_counts():
    space = Space(
        {
            "third": Float(0, 1, when={"layers": 3}),
            "layers": Int(1, 3, when={"kind": ["dnn", "lstm"]}),
            "kind": Choice(["svm", "dnn", "lstm"]),
        }
    )
    assert space.decode(np.array([[0.5, 3, 0], [0.5, 2, 1], [0.5, 3, 2]])) == [
        {"kind": "svm"},
        {"kind": "dnn", "layers": 2},
        {"kind": "lstm", "layers": 3, "third": 0.5},
    ]


def floats(**keys):
    return {"type": "float", "low": 0, "high": 1} | keys


@pytest.mark.parametrize(
    ("spec", "message", "path"),
    [
        (floats(low=2), "range is empty", ("low",)),
        (floats(low="1e-4"), "finite number, not '1e-4'", ("low",)),
        (floats(high=math.inf), "finite number", ("high",)),
        (floats(high=math.nan), "finite number", ("high",)),
        (floats(high=10**400), "finite number", ("high",)),
        (floats(low=-1e308, high=1e308), "too wide", ("high",)),
        (floats(log=True), "low above 0", ("low",)),
        (floats(low=0.1, log=True, step=0.1), "both a step and a log", ("step",)),
        (floats(step=2), "at most high - low", ("step",)),
        (floats(step=0), "above 0", ("step",)),
        (floats(step=1e-300), "too fine", ("step",)),
        (floats(hihg=1), "Did you mean 'high'", ("hihg",)),
        (floats(type="flaot"), "Did you mean 'float'", ("type",)),
        (floats(type="int", high=2.5), "whole number", ("high",)),
        (floats(when={"knid": "a"}), "Did you mean 'kind'", ("when", "knid")),
        (floats(when={"kind": "c"}), "'kind' cannot be 'c'", ("when", "kind")),
        (floats(when={"kind": []}), "at least one value", ("when", "kind")),
        (floats(when={"x": 1}), "needs a choice or an int", ("when", "x")),
        (floats(when="kind"), "must be a mapping", ("when",)),
        (floats(type="int", when={"x": 1}), "circle", ("when",)),
        ({"type": "float"}, "needs low and high", ()),
        ((0, 1), "could be a range or two values", ()),
        (5, "must be a Float", ()),
        ({"type": "choice", "values": ["(100", "50)"]}, "square brackets", ("values",)),
        ({"type": "choice", "values": "ab"}, "must be a list", ("values",)),
        ({"type": "choice", "values": []}, "at least one", ("values",)),
        ({"type": "choice", "values": [1, 1]}, "twice", ("values",)),
        ({"type": "choice", "values": range(10**12)}, "at most 100,000", ("values",)),
        ({"type": "choice", "values": count()}, "at most 100,000", ("values",)),
        ({"type": "vector", "of": floats(low=2), "length": 2}, "empty", ("of", "low")),
        ({"type": "vector", "of": UNIT, "length": 0}, "from 1", ("length",)),
        ({"type": "vector", "of": UNIT, "length": 10**9}, "at most 10,000", ("length",)),
    ],
)
def test_a_faulty_variable_is_named_with_the_key_at_fault(spec, message, path):
    with pytest.raises(SpaceError, match=message) as caught:
        Space({"kind": Choice(["a", "b"]), "x": spec})
    assert caught.value.path == ("x", *path)


def test_the_limit_on_variables_counts_the_whole_space():
    space = {"a": Vector(UNIT, 5_000), "b": Vector(UNIT, 5_000)}
    assert (
        len(optimise(lambda p: sum(p["a"]), space, "cmbo", evaluations=12).best_params["b"]) == 5e3
    )
    with pytest.raises(InputError, match=r"at most 10,000 variables.*has 10,001"):
        Space(space | {"c": UNIT})


def test_two_variables_cannot_share_a_column():
    with pytest.raises(InputError, match=r"column 'w\[0\]'"):
        Space({"w": Vector(UNIT, 2), "w[0]": UNIT})
