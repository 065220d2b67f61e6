"""A constraint's text gives Python's own answer, or InputError, and never takes long."""

import random
from contextlib import suppress

import pytest

from optiresp import Choice, Float, InputError, Int, Vector
from optiresp.search import Space
from optiresp.search._spaces.constraints import _FUNCTIONS, Constraint

SPACE = Space({"a": Int(0, 9), "b": Float(0, 1), "k": Choice(["x"]), "v": Vector(Int(0, 9), 2)})
POINT = {"a": 7, "b": 0.5, "k": "x", "v": [2, 9]}
ATOMS = ["a", "b", "k", "v", "v[1]", "0", "-1", "9", "99999999999", "1e308", "2j", "'%9999999999d'"]
OPERATORS = ["+", "-", "*", "/", "//", "%", "**", "<<", ">>", "@", "<", "==", " in ", " and ", ","]
FORMS = ["({})", "[{}]", "-{}", "max({})", "sum({})", "len({})", "exp({})", "v[{}]", "{}"]
JUNK = [*"\0\n\\'\"()[]{}:.#\ud800é²", "lambda", " is ", " not "]


def expression(rng, depth):
    if not depth or rng.random() < 0.2:
        return rng.choice(ATOMS)
    left, right = expression(rng, depth - 1), expression(rng, depth - 1)
    return rng.choice(FORMS).format(left + rng.choice(OPERATORS) + right)


def random_text(rng):
    text = f"{expression(rng, rng.randrange(6))} <= {expression(rng, 1)}"
    place = rng.randrange(len(text))
    return text[:place] + rng.choice(JUNK) + text[place:] if rng.random() < 0.3 else text


def test_any_text_gives_pythons_answer_or_input_error():
    rng, answered = random.Random(0), 0
    for text in (random_text(rng) for _ in range(1000)):
        with suppress(InputError):
            verdict = Constraint(text, SPACE).holds(POINT)
            assert verdict == bool(eval(text.strip(), dict(_FUNCTIONS), POINT)), text
            answered += 1
    assert answered > 50


@pytest.mark.parametrize(
    "text",
    [
        "9**9**9 > a",
        "a**a**a**a > 1",
        "1 << 10**11 > a",
        "k * 10**11 == k",
        "[[[[0] * 999] * 999] * 999] * 999 == v",
        "'%99999999999d' % a == k",
        "a < 1\0",
        "(" * 5000 + "a" + ")" * 5000 + " < 1",
        "-" * 15_000 + "a < 1",
        "a" + "*a" * 9000 + " < 1",
        "9" * 5000 + " < a",
        "a<" * 10**6 + "a",
    ],
    ids=lambda text: ascii(text[:20]),
)
def test_what_would_fill_the_memory_or_the_stack_is_refused(text):
    with pytest.raises(InputError):
        Constraint(text, SPACE).holds(POINT)


@pytest.mark.parametrize(
    "text",
    ["2**a % 5 == 3", "1**10**99 == 1", "[2] * 2 != v", "+".join(["a*b"] * 300) + " == 1050"],
    ids=lambda text: text[:20],
)
def test_ordinary_arithmetic_is_left_alone(text):
    assert Constraint(text, SPACE).holds(POINT)
