"""Whether a study's tables and figures can be made from its methods."""

from collections.abc import Iterable, Sequence

from optiresp.data.layouts import LAYOUTS
from optiresp.errors import InputError, suggest
from optiresp.evaluation.metrics import METRICS
from optiresp.study.file.views import (
    _CLINICAL_KINDS,
    _ON_PROBLEMS,
    _PROBLEM_AXES,
    BUILT_IN_AXES,
    CHALLENGE_SCORE,
    DATA_KINDS,
    FITNESS_STATISTICS,
    MEASURES,
    TIMES,
    FigureSpec,
    TableSpec,
    View,
    _is_of_problems,
    _solves_problems,
    axis_label,
    matching,
)
from optiresp.study.method import Method


class ViewError(InputError):
    """`path` leads to the fault in the study file, as in ("tables", 0, "methods", 1)."""

    def __init__(self, message: str, path: tuple[str | int, ...] = ()) -> None:
        super().__init__(message)
        self.path = path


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


def _is_optimiser(name: str) -> bool:
    """Such a name may be absent, so that `--set optimisers=...` does not break a study's views."""
    from optiresp.search import OPTIMISERS

    return name in OPTIMISERS.names()


def _axes_of(methods: Iterable[Method]) -> set[str]:
    return {axis for method in methods for axis in method.axes} | set(BUILT_IN_AXES)


def _check_selection(view: View, methods: Sequence[Method]) -> None:
    groups = {method.group for method in methods} | {"optimisers"}
    for place, group in enumerate(view.groups):
        if group not in groups:
            message = f"no group is called '{group}'. {suggest(group, groups)}"
            raise ViewError(message, ("groups", place))
    for place, name in enumerate(view.methods):
        if not matching(name, methods) and not _is_optimiser(name):
            message = f"no method is called '{name}'. {suggest(name, [m.name for m in methods])}"
            raise ViewError(message, ("methods", place))
    for axis, wanted in view.where.items():
        if _is_of_problems(methods[0], axis):  # checked when the problems are listed
            continue
        labels = {label for m in methods if (label := axis_label(m, axis)) is not None}
        if not labels:
            message = f"no method has the axis '{axis}'. {suggest(axis, _axes_of(methods))}"
            raise ViewError(message, ("where", axis))
        for label in wanted:
            if label not in labels and not _is_optimiser(label):
                message = f"the axis '{axis}' has no label '{label}'. {suggest(label, labels)}"
                raise ViewError(message, ("where", axis))


def _is_held_out(name: str | None) -> bool:
    return name in METRICS or name == CHALLENGE_SCORE


def _check_measures(view: View, chosen: Sequence[Method]) -> None:
    if view.metric and view.metrics:
        raise ViewError("give metric or metrics, not both.", ("metric",))
    if view.kind in ("fitness", "convergence") and not any(m.optimiser for m in chosen):
        raise ViewError(f"kind '{view.kind}' needs a method that has an optimiser.", ("kind",))
    asked, key = {view.metric, *view.metrics}, "metric" if view.metric else "metrics"
    if isinstance(view, FigureSpec) and view.kind in _CLINICAL_KINDS:
        return _check_clinical(view, chosen)
    if _solves_problems(chosen[0]):
        return _check_on_problems(view, asked, key)
    if view.kind in ("errors", "boxes", "diversity"):
        raise ViewError(f"kind '{view.kind}' needs a study with `problems`.", ("kind",))
    if asked & set(_ON_PROBLEMS):
        raise ViewError("mean_rank and aocc are measures of a study with `problems`.", (key,))
    if view.kind == "contrast" and not _is_held_out(view.metric or CHALLENGE_SCORE):
        raise ViewError("a contrast needs a held-out metric, such as accuracy.", ("metric",))
    if any(method.model for method in chosen):
        return
    if view.kind in ("confusion", "shortcuts", "roc", "pr", "contrast", *DATA_KINDS):
        raise ViewError(f"kind '{view.kind}' needs a study with data and a model.", ("kind",))
    if any(map(_is_held_out, [view.metric, *view.metrics])):
        message = "a study without data has only best_value and seconds to show."
        raise ViewError(message, ("metric" if view.metric else "metrics",))


def _check_clinical(figure: FigureSpec, chosen: Sequence[Method]) -> None:
    if not any(method.model for method in chosen):
        raise ViewError(f"kind '{figure.kind}' needs a study with data and a model.", ("kind",))
    if figure.metric and figure.metric not in METRICS:
        raise ViewError("an occlusion needs a held-out metric, such as auc.", ("metric",))
    if figure.picks and figure.kind == "errors":
        raise ViewError("the errors are the exported method's. Name it with `export`.", ("kind",))
    if figure.picks and chosen[1:] and figure.kind != "decision-curve":
        raise ViewError(f"kind '{figure.kind}' shows one method. Give each a figure.", ("kind",))


def _check_on_problems(view: View, asked: set[str | None], key: str) -> None:
    if view.kind in ("confusion", "shortcuts", "roc", "pr", *DATA_KINDS):
        raise ViewError(f"kind '{view.kind}' needs a study with data and a model.", ("kind",))
    if asked - {None, *_ON_PROBLEMS, "best_value", *TIMES[:2]}:
        message = "a study with `problems` has mean_rank, aocc, error and seconds to show."
        raise ViewError(message, (key,))
    if view.kind == "comparison" and "best_value" in asked:
        message = "errors on different problems share no scale. Compare by mean_rank or aocc."
        raise ViewError(message, (key,))
    if view.kind == "contrast" and set(_PROBLEM_AXES) & {*view.rows, *view.columns}:
        raise ViewError("a contrast is between methods. Pick its problems with `where`.", ("rows",))
    if isinstance(view, TableSpec) and view.kind == "fitness":
        for unused in (name for name in ("published", "methods_in") if getattr(view, name)):
            message = f"with `problems`, this table has rows for each function, and no {unused}."
            raise ViewError(message, (unused,))


def _check_axes(view: View, chosen: Sequence[Method]) -> None:
    used = {"rows": view.rows, "columns": view.columns}
    if isinstance(view, FigureSpec):
        single = {"x": view.x, "panels": view.panels}
        used |= {"lines": view.lines} | {key: [axis] for key, axis in single.items() if axis}
        if view.normalise not in (None, view.panels, *view.rows, *view.columns):
            known = ", ".join(axis for own in used.values() for axis in own)
            raise ViewError(f"name one of the figure's own axes: {known}.", ("normalise",))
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
    if table.kind == "contrast":
        return _check_contrast(table, table.select(methods))
    among = table.select(methods) if table.kind == "errors" else methods
    leak_free = [method.name for method in among if not method.leaks]
    if table.kind == "errors" and table.against not in (None, *leak_free):
        message = f"the table has no method '{table.against}'. {suggest(table.against, leak_free)}"
        raise ViewError(message, ("against",))
    if table.against is not None and table.against not in leak_free:
        message = (
            f"no leak-free method is called '{table.against}'. {suggest(table.against, leak_free)}"
        )
        raise ViewError(message, ("against",))


def _check_contrast(table: TableSpec, chosen: Sequence[Method]) -> None:
    if len(table.columns) > 1:
        raise ViewError("a contrast is along one axis. Move the others to rows.", ("columns",))
    labels = {axis_label(method, table.columns[0]) or "" for method in chosen}
    if chosen and table.against not in labels and not _is_optimiser(table.against or ""):
        message = f"the axis '{table.columns[0]}' has no label '{table.against}'."
        raise ViewError(f"{message} {suggest(table.against, labels)}", ("against",))


def _check_published(table: TableSpec) -> None:
    known = {"metrics": MEASURES, "fitness": FITNESS_STATISTICS}.get(table.kind)
    for place, claim in enumerate(table.published):
        if claim.layout and claim.layout not in (layouts := LAYOUTS.names()):
            message = f"no layout is called '{claim.layout}'. {suggest(claim.layout, layouts)}"
            raise ViewError(message, ("published", place, "layout"))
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
