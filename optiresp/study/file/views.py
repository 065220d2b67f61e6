"""The `tables:` and `figures:` of a study file: what to show, of which methods."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from fnmatch import fnmatchcase
from itertools import pairwise
from math import isfinite
from typing import Annotated, Any, ClassVar, Literal, Self, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from optiresp.errors import suggest
from optiresp.evaluation.metrics import METRICS
from optiresp.study.method import Method

# What a view can show beside the metrics: columns of Results.runs, and their total time.
TIMES = ("seconds", "search_seconds", "fit_seconds", "predict_seconds")
_ON_PROBLEMS = ("mean_rank", "aocc")
MEASURES = (*METRICS, "best_value", *TIMES, *_ON_PROBLEMS)
FITNESS_STATISTICS = ("best", "worst", "mean", "median", "sd")
BUILT_IN_AXES = ("method", "group", "optimiser", "model", "folds", "train_share")
# In a benchmark study, a view can also pick problems by these, or lay them out.
_PROBLEM_AXES = ("suite", "function", "dimension")
# Stands for ICBHI's Score on ICBHI, and for SPRSound's on any other data.
CHALLENGE_SCORE = "challenge_score"
# The kinds of figure that draw items of each class, and the step that each shows by default.
ITEM_KINDS = {"signal": "raw", "spectrum": "spectrum", "bispectrum": "bispectrum", "image": "image"}
DATA_KINDS = (*ITEM_KINDS, "parallel", "durations")
_CLINICAL_KINDS = ("calibration", "decision-curve", "errors", "occlusion")
MOST_ITEMS = 500


def _known_measure(name: str) -> str:
    name = "best_value" if name.lower() == "error" else name
    if name.lower() not in (*MEASURES, CHALLENGE_SCORE) and name.lower() not in METRICS:
        raise ValueError(f"no metric is called '{name}'. {suggest(name, MEASURES)}")
    return name.lower()


def _file_name(name: str) -> str:
    plain = all(letter.isalnum() or letter in "-_." for letter in name)
    if not (plain and name[:1].isalnum() and len(name) <= 80):
        raise ValueError(
            f"'{name}' names a file, so use letters, digits, '-', '_' and '.', as in table-3. "
            "Free text goes in title."
        )
    return name


def _listed(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _claimed(value: Any) -> Any:
    """A number, or a mapping of them, perhaps copied from a paper with its percent sign."""
    if isinstance(value, dict):
        return {key: _claimed(number) for key, number in value.items()}
    with suppress(ValueError):
        if isfinite(number := float(str(value).removesuffix("%"))):
            return number
    raise ValueError(f"a published figure must be a number, such as 97.9, but one is {value!r}.")


def _count_or_names(value: Any) -> Any:
    if value is None or (type(value) is int and 1 <= value <= MOST_ITEMS):
        return value
    names = _listed(value)
    if isinstance(value, int | float | dict) or not 1 <= len(names) <= MOST_ITEMS:
        raise ValueError(
            f"give a number of items for each class, from 1 to {MOST_ITEMS}, or a list of their "
            f"names; got {value!r}."
        )
    return [str(name) for name in names]


def _edges(edges: list[float]) -> list[float]:
    rising = all(0 <= low < high < 1e6 for low, high in pairwise(edges))
    if edges and not (rising and 2 <= len(edges) <= 33):
        raise ValueError("give 2 to 33 rising edges in Hz, such as [0, 100, 400, 1000].")
    return edges


T = TypeVar("T")
OneOrMore = Annotated[list[T], BeforeValidator(_listed)]
Measure = Annotated[str, AfterValidator(_known_measure)]
Step = Literal[
    "raw", "preprocessed", "frame", "windowed", "spectrum", "bispectrum", "accumulated", "image"
]


class _Spec(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True)


class Published(_Spec):
    """A paper's own figures, printed beside ours and marked as its claim on its data."""

    source: str = Field(description="Such as: Awais et al. (2023), Table 3.")
    data: str = Field(default="", description="The paper's name for its data, such as: Dataset 1.")
    values: dict[str, Annotated[dict[str, float] | float, BeforeValidator(_claimed)]] = Field(
        description="In the table's own units. By method, then metric; in a pivot, by row, then "
        "column; in a confusion table, by true class, then predicted class."
    )
    layout: str = Field(
        default="", description="Show these only on data of this layout, in place of the others."
    )


class View(_Spec):
    """What tables and figures share. With neither `groups` nor `methods`, every method is shown."""

    # For each kind: the keys that it needs, and the keys that it may have.
    _KEYS: ClassVar[dict[str, tuple[set[str], set[str]]]]

    name: Annotated[str, AfterValidator(_file_name)] = Field(description="The files' name.")
    kind: str
    title: str = ""
    note: str = Field(default="", description="A sentence to print below.")
    groups: OneOrMore[str] = Field(default=[], description="Show the methods of these groups.")
    methods: OneOrMore[str] = Field(
        default=[], description="Show these too: names or glob patterns."
    )
    where: dict[str, OneOrMore[str]] = Field(
        default={}, description="Keep only these labels of an axis."
    )
    metric: Measure | None = None
    metrics: OneOrMore[Measure] = []
    rows: OneOrMore[str] = Field(default=[], description="The axis, or axes, down the side.")
    columns: OneOrMore[str] = Field(default=[], description="The axis, or axes, along the top.")

    @model_validator(mode="after")
    def _keys_suit_the_kind(self) -> Self:
        needed, optional = self._KEYS[self.kind]
        allowed = needed | optional
        for key, field in type(self).model_fields.items():
            given = getattr(self, key) != field.default
            if key in needed and not given:
                raise ValueError(f"kind '{self.kind}' needs '{key}'.")
            kinds = [kind for kind, keys in self._KEYS.items() if key in keys[0] | keys[1]]
            if given and kinds and key not in allowed:
                raise ValueError(
                    f"'{key}' goes with kind {' or '.join(kinds)}, not with '{self.kind}', "
                    f"which takes: {', '.join(sorted(allowed)) or 'nothing of its own'}."
                )
        return self

    def on_layout(self, layout: str | None) -> Self:
        """The view as it applies to data of this layout."""
        own = {CHALLENGE_SCORE: "icbhi_score" if layout == "icbhi" else "score"}
        metrics = [own.get(name, name) for name in self.metrics]
        metric = self.metric and own.get(self.metric, self.metric)
        return self.model_copy(update={"metric": metric, "metrics": metrics})

    @property
    def picks(self) -> bool:
        """Whether it says which methods to show."""
        return bool(self.groups or self.methods or self.where)

    def select(self, methods: Sequence[Method]) -> list[Method]:
        """The methods to show: those of `groups`, then of `methods`, in the order written."""
        found = [method for group in self.groups for method in methods if method.group == group]
        found += [method for pattern in self.methods for method in matching(pattern, methods)]
        chosen = {m.name: m for m in (found if self.groups or self.methods else methods)}
        return [
            method
            for method in chosen.values()
            if all(
                _is_of_problems(method, axis) or axis_label(method, axis) in labels
                for axis, labels in self.where.items()
            )
        ]


class TableSpec(View):
    """One table, written as CSV, Markdown and LaTeX, and shown in the report."""

    _KEYS = {
        "metrics": (set(), {"metric", "metrics", "methods_in", "rank", "top", "published"}),
        "pivot": ({"rows"}, {"metric", "columns", "rank", "top", "published"}),
        "fitness": (set(), {"methods_in", "published"}),
        "confusion": (set(), {"published"}),
        "shortcuts": ({"against"}, {"metric", "metrics"}),
        "comparison": (set(), {"metric"}),
        "contrast": ({"rows", "columns", "against"}, {"metric"}),
        "errors": (set(), {"against"}),
    }

    kind: Literal[
        "metrics", "pivot", "fitness", "confusion", "shortcuts", "comparison", "contrast", "errors"
    ] = "metrics"
    methods_in: Literal["columns", "rows"] | None = Field(
        default=None, description="By default, whichever makes the table narrower."
    )
    rank: bool = Field(default=False, description="Sort, best first, and number the places.")
    top: int | None = Field(default=None, ge=1, description="Rank, and keep only this many.")
    against: str | None = Field(
        default=None,
        description="The method that shortcuts or errors are set beside; or, in a contrast, the "
        "label of `columns` that the others are set against.",
    )
    published: OneOrMore[Published] = []

    def on_layout(self, layout: str | None) -> Self:
        own = [claim for claim in self.published if claim.layout == layout]
        claims = own or [claim for claim in self.published if not claim.layout]
        return super().on_layout(layout).model_copy(update={"published": claims})


class FigureSpec(View):
    """One figure, saved as PDF and PNG, and shown in the report."""

    _KEYS = {
        "lines": ({"x"}, {"lines", "metric", "metrics"}),
        "heatmap": ({"rows", "columns"}, {"metric", "panels", "normalise"}),
        "roc": (set(), set()),
        "pr": (set(), set()),
        "confusion": (set(), set()),
        "convergence": (set(), {"xscale", "yscale"}),
        "boxes": (set(), {"yscale"}),
        "diversity": (set(), {"yscale"}),
        "spread": (set(), {"metric"}),
        **dict.fromkeys(ITEM_KINDS, (set(), {"items", "steps"})),
        "parallel": (set(), {"items"}),
        "durations": (set(), set()),
        **dict.fromkeys(("calibration", "decision-curve", "errors"), (set(), set())),
        "occlusion": (set(), {"metric", "bands"}),
    }

    kind: Literal[
        "lines", "heatmap", "roc", "pr", "confusion", "convergence", "spread", "boxes", "diversity",
        "signal", "spectrum", "bispectrum", "image", "parallel", "durations",
        "calibration", "decision-curve", "errors", "occlusion",
    ]  # fmt: skip
    x: str | None = Field(default=None, description="The axis along the bottom.")
    xscale: Literal["linear", "log"] | None = Field(default=None, description="Of the evaluations.")
    yscale: Literal["linear", "log"] | None = Field(default=None, description="Of the values.")
    lines: OneOrMore[str] = Field(
        default=[], description="A line for each label. Default: the other axes."
    )
    panels: str | None = Field(default=None, description="A panel for each label of this axis.")
    normalise: str | None = Field(
        default=None, description="Scale the means from 0 to 1 within each label of this axis."
    )
    items: Annotated[int | list[str] | None, BeforeValidator(_count_or_names)] = Field(
        default=None, description="How many of each class to draw, or a list of their names."
    )
    steps: OneOrMore[Step] = Field(default=[], description="A row of panels for each.")
    bands: Annotated[list[float], AfterValidator(_edges)] = Field(
        default=[], description="The edges of the bands to remove, in Hz. Default: six octaves."
    )

    @property
    def shown_steps(self) -> list[str]:
        return list(dict.fromkeys(self.steps)) or [ITEM_KINDS[self.kind]]

    @property
    def request(self) -> dict[str, Any]:
        """The keys that decide which numbers a figure of the data draws."""
        return self.model_dump(exclude={"name", "title", "note"}, exclude_defaults=True)


def axis_label(method: Method, axis: str) -> str | None:
    """The method's label on an axis of `each`, or on one that every method has."""
    if axis in method.axes:
        return str(method.axes[axis])
    if axis not in BUILT_IN_AXES:
        return "" if _is_of_problems(method, axis) else None
    value: Any = method.name if axis == "method" else getattr(method, axis)
    if axis == "optimiser":
        if value is None:
            return method.name if method.search_of else "untuned"
        return method.name if method.group == "optimisers" else str(value["name"])
    return None if value is None else str(value["name"] if axis == "model" else value)


def _solves_problems(method: Method) -> bool:
    return method.objectives == ["error"]


def _is_of_problems(method: Method, axis: str) -> bool:
    return axis in _PROBLEM_AXES and axis not in method.axes and _solves_problems(method)


def _label_of_problem(problem: dict[str, Any], axis: str) -> str:
    return f"{'f' * (axis == 'function' and isinstance(problem[axis], int))}{problem[axis]}"


def _is_picked(problem: dict[str, Any], where: Mapping[str, Sequence[str]]) -> bool:
    """A function that has a number goes by 3 or by f3."""
    return all(
        {str(problem[axis]), _label_of_problem(problem, axis)} & set(labels)
        for axis, labels in where.items()
    )


def matching(pattern: str, methods: Sequence[Method]) -> list[Method]:
    exact = [method for method in methods if method.name == pattern]
    return exact or [method for method in methods if fnmatchcase(method.name, pattern)]
