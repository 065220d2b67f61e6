"""The `tables:` and `figures:` of a study file: what to show, of which methods."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from fnmatch import fnmatchcase
from math import isfinite
from typing import Annotated, Any, ClassVar, Literal, Self, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from optiresp.errors import InputError, suggest
from optiresp.evaluation.metrics import METRICS
from optiresp.study.method import Method

# What a view can show beside the metrics: columns of Results.runs, and their total time.
TIMES = ("seconds", "search_seconds", "fit_seconds", "predict_seconds")
MEASURES = (*METRICS, "best_value", *TIMES)
FITNESS_STATISTICS = ("best", "worst", "mean", "median", "sd")
_BUILT_IN_AXES = ("method", "group", "optimiser", "model", "folds", "train_share")


class ViewError(InputError):
    """`path` leads to the fault in the study file, as in ("tables", 0, "methods", 1)."""

    def __init__(self, message: str, path: tuple[str | int, ...] = ()) -> None:
        super().__init__(message)
        self.path = path


def _known_measure(name: str) -> str:
    if name.lower() not in MEASURES:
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


T = TypeVar("T")
OneOrMore = Annotated[list[T], BeforeValidator(_listed)]
Measure = Annotated[str, AfterValidator(_known_measure)]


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

    def select(self, methods: Sequence[Method]) -> list[Method]:
        """The methods to show: those of `groups`, then of `methods`, in the order written."""
        found = [method for group in self.groups for method in methods if method.group == group]
        found += [method for pattern in self.methods for method in _matching(pattern, methods)]
        chosen = {m.name: m for m in (found if self.groups or self.methods else methods)}
        return [
            method
            for method in chosen.values()
            if all(axis_label(method, axis) in labels for axis, labels in self.where.items())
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
    }

    kind: Literal["metrics", "pivot", "fitness", "confusion", "shortcuts", "comparison"] = "metrics"
    methods_in: Literal["columns", "rows"] | None = Field(
        default=None, description="By default, whichever makes the table narrower."
    )
    rank: bool = Field(default=False, description="Sort, best first, and number the places.")
    top: int | None = Field(default=None, ge=1, description="Rank, and keep only this many.")
    against: str | None = Field(
        default=None, description="The sound method that shortcuts are set beside."
    )
    published: OneOrMore[Published] = []


class FigureSpec(View):
    """One figure, saved as PDF and PNG, and shown in the report."""

    _KEYS = {
        "lines": ({"x"}, {"lines", "metric", "metrics"}),
        "heatmap": ({"rows", "columns"}, {"metric", "panels"}),
        "roc": (set(), set()),
        "pr": (set(), set()),
        "confusion": (set(), set()),
        "convergence": (set(), set()),
        "spread": (set(), {"metric"}),
    }

    kind: Literal["lines", "heatmap", "roc", "pr", "confusion", "convergence", "spread"]
    x: str | None = Field(default=None, description="The axis along the bottom.")
    lines: OneOrMore[str] = Field(
        default=[], description="A line for each label. Default: the other axes."
    )
    panels: str | None = Field(default=None, description="A panel for each label of this axis.")


def axis_label(method: Method, axis: str) -> str | None:
    """The method's label on an axis of `each`, or on one that every method has."""
    if axis in method.axes:
        return str(method.axes[axis])
    if axis not in _BUILT_IN_AXES:
        return None
    value: Any = method.name if axis == "method" else getattr(method, axis)
    if axis == "optimiser":
        if value is None:
            return "untuned"
        return method.name if method.group == "optimisers" else str(value["name"])
    return None if value is None else str(value["name"] if axis == "model" else value)


def check_views(
    tables: Sequence[TableSpec], figures: Sequence[FigureSpec], methods: Sequence[Method]
) -> None:
    """Raise ViewError for a view that cannot be made. Include any methods that will be skipped."""
    sections: dict[str, Sequence[View]] = {"tables": tables, "figures": figures}
    for section, views in sections.items():
        for place, view in enumerate(views):
            try:
                if view.name.lower() in [earlier.name.lower() for earlier in views[:place]]:
                    raise ViewError(f"two {section} are called '{view.name}'.", ("name",))
                _check_selection(view, methods)
                if chosen := view.select(methods):
                    _check_measures(view, chosen)
                    _check_axes(view, chosen)
                if isinstance(view, TableSpec):
                    _check_against(view, methods)
                    _check_published(view)
            except ViewError as error:
                error.path = (section, place, *error.path)
                raise


def _matching(pattern: str, methods: Sequence[Method]) -> list[Method]:
    exact = [method for method in methods if method.name == pattern]
    return exact or [method for method in methods if fnmatchcase(method.name, pattern)]


def _is_optimiser(name: str) -> bool:
    """Such a name may be absent, so that `--set optimisers=...` does not break a study's views."""
    from optiresp.search import OPTIMISERS

    return name in OPTIMISERS.names()


def _axes_of(methods: Iterable[Method]) -> set[str]:
    return {axis for method in methods for axis in method.axes} | set(_BUILT_IN_AXES)


def _check_selection(view: View, methods: Sequence[Method]) -> None:
    groups = {method.group for method in methods} | {"optimisers"}
    for place, group in enumerate(view.groups):
        if group not in groups:
            message = f"no group is called '{group}'. {suggest(group, groups)}"
            raise ViewError(message, ("groups", place))
    for place, name in enumerate(view.methods):
        if not _matching(name, methods) and not _is_optimiser(name):
            message = f"no method is called '{name}'. {suggest(name, [m.name for m in methods])}"
            raise ViewError(message, ("methods", place))
    for axis, wanted in view.where.items():
        labels = {label for m in methods if (label := axis_label(m, axis)) is not None}
        if not labels:
            message = f"no method has the axis '{axis}'. {suggest(axis, _axes_of(methods))}"
            raise ViewError(message, ("where", axis))
        for label in wanted:
            if label not in labels and not _is_optimiser(label):
                message = f"the axis '{axis}' has no label '{label}'. {suggest(label, labels)}"
                raise ViewError(message, ("where", axis))


def _check_measures(view: View, chosen: Sequence[Method]) -> None:
    if view.metric and view.metrics:
        raise ViewError("give metric or metrics, not both.", ("metric",))
    if view.kind in ("fitness", "convergence") and not any(m.optimiser for m in chosen):
        raise ViewError(f"kind '{view.kind}' needs a method that has an optimiser.", ("kind",))
    if any(method.model for method in chosen):
        return
    if view.kind in ("confusion", "shortcuts", "roc", "pr"):
        raise ViewError(f"kind '{view.kind}' needs a study with data and a model.", ("kind",))
    if {view.metric, *view.metrics} & set(METRICS):
        message = "a study without data has only best_value and seconds to show."
        raise ViewError(message, ("metric" if view.metric else "metrics",))


def _check_axes(view: View, chosen: Sequence[Method]) -> None:
    used = {"rows": view.rows, "columns": view.columns}
    if isinstance(view, FigureSpec):
        single = {"x": view.x, "panels": view.panels}
        used |= {"lines": view.lines} | {key: [axis] for key, axis in single.items() if axis}
    for key, axes in used.items():
        for axis in axes:
            if lacking := [m.name for m in chosen if axis_label(m, axis) is None]:
                remedy = suggest(axis, _axes_of(chosen))
                if len(lacking) < len(chosen):
                    remedy = "Leave it out with groups, methods or where."
                raise ViewError(f"the method '{lacking[0]}' has no axis '{axis}'. {remedy}", (key,))
    if not (used["rows"] or used.get("lines")):
        return
    cells: dict[tuple[str | None, ...], Method] = {}
    for method in chosen:
        cell = tuple(axis_label(method, axis) for axes in used.values() for axis in axes)
        if (other := cells.setdefault(cell, method)) is not method:
            raise ViewError(
                f"the methods '{other.name}' and '{method.name}' fall in the same place. "
                "Add the axis on which they differ, or keep one of them with groups or where.",
                ("rows" if used["rows"] else "lines",),
            )


def _check_against(table: TableSpec, methods: Sequence[Method]) -> None:
    sound = [method.name for method in methods if not method.leaks]
    if table.against is not None and table.against not in sound:
        message = f"no sound method is called '{table.against}'. {suggest(table.against, sound)}"
        raise ViewError(message, ("against",))


def _check_published(table: TableSpec) -> None:
    known = {"metrics": MEASURES, "fitness": FITNESS_STATISTICS}.get(table.kind)
    for place, claim in enumerate(table.published):
        for outer, inner in claim.values.items():
            path = ("published", place, "values", outer)
            for name, value in inner.items() if isinstance(inner, dict) else [("", inner)]:
                if known and name and name not in known:
                    message = f"nothing is called '{name}' here. {suggest(name, known)}"
                    raise ViewError(message, (*path, name))
                shown = (known and name) or table.metric or next(iter(table.metrics), "")
                if shown in METRICS and (message := _wrong_unit(shown, value)):
                    raise ViewError(message, path)


def _wrong_unit(name: str, value: float) -> str:
    metric = METRICS[name]
    if not metric.percent and abs(value) > 1:
        return f"{name} is printed as a fraction, so write {value / 100:g}."
    # An error rate may well be under 1%.
    if metric.percent and metric.higher_is_better and 0 < value < 1:
        return f"{name} is printed as a percentage, so write {value * 100:g}."
    return ""
