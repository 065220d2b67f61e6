"""Telling a column that numbers rows or people from one that measures them.

Rows are often sorted by class, so such a number gives the label away. No list of headers is whole,
so the values are judged too. Strong signs drop a column, and weaker ones give a warning.
"""

import re
from typing import NamedTuple

import numpy as np

_IDS = {"id", "uid", "uuid", "mrn", "identifier", "identification"}
_NUMBERINGS = {"no", "nr", "num", "number", "index", "idx", "row", "item", "name", "code", "serial"}
_NUMBERINGS |= {"#", "n°", "nº", "sno", "record", "recording", "case", "sample", "key"}
_DATES = {"date", "timestamp"}
_MEASURES = {"age", "years", "months", "weeks", "days", "height", "weight", "bmi", "mass", "rate"}
_MEASURES |= {"duration", "score", "pressure", "temperature", "frequency", "dose", "level"}
_UNIT = re.compile(r"\S\s*[(\[][^()\[\]]{1,12}[)\]]$")
_TELLING = re.compile(
    rf"(?<![^\W\d_])({'|'.join([*_IDS, *_NUMBERINGS, *_DATES, 'unnamed'])})(?![^\W\d_])|#",
    re.IGNORECASE,
)
_FEWEST_VALUES = 10  # Fewer are more likely grades or categories.
_OLDEST = 120  # Whole numbers up to this could be ages.


class Verdict(NamedTuple):
    """`reason` drops the column, and `doubt` only warns. `people`: equal values are one person."""

    reason: str = ""
    doubt: str = ""
    people: bool = False


class _Signs(NamedTuple):
    whole: bool
    many: bool  # enough different values to tell anything
    distinct: bool  # hardly a value repeats
    counts: bool  # the values step evenly, in the file's order or in their own
    in_runs: bool  # values repeat, and only in neighbouring rows
    stepwise: bool  # most values last for several rows, and may come again
    one_label: bool  # values repeat, and only under one label
    ordered: bool


def judge(
    header: str, values: np.ndarray, labels: np.ndarray, has_subjects: bool = False
) -> Verdict:
    """`values` are the column's finite numbers in the file's order, and `labels` their classes."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header).casefold()
    words = re.findall(r"n[°º]|[^\W\d_]+|#", _UNIT.sub(lambda unit: unit[0][0], spaced)) or [""]
    measured = bool(_UNIT.search(header) or _MEASURES.intersection(words))
    signs = _signs(values, labels)
    large = values.min() > _OLDEST
    people = signs.many and (signs.in_runs or signs.one_label)
    if not header or re.fullmatch(r"unnamed\W*\d+", spaced):
        return Verdict("no header", people=people and signs.whole)
    named_id = words[-1] in _IDS or (words[0] in _IDS and signs.whole)
    if named_id and (signs.whole or words == ["id"] == [spaced]):
        return Verdict("an id", people=signs.many and not signs.distinct)
    if signs.whole and not measured:
        numbering = words[-1] in _NUMBERINGS and not spaced[-1].isdigit()
        if signs.counts or (numbering and (signs.distinct or people)):
            return Verdict("numbers people" if people else "numbers the rows", people=people)
        packed = np.ptp(values) < 1.25 * len(np.unique(values))
        # Beside a column of subjects, a large number for each is more likely their measurement.
        like_people = sum([signs.one_label, packed, large and not has_subjects])
        if signs.many and signs.in_runs and like_people >= 2:
            return Verdict("numbers people", people=True)
    if _IDS.intersection(words) or _DATES.intersection(words):
        return Verdict(doubt="named like an id or a date")
    if signs.many and (signs.ordered or signs.counts):
        return Verdict(doubt="in order, like a row's number")
    per_person = signs.many and signs.whole and (signs.stepwise or signs.one_label)
    if per_person and not measured and (large or not has_subjects):
        return Verdict(doubt="the same over several rows of a class, like a person's number")
    return Verdict()


def _plainly_measured(table: np.ndarray) -> np.ndarray:
    """The columns whose values leave `judge` nothing to find. One pass serves thousands."""
    with np.errstate(invalid="ignore"):
        steps, whole = np.diff(table, axis=0), (table % 1 == 0).all(axis=0)
    unordered = (steps > 0).any(axis=0) & (steps < 0).any(axis=0)
    few = (np.diff(np.sort(table, axis=0), axis=0) != 0).sum(axis=0) < _FEWEST_VALUES - 1
    return np.isfinite(table).all(axis=0) & unordered & (~whole | few)


def _is_plain_header(header: str) -> bool:
    return bool(header) and not _TELLING.search(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header))


def _is_measure(header: str) -> bool:
    """Whether a header is that of a person's or a recording's measurement, such as a weight."""
    words = re.findall(r"[^\W\d_]+", header.casefold())
    return bool(_UNIT.search(header) or _MEASURES.intersection(words))


def _signs(values: np.ndarray, labels: np.ndarray) -> _Signs:
    kinds, first, codes, sizes = np.unique(
        values, return_index=True, return_inverse=True, return_counts=True
    )
    whole = bool((kinds % 1 == 0).all() and np.abs(kinds).max() < 2**53)
    repeats, many = len(values) - len(kinds), len(kinds) >= _FEWEST_VALUES
    steps = np.diff(codes)
    counts = False
    if whole and many:
        gaps = np.diff(kinds)
        neighbours = int((gaps == gaps.min()).sum())
        even = neighbours >= 0.8 * len(gaps)
        counts = (
            (even and sizes.min() == sizes.max())
            or (even and max((steps == 1).mean(), (steps == -1).mean()) >= 0.8)
            # Measurements that lie this close would tie half as often as they are neighbours.
            or neighbours >= 25 + 10 * repeats
        )
    repeated = repeats >= len(kinds) / 2
    runs = np.diff(np.flatnonzero(np.r_[1, steps, 1]))
    mixed = np.unique(codes[labels != labels[first][codes]])
    return _Signs(
        whole=whole,
        many=many,
        distinct=repeats <= 0.05 * len(values),
        counts=bool(counts),
        in_runs=repeated and len(runs) <= 1.05 * len(kinds),
        stepwise=bool((runs > 1).mean() > 0.6),
        one_label=repeated and len(set(labels[first])) > 1 and len(mixed) <= 0.05 * len(kinds),
        ordered=bool((steps >= 0).all() or (steps <= 0).all()),
    )
