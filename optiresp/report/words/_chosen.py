"""What a search of whole pipelines chose, in sentences."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from optiresp.features._heard import Audio
from optiresp.report.analysis.evidence import Evidence
from optiresp.report.analysis.measures import listed
from optiresp.report.tables._winners import ALL_DATA, pipeline_of, stage_scores, winners
from optiresp.study.method import Method

_MOST_NAMED = 3
_EARNERS = {
    "audio": "the chosen audio",
    "features": "the chosen features",
    "model": "the chosen model",
    "winner": "the blend",
}


def what_was_chosen(evidence: Evidence, methods: Sequence[Method]) -> list[str]:
    """For the exported method if it has stages, or else the best that has."""
    staged = [method for method in methods if stage_scores(evidence, method)]
    staged = evidence.best_first(staged, evidence.measure_for(None, staged)) if staged else []
    staged.sort(key=lambda method: method.name not in evidence.results.exported)
    said = []
    for method in staged[:1]:
        if method.choices or method.searches_front_end:  # or else every member has the same name
            said.append(_members(evidence, method))
        said.append(_gains(evidence, method))
    return said


def _members(evidence: Evidence, method: Method) -> str:
    found = list(winners(evidence, method))
    exported = found[0][1] == ALL_DATA
    found = found[:1] if exported else found
    shares: dict[str, float] = defaultdict(float)
    for _, _, members in found:
        for member in members:
            audio, features, model = pipeline_of(method, member["params"])
            words = f"{model} on {features} ({audio})" if features else model
            shares[words] += member["weight"] / len(found)
    ranked = sorted(shares.items(), key=lambda pair: -pair[1])
    lead = f"On all the data, {method.name}" if exported else f"Over the folds, {method.name}"
    if len(ranked) == 1:
        return f"{lead} chose {ranked[0][0]}."
    named = [f"{share:.0%} of {words}" for words, share in ranked[:_MOST_NAMED]]
    if rest := ranked[_MOST_NAMED:]:
        others = rest[0][0] if len(rest) == 1 else f"{len(rest)} others"
        named.append(f"{sum(share for _, share in rest):.0%} of {others}")
    return f"{lead} chose a blend: {'; '.join(named[:-1])}; and {named[-1]}."


def _gains(evidence: Evidence, method: Method) -> str:
    means = {stage: _mean(each) for stage, each in stage_scores(evidence, method).items()}
    if not (method.blend or method.ensemble > 1):
        del means["winner"]
    gains = [f"{means[now] - means[was]:+.3f} by {_EARNERS[now]}" for was, now in pairwise(means)]
    start = f"The AUC of {method.name} is {means['untuned']:.3f} before its search"
    return f"{start}, and is then changed {listed(gains)}."


def _mean(values: np.ndarray) -> float:
    known = values[~np.isnan(values)]
    return float(known.mean()) if len(known) else np.nan


def how_it_searched(method: Method) -> str:
    """A clause for the methods section; empty if there is nothing of the kind to say."""
    own = Audio.of(method.audio).words()
    parts = [name for name in method.space if name.startswith(("audio.", "features."))]
    parts += [f"the {key} ({', '.join(values)})" for key, values in method.choices.items()]
    clauses = [f"each clip was first taken {own}"] * (own != "as recorded")
    clauses += [f"the search also chose {listed(parts, most=8)}"] * bool(parts)
    clauses += [
        "ridge models were validated by leaving out each subject in turn"
    ] * method.leave_one_out
    clauses += [
        f"a front end was dropped if, on {method.screen:.0%} of the training rows, its AUC was two "
        "standard errors below the best starting point's"
    ] * bool(method.screen)
    return "; ".join(clauses)
