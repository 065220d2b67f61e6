"""A study's searches as IOHprofiler's files, which IOHanalyzer and iohinspector read."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from optiresp._support.storage import replacing
from optiresp.errors import InputError
from optiresp.study.method import Method, settings_of
from optiresp.study.record._benchmark_runs import problems_of
from optiresp.study.record.results import Results
from optiresp.study.record.scores import RUN

_FORMAT = "0.3.18"  # the release of IOHexperimenter whose files these follow
_Function = tuple[str, str | int]  # the suite, and the function's number or name
_Run = tuple[dict[str, Any], str]  # its entry in the JSON file, and its lines in the data file


def write_iohprofiler(results: Results, folder: Path) -> int:
    """A folder for each method, with files for each function. Returns the number of runs."""
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(
            f"'{folder}' is not empty, and its runs would mix with these. Give a new --out."
        )
    found: dict[tuple[str, _Function], dict[int, list[_Run]]] = {}
    for name, problem, run in _runs(results):
        function = (problem["suite"], problem["function"])
        found.setdefault((name, function), {}).setdefault(problem["dimension"], []).append(run)
    if not found:
        raise InputError(
            f"'{results.folder}' holds no finished search, so there is nothing to export."
        )
    numbers = _numbers([function for _, function in found])
    methods = {method.name: (place, method) for place, method in enumerate(results.methods, 1)}
    for (name, function), scenarios in found.items():
        place, method = methods[name]
        home = folder / f"{place}-{_file_name(name)}"
        _write_function(home, method, function, numbers[function], scenarios)
    return sum(len(runs) for scenarios in found.values() for runs in scenarios.values())


def _runs(results: Results) -> Iterator[tuple[str, dict[str, Any], _Run]]:
    """A tuning study's function is its data set or objective, and its instances are the folds."""
    for name, part in results.parts.items():
        trials, problems = part.trials, problems_of(part)
        methods = {method.name: method for method in part.methods if method.optimiser}
        rows = trials.groupby(RUN, observed=True).indices
        numbers, values = trials["number"].to_numpy(int), trials["value"].to_numpy(float)
        for method, repeat, fold, spent in part.runs[[*RUN, "evaluations"]].itertuples(index=False):
            if method not in methods:
                continue
            size = sum(variable.get("length", 1) for variable in methods[method].space.values())
            own = {"suite": results.name, "function": name or results.name, "dimension": size}
            problem = problems[fold] if problems else own | {"instance": fold + 1}
            at, sign = rows[method, repeat, fold], _sign(methods[method])
            best = np.fmin.accumulate(sign * values[at])
            kept = best < np.append(np.inf, np.nan_to_num(best[:-1], nan=np.inf))
            counts, best = (numbers[at][kept] + 1).tolist(), (sign * best[kept]).tolist()
            lines = dict(zip(counts, best, strict=True))
            # A reader knows a new run by its evaluation 1, and a run's length by its last line.
            lines = {1: sign * np.inf} | lines | {int(spent): best[-1]}
            text = "".join(f"{count} {float(value)!r}\n" for count, value in lines.items())
            entry = {"instance": int(problem["instance"]), "evals": int(spent)}
            entry |= {"best": {"evals": counts[-1], "y": best[-1], "x": []}}  # type: ignore[dict-item]
            yield method, problem, (entry, f"evaluations raw_y\n{text}")


def _sign(method: Method) -> int:
    return 1 if method.directions[0] == "minimise" else -1


def _numbers(functions: list[_Function]) -> dict[_Function, int]:
    """IOHprofiler knows a function by its number alone, so a second suite's begin at 101."""
    by_suite: dict[str, list[str | int]] = {}
    for suite, function in dict.fromkeys(functions):
        by_suite.setdefault(suite, []).append(function)
    numbers: dict[_Function, int] = {}
    for suite, own in by_suite.items():
        first = -(-max(numbers.values(), default=0) // 100) * 100
        for place, function in enumerate(own, 1):
            numbers[suite, function] = first + (function if isinstance(function, int) else place)
    return numbers


def _write_function(
    home: Path, method: Method, function: _Function, number: int, scenarios: dict[int, list[_Run]]
) -> None:
    suite, own = function
    name = f"{suite}-{'f' * isinstance(own, int)}{own}"
    stem, listed = f"f{number}_{_file_name(name)}", []
    (home / f"data_{stem}").mkdir(parents=True, exist_ok=True)
    for dimension, runs in scenarios.items():
        path = f"data_{stem}/IOHprofiler_f{number}_DIM{dimension}.dat"
        _write(home / path, "".join(text for _, text in runs))
        listed.append({"dimension": dimension, "path": path, "runs": [entry for entry, _ in runs]})
    settings = ", ".join(f"{k}={v}" for k, v in settings_of(method.optimiser or {}).items())
    content = {
        "version": _FORMAT,
        "suite": suite,
        "function_id": number,
        "function_name": name,
        "maximization": _sign(method) < 0,
        "algorithm": {"name": method.name, "info": settings},
        "attributes": ["evaluations", "raw_y"],
        "scenarios": listed,
    }
    _write(home / f"IOHprofiler_{stem}.json", json.dumps(content))


def _file_name(name: str) -> str:
    return re.sub(r"[^A-Za-z0-9]+", "-", name).strip("-")[:60]


def _write(path: Path, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8")
