"""`recipe: autotune`: a portfolio of pipelines that suits the data, and a space around it.

docs/autotune.md gives the evidence. A method records the values, and not the recipe's name.
"""

from dataclasses import replace
from typing import Any, NamedTuple

from optiresp.data import Dataset
from optiresp.study.file.schema import MethodEntry
from optiresp.study.method import Method
from optiresp.study.plan._planning import Planning
from optiresp.study.plan._weights_at_hand import can_be_had
from optiresp.study.plan.expansion import Draft

# Above these, a matrix of every pair of rows takes too long.
_MOST_ROWS_OF_AN_SVM, _MOST_ROWS_OF_A_KERNEL = 3000, 7000
_MANY_ROWS = 2000

_SETS: list[dict[str, Any]] = [
    {"name": "texture"},
    {"name": "whisper"},
    # The other two limit their own length.
    {"name": "resnet18", "rate": 4000, "audio": {"seconds": 20}},
]
_ZOOMS = (1000, 500, 250)
# Lightly penalised members are a little worse alone, and make the better blend.
_RIDGE = {"model": "ridge", "ridge.alpha": 0.3}
_KERNEL = {"model": "kernel-ridge", "kernel-ridge.alpha": 0.1, "kernel-ridge.width": 3.0}


class _Portfolio(NamedTuple):
    keys: dict[str, Any]
    trusted: list[dict[str, Any]]  # the blend's default
    others: list[dict[str, Any]]


def autotune_keys(planner: Planning, draft: Draft) -> dict[str, Any]:
    """An untuned method takes only the metric that it is judged by."""
    entry, dataset = draft.entry, planner.dataset
    keys: dict[str, Any] = {"metric": ["auc"]}
    if not entry.optimiser:
        return keys
    keys |= {"blend": True, "calibrate": True, "leave_one_out": True, "model": {"name": "svm"}}
    keys |= {"validation": 3 if dataset and len(dataset.items) >= _MANY_ROWS else 5}
    if dataset is None:  # The portfolio waits for the data.
        return keys
    portfolio = _portfolio(planner, dataset)
    if "space" in planner.file.study.model_fields_set | draft.origins.keys():
        return keys | portfolio.keys
    return keys | portfolio.keys | {"start": _start(portfolio, entry)}


def with_trusted(planner: Planning, draft: Draft, method: Method) -> Method:
    """Of the recipe's own starting points, only the first few are the blend's default."""
    if draft.entry.recipe != "autotune" or planner.dataset is None:
        return method
    portfolio = _portfolio(planner, planner.dataset)
    if draft.entry.start != _start(portfolio, draft.entry):
        return method
    return replace(method, trusted=min(len(portfolio.trusted), len(method.start)))


def _start(portfolio: _Portfolio, entry: MethodEntry) -> list[dict[str, Any]]:
    return [*portfolio.trusted, *portfolio.others][: entry.evaluations]


def _portfolio(planner: Planning, dataset: Dataset) -> _Portfolio:
    return _for_audio(planner, dataset) if dataset.table is None else _for_table(len(dataset.items))


def _for_audio(planner: Planning, dataset: Dataset) -> _Portfolio:
    sets = [part for part in _SETS if can_be_had(part)]
    if absent := [part["name"] for part in _SETS if part not in sets]:
        planner.notice(
            f"The pretrained weights of {' and '.join(absent)} are not on this machine and could "
            "not be downloaded, so autotune works offline, without those feature sets. Its model "
            "may be weaker for it."
        )
    # No band reaches above what the poorest recording holds, or the rate would be a feature.
    rate = min(clip.rate for item in dataset.items for clip in item.clips.values())
    highs = [None, *(high for high in _ZOOMS if 2 * high <= rate)]
    small = len(dataset.items) <= _MOST_ROWS_OF_A_KERNEL
    points = [
        {"audio.high": high, "features": part["name"]}
        | (_KERNEL if small and part["name"] == "texture" else _RIDGE)
        for high in highs
        for part in sets
    ]
    space = {
        "audio.high": highs,
        "features": sets,
        "model": [{"name": "ridge", "clip": 5}, *["kernel-ridge"] * small],
    }
    keys: dict[str, Any] = {"space": space, "features": [{"name": "mfcc"}], "audio": {"zoom": True}}
    keys |= {"context": True, "leave_one_out": small, "screen": 0.4}
    return _Portfolio(keys, points[: 2 * len(sets)], points[2 * len(sets) :])


def _for_table(rows: int) -> _Portfolio:
    """The cheap models come first, so that a short time limit still leaves a varied blend."""
    forest = {"max_depth": 24, "max_features": 0.3, "criterion": "gini"}
    boosting = {"learning_rate": 0.06, "max_features": 0.25, "min_samples_leaf": 10}
    boosting |= (
        {"max_iter": 80, "max_leaf_nodes": 6}
        if rows < _MANY_ROWS
        else {"max_iter": 150, "max_leaf_nodes": 24}
    )
    trusted: list[tuple[str, dict[str, Any]]] = [
        ("logistic", {"C": 0.1}),
        ("additive", {"C": 1.0}),
        ("kernel-ridge", {"alpha": 0.3, "width": 2.0}),
        ("svm", {"kernel": "laplacian", "loss": "squared_hinge", "C": 1.0}),
        ("gradient-boosting", boosting),
        ("extra-trees", {"min_samples_leaf": 1, "max_features": 0.3}),
        ("random-forest", forest | {"min_samples_leaf": 2}),
    ]
    others: list[tuple[str, dict[str, Any]]] = [
        ("kernel-ridge", {"alpha": 0.1, "width": 0.8}),
        ("kernel-ridge", {"alpha": 0.03, "width": 3.0}),
        ("logistic", {"C": 10.0}),
        ("extra-trees", {"min_samples_leaf": 3, "max_features": 0.6}),
    ]
    most_rows = {"svm": _MOST_ROWS_OF_AN_SVM, "kernel-ridge": _MOST_ROWS_OF_A_KERNEL}
    models = [name for name, _ in trusted if rows <= most_rows.get(name, rows)]
    points = [
        [
            {"model": name} | {f"{name}.{key}": value for key, value in settings.items()}
            for name, settings in listed
            if name in models
        ]
        for listed in (trusted, others)
    ]
    keys = {"space": {"model": models}, "revised_space": True, "leave_one_out": False}
    return _Portfolio(keys, *points)
