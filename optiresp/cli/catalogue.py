"""`optiresp list`: every name that a study can use, each with a line on what it is."""

import inspect
import json
import re
import textwrap
from collections.abc import Callable, Mapping
from pathlib import Path

import yaml

from optiresp._support.registry import Registry
from optiresp.data import LAYOUTS, NAMED_SETS
from optiresp.errors import InputError, suggest
from optiresp.evaluation.metrics import METRICS
from optiresp.features import FEATURE_SETS
from optiresp.models import MODELS
from optiresp.search.optimisers import OPTIMISERS
from optiresp.search.problems import SUITES
from optiresp.study.file.shipped import shipped_studies
from optiresp.study.method import SHORTCUTS

# Importing every part takes seconds, so the built-in ones' lines are kept here too.
_INDEX = Path(__file__).with_name("summaries.json")
_INDEXED = {"optimisers": OPTIMISERS, "features": FEATURE_SETS, "models": MODELS}


def _index_text() -> str:
    """What `python -m docs.write_reference` writes to the index."""
    index = {}
    for kind, registry in _INDEXED.items():
        found = _summaries(registry)
        index[kind] = {name: found[name].partition("\n")[0] for name in registry.built_in}
    return json.dumps(index, indent=1, ensure_ascii=False) + "\n"


def _from_index(kind: str) -> dict[str, str]:
    return _summaries(_INDEXED[kind], json.loads(_INDEX.read_bytes())[kind])


def _summaries(registry: Registry, known: Mapping[str, str] | None = None) -> dict[str, str]:
    summaries = {}
    for name in registry.names():
        if known and name in known:
            summaries[name] = known[name]
            continue
        try:
            part = registry.get(name)
        except InputError as error:  # one broken plug-in must not hide the rest
            summaries[name] = f"(unusable: {error})"
            continue
        summary = getattr(part, "summary", None)
        summaries[name] = summary if isinstance(summary, str) else inspect.getdoc(part) or ""
    return summaries


def _studies() -> dict[str, str]:
    return {name: _description(path) for name, path in sorted(shipped_studies().items())}


def _description(study: Path) -> str:
    """Only that key is parsed, since the papers' published tables take long."""
    found = re.search(r"^description:.*(\n +.*)*", study.read_text(encoding="utf-8"), re.MULTILINE)
    return str(yaml.safe_load(found[0])["description"]) if found else ""


def _suites() -> dict[str, str]:
    sizes = {name: len(settings.get("functions", ())) for name, settings in SUITES.items()}
    return {name: f"{size} functions" if size else "Tuning tasks" for name, size in sizes.items()}


_KINDS: dict[str, Callable[[], dict[str, str]]] = {
    "studies": _studies,
    "optimisers": lambda: _from_index("optimisers"),
    "features": lambda: _from_index("features"),
    "models": lambda: _from_index("models"),
    "data": lambda: _summaries(NAMED_SETS),
    "layouts": lambda: _summaries(LAYOUTS),
    "metrics": lambda: {name: metric.label for name, metric in METRICS.items()},
    "shortcuts": lambda: SHORTCUTS,
    "problems": _suites,
}
# What a study can also name, and no registry lists.
_OTHERS = {
    "optimisers": (
        "Also algorithms of minionpy, mealpy, NiaPy, SciPy or Optuna, such as minionpy:LSHADE or "
        "mealpy.swarm_based.GWO:OriginalGWO, or your own, as file.py:name."
    ),
    "problems": "Also your own, as file.py:PROBLEMS.",
    "features": "Also your own function of (signal, rate), as file.py:name.",
    "models": (
        "Also any scikit-learn classifier, such as xgboost:XGBClassifier, or your own function "
        "that builds a Keras network, as net.py:build."
    ),
}


def listing(kind: str | None, width: int) -> str:
    wanted = kind and kind.lower().replace("optimizer", "optimiser")
    if wanted and wanted not in _KINDS:
        raise InputError(f"there is no kind '{kind}'. {suggest(kind, _KINDS)}")
    sections = []
    for title in [wanted] if wanted else _KINDS:
        summaries = _KINDS[title]()
        margin = max(map(len, summaries), default=0) + 4
        lines = [
            textwrap.fill(
                summary.partition("\n")[0] or "-",
                max(width, margin + 30),
                initial_indent=f"  {name}".ljust(margin),
                subsequent_indent=" " * margin,
            )
            for name, summary in summaries.items()
        ]
        if title in _OTHERS:
            lines += textwrap.wrap(
                _OTHERS[title], max(width, 50), initial_indent="  ", subsequent_indent="  "
            )
        sections.append("\n".join([title.capitalize(), *lines]))
    return "\n\n".join(sections)
