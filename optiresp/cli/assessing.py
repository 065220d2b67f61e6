"""`optiresp evaluate`: an exported model's scores, as text or JSON."""

import json
from math import isfinite

from optiresp.data import describe
from optiresp.evaluation.metrics import METRICS
from optiresp.study.assessment import Assessment


def as_json(found: Assessment) -> str:
    metrics = {
        name: {key: each if isfinite(each) else None for key, each in interval._asdict().items()}
        for name, interval in found.scores.items()
    }
    about = {"method": found.method, "positive": found.positive, "level": 0.95}
    content = {"metrics": metrics, "notices": found.notices, "data": found.dataset.summary()}
    return json.dumps(about | content, indent=2)


def as_text(found: Assessment) -> str:
    positive = f", with '{found.positive}' as the positive class" if found.positive else ""
    lines = [describe(found.dataset.summary(), short=True), ""]
    room = max(20, *(len(METRICS[name].label) for name in found.scores))
    lines += [f"Scores of {found.method}{positive}", f"  {'':{room}}{'Value':>9}  95% interval"]
    for name, interval in found.scores.items():
        style = ".1%" if METRICS[name].percent else ".3f"
        value, low, high = (format(v, style) if isfinite(v) else "undefined" for v in interval)
        ends = f"  {low} to {high}" * isfinite(interval.low)
        lines.append(f"  {METRICS[name].label:{room}}{value:>9}{ends}")
    lines.append("The intervals are for this one model, on new subjects like these.")
    return "\n".join(lines + [f"Note: {notice}" for notice in found.notices])
