"""The names, parameters and tags by which a reader finds and compares runs in MLflow's UI."""

import re
from dataclasses import asdict
from typing import Any

from optiresp.study._traits import TRAITS
from optiresp.study.method import Method
from optiresp.study.record.results import Results
from optiresp.study.tracking import _problems
from optiresp.study.tracking.entries import (
    BUDGETS_TAG,
    COLOUR_TAG,
    CURVE,
    DESCRIPTION_TAG,
    NAME_LENGTH,
    as_params,
    as_text,
    digest,
)

# The UI picks by a hash of the run's id, and often gives three blues.
_COLOURS = (
    "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000",
    "#882255", "#332288",
)  # fmt: skip
_MOST_VARIABLES = 50  # settings.json has them all
_SEARCH = ("evaluations", "population", "patience", "pruner", "time_limit", "constraints")
_PIPELINE = (
    "sounds",
    "columns",
    "select",
    "smote",
    "split",
    "folds",
    "train_share",
    "audio",
    "blend",
    "covariates",
)


def _is_synthetic(results: Results) -> bool:
    return bool(results.data and results.data.get("synthetic"))


def study_name(results: Results) -> str:
    name = as_text(results.name, NAME_LENGTH)
    return f"{name} (synthetic data)" if _is_synthetic(results) else name


def method_name(method: Method, place: str = "") -> str:
    # The label leads, because the UI cuts long names at the end.
    name = ("[leaky] " if method.leaks else "") + as_text(method.name, NAME_LENGTH - 60)
    return as_text(f"{name}, {place}", NAME_LENGTH) if place else name


def fold_name(results: Results, repeat: int, fold: int) -> str:
    if not TRAITS[results.kind].has_data and not results.problems:
        return f"repeat {repeat}"
    name = results.problems[fold]["name"] if results.problems else f"fold {fold}"
    return f"repeat {repeat}, {name}" if results.repeats > 1 else name


def dataset(results: Results) -> dict[str, str] | None:
    """For the UI's Dataset column, which stands beside every method's numbers."""
    if not results.data:
        return None
    name = as_text(results.data["name"], NAME_LENGTH)
    if _is_synthetic(results) and "synthetic" not in name:
        name = f"synthetic: {name}"
    return {"name": name, "digest": str(results.data["digest"])[:8]}


def study_params(results: Results) -> dict[str, str]:
    """Only what lasts as long as the journal does; study.yaml has the rest."""
    params = {"study": results.name, "kind": results.kind, "seed": results.settings.get("seed")}
    if results.data:
        params["data_digest"] = results.data["digest"]
    return as_params(params)


def data_tags(results: Results) -> dict[str, str]:
    data = dataset(results)
    return {"data": data["name"], "synthetic": as_text(_is_synthetic(results))} if data else {}


def study_tags(results: Results) -> dict[str, str]:
    lines = [results.settings.get("description") or "", *results.notices]
    if _is_synthetic(results):
        lines.append("The data is synthetic: these numbers say nothing about real recordings.")
    if any(method.leaks for method in results.methods):
        lines.append("Runs marked [leaky] use a shortcut that inflates their scores.")
    lines.append("Under Artifacts, report.html says which differences are more than noise.")
    # The UI reads a description as Markdown.
    text = "\n\n".join(re.sub(r"([\\`*_\[\]<>#|~])", r"\\\1", as_text(x)) for x in lines if x)
    return {
        "level": "study",
        "progress": f"{len(results.runs)} of {results.planned_runs}",
        "mlflow.source.name": f"optiresp {results.versions.get('optiresp', '')}".strip(),
        "mlflow.source.type": "LOCAL",
        DESCRIPTION_TAG: as_text(text, 5000),
        **data_tags(results),
    }


def method_tags(results: Results, method: Method, level: str) -> dict[str, str]:
    tags = {"level": level, "method": as_text(method.name), **data_tags(results)}
    if TRAITS[results.kind].has_data:
        tags["protocol"] = f"leaky: {method.leaks}" if method.leaks else "sound"
    if level == "method":
        tags["group"] = as_text(method.group)
        tags["compared"] = as_text(_is_compared(results, method))
        tags[COLOUR_TAG] = _COLOURS[results.methods.index(method) % len(_COLOURS)]
    # A fold's numbers follow from its own search, and a method's contrasts from its rivals' too.
    own = [each for each in results.methods if each.name in (method.name, method.search_of)]
    if level != "trial" and (raised := budgets(results.methods if level == "method" else own)):
        tags[BUDGETS_TAG] = as_text("; ".join(raised))
    return tags


def _is_compared(results: Results, method: Method) -> bool:
    """Whether the saved view shows it. NAME-single is NAME's search, and variants crowd it."""
    rivals = sum(each.group == "optimisers" for each in results.methods)
    crowded = bool(results.problems) and rivals > 1 and len(results.methods) > len(_COLOURS)
    return not method.search_of and (method.group == "optimisers" or not crowded)


def budgets(methods: list[Method]) -> list[str]:
    """Such as `20, 50`, for each way in which a budget has been changed."""
    changed = ([*m.earlier_budgets, m.evaluations] for m in methods if m.earlier_budgets)
    return sorted({", ".join(map(str, each)) for each in changed})


def headline_metrics(results: Results) -> list[str]:
    """What the saved view charts first."""
    curve = [CURVE] if any(method.optimiser for method in results.methods) else []
    return [*curve, *TRAITS[results.kind].headline, *_problems.function_metrics(results)]


def curve_title(results: Results) -> str:
    if results.problems:
        return _problems.curve_title(results)
    aims = dict.fromkeys(method.objectives[0] for method in results.methods if method.optimiser)
    aim = ("validation " if results.data else "") + " or ".join(aims)
    kind = TRAITS[results.kind]
    return as_text(f"Best {aim} so far, by evaluation (median over {kind.unit}s)", NAME_LENGTH)


def _part(role: str, part: dict[str, Any] | None) -> dict[str, Any]:
    settings = (part or {}).items()
    return {role if key == "name" else f"{role}.{key}": value for key, value in settings}


def method_params(results: Results, method: Method) -> dict[str, str]:
    fields = asdict(method)
    params = {"seed": results.settings.get("seed"), "repeats": results.repeats}
    params |= _part("optimiser", method.optimiser) | _part("model", method.model)
    params |= {f"axis.{axis}": label for axis, label in method.axes.items()}
    if method.optimiser:
        params |= {name: fields[name] for name in _SEARCH if fields[name]}
        goals = zip(method.directions, method.objectives, strict=False)
        params["goal"] = ", ".join(f"{direction} {objective}" for direction, objective in goals)
        variables = list(method.space.items())[:_MOST_VARIABLES]
        params |= {f"space.{name}": spec for name, spec in variables}
    if TRAITS[results.kind].has_data:
        params |= {name: fields[name] for name in _PIPELINE if fields[name]}
        params |= {"unit": method.unit, "pool": method.pool} if method.unit == "subject" else {}
        params["features"] = " + ".join(str(part["name"]) for part in method.features)
        for part in method.features:
            settings = {key: value for key, value in part.items() if key != "name"}
            params |= _part(f"features.{part['name']}", settings)
        if method.optimiser:
            params["validation"] = method.validation
    elif results.problems:
        # A rank changes with the rivals and the problems, and the run must then be replaced.
        # So must one whose curve is of another kind, as MLflow cannot take a point back.
        params["problems"] = f"{method.folds}: {digest([p['name'] for p in results.problems])}"
        params["evaluations"] = method.by_dimension or method.evaluations
        params["ranked_among"] = f"{len(results.methods)}: " + ", ".join(
            sorted(rival.name for rival in results.methods)
        )
    elif method.objective:
        params["objective"] = method.objective
    return as_params(params)
