"""The settings that an optimiser has by default, which a paper must give though no study does."""

from collections.abc import Sequence
from dataclasses import fields
from typing import Any

from optiresp.search.checks import parameters_of
from optiresp.search.optimisers import OPTIMISERS, get_optimiser
from optiresp.search.optimisers.adapted._of_minionpy import MinionAlgorithm
from optiresp.search.optimisers.adapted.adapter import Adapted
from optiresp.search.optimisers.adapted.function import Function, _meaning
from optiresp.study.method import Method


def describe_own(methods: Sequence[Method]) -> dict[str, dict[str, Any]]:
    """By name, for each optimiser that is not built in. A setting that a method gives wins."""
    about: dict[str, dict[str, Any]] = {}
    for method in methods:
        if (part := method.optimiser) and _is_own(part["name"]):
            settings = _settings(get_optimiser(part, population=method.population))
            own = about.setdefault(part["name"], {"settings": {}})["settings"]
            own |= {key: v for key, v in settings.items() if key not in part and _is_plain(v)}
    return about


def _is_own(name: str) -> bool:
    if name.lower() not in OPTIMISERS.names():
        return True
    return not OPTIMISERS.get(name).__module__.startswith("optiresp.")


def _settings(optimiser: Any) -> dict[str, Any]:
    if not isinstance(optimiser, Adapted):
        names = [f.name for f in fields(optimiser) if f.repr and f.name != "population"]
        return {name: getattr(optimiser, name) for name in names}
    defaults = {}
    if isinstance(optimiser, MinionAlgorithm):  # its library's version says what its defaults are
        return {}
    if isinstance(optimiser, Function) or isinstance(optimiser.source, type):
        # What the search provides, such as the iterations, is not at its default.
        defaults = {
            name: each.default
            for name, each in parameters_of(optimiser.source).items()
            if each.default is not None and _is_plain(each.default) and not _meaning(name)
        }
    return defaults | dict(optimiser.settings)


def _is_plain(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return all(map(_is_plain, value))
    return value is None or isinstance(value, bool | int | float | str)
