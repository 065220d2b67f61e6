"""A benchmark study's runs, each with its problem and its measures: what runs.csv holds."""

from typing import Any

import numpy as np
import pandas as pd

from optiresp.study.record.results import Results

FROM_IOH = (
    "The suite cec2022-ioh is CEC 2022 as ioh computes it. Its F3, F5 and F9 are other functions "
    "than the competition's, so they compare with no published result. Run the study again for "
    "the competition's."
)
_OF_PROBLEM = ["suite", "function", "dimension", "instance"]


def problems_of(results: Results) -> list[dict[str, Any]]:
    """`results.problems`, with a CEC 2022 that is not the competition's under another name."""
    from optiresp.search.problems.cec import _is_from_ioh

    if not any(map(_is_from_ioh, results.problems)):
        return results.problems
    return [
        each | {key: each[key].replace("cec2022", "cec2022-ioh") for key in ("suite", "name")}
        for each in results.problems
    ]


def benchmark_runs(results: Results) -> pd.DataFrame:
    """In the order of `results.runs`. `fold` is the problem's place in `results.problems`."""
    from optiresp.search.problems._watching import LEAST_ERROR, aocc

    runs, listed = results.runs, problems_of(results)
    folds = runs["fold"].to_numpy(int)
    problems = pd.DataFrame(listed, columns=_OF_PROBLEM).iloc[folds].reset_index(drop=True)
    errors = runs["best_value"].to_numpy(float, copy=True)
    by_rule = np.array([p["suite"].startswith("cec") and "source" not in p for p in listed], bool)
    errors[by_rule[folds] & (errors < LEAST_ERROR)] = 0
    areas = np.array([details.get("aocc", np.nan) for details in runs["details"]], dtype=float)
    # A run that did not store its area kept every improvement.
    has_optimum = np.array([each.get("optimum", 0) is not None for each in listed], bool)
    if len(lacking := np.flatnonzero(np.isnan(areas) & has_optimum[folds])):
        trials, key = results.trials, ["method", "repeat", "fold"]
        rows = trials.groupby(key, observed=True).indices
        numbers, values = trials["number"].to_numpy(int), trials["value"].to_numpy(float)
        own = runs[[*key, "evaluations"]].iloc[lacking].itertuples(index=False)
        for place, (*run, evaluations) in zip(lacking, own, strict=True):
            areas[place] = aocc(numbers[rows[tuple(run)]], values[rows[tuple(run)]], evaluations)
    return pd.DataFrame(
        {
            "method": runs["method"].to_numpy(),
            **problems,
            "repeat": runs["repeat"].to_numpy(int),
            "error": errors,
            "aocc": areas,
            "evaluations": runs["evaluations"].to_numpy(int),
            "fold": folds,
        }
    )
