"""Which of the libraries that were installed took part in a study."""

import json
import re

from optiresp.study.record._benchmark_runs import problems_of
from optiresp.study.record.results import Results

_NETWORKS = r"odec|ensemble|dnn|lstm|rbf|mlp|rnn|cnn|resnet|keras|tensorflow"


def libraries_used(results: Results) -> list[str]:
    """Of `results.versions`. One that is not known to be optional counts as used."""
    parts = list(results.parts.values())
    methods = [method for part in parts for method in part.methods]

    def named(pattern: str, *keys: str) -> bool:
        text = json.dumps([getattr(m, key) for m in methods for key in keys], default=str)
        return bool(re.search(rf"(?<![a-z])(?:{pattern})", text.lower()))

    data = any(part.data for part in parts)
    audio = any(method.features for method in methods)
    items = [name.lower() for part in parts for name in part.items["item"]]
    # The user's own model may be made with either.
    networks = named(rf"(?:{_NETWORKS})", "model", "choices") or named(r"[^\"]*\.py:", "model")
    suites = {problem["suite"] for problem in problems_of(results)} if results.problems else set()
    used = {
        "scikit-learn": data,
        "imbalanced-learn": any(m.smote or "smote-before-split" in m.shortcuts for m in methods)
        or named("rusboost", "model"),
        "optuna": named("tpe|cmaes|nsga2|qmc|optuna", "optimiser")
        or any(m.pruner for m in methods),
        "minionpy": named("minionpy", "optimiser") or any(s.startswith("cec") for s in suites),
        "mealpy": named('mealpy|[^"]*\\.py:', "optimiser"),
        "niapy": named('niapy|[^"]*\\.py:', "optimiser"),
        "cmaes": named("cmaes", "optimiser"),
        "tensorflow": networks,
        "keras": networks and named(r"cnn|resnet|keras|[^\"]*\.py:", "model"),
        "librosa": audio,
        "soundfile": audio,
        "soxr": audio,
        "av": audio and any(re.search(r"\.(?!wav|flac)[a-z]\w{1,3}\b", name) for name in items),
        "mlflow": (results.settings.get("tracking") or {}).get("enabled", True),
        "ioh": "cec2022-ioh" in suites
        or ("cec2022" in suites and "minionpy" not in results.versions),
    }
    return [name for name in results.versions if used.get(name, True)]
