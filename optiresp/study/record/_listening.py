"""listening.json: what the report shows of the audio once the runs have ended.

It holds the spectrograms and paths of the worst errors, and the losses of each `occlusion`.
"""

import json
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, zip_longest
from pathlib import Path
from typing import Any

from optiresp._support.storage import replacing
from optiresp.study.method import Method
from optiresp.study.record._winning import winning_method
from optiresp.study.record.exhibits import _packed, _unpacked
from optiresp.study.record.results import Results

LISTENING = "listening.json"
_MOST_ERRORS = 6


@dataclass(frozen=True)
class Mistake:
    item: str
    label: str
    predicted: str
    probability: float  # of the true class; a mean, if there are repeats


def method_shown(results: Results, asked: list[Method] | None = None) -> Method | None:
    """The first that a figure asks for; or else the exported one, or the one that would be."""
    done = set(results.runs["method"])
    winner = None if asked or not done else winning_method(results)
    options = asked or [*filter(None, [winner]), *results.methods]
    return next((method for method in options if method.name in done), None)


def worst_errors(results: Results, method: Method) -> list[Mistake]:
    """The surest mistakes of each class in turn, and no subject twice."""
    rows = results.predictions
    rows = rows[(rows["method"] == method.name) & rows["item"].isin(results.items["item"])]
    truth = sum(rows[f"p_{name}"] * (rows["label"] == name) for name in results.classes)
    rows = rows.assign(truth=truth, wrong=rows["label"] != rows["predicted"])
    means = rows.groupby("item")[["truth", "wrong"]].transform("mean")
    rows = rows.assign(truth=means["truth"])[rows["wrong"] & (means["wrong"] >= 0.5)]
    rows = rows.assign(who=rows["subject"].where(rows["subject"] != "", rows["item"]))
    rows = rows.sort_values(["truth", "item"]).drop_duplicates("who")
    by_class = [
        [Mistake(*row) for row in own[["item", "label", "predicted", "truth"]].to_numpy()[:9]]
        for _, own in rows.groupby("label", sort=False)
    ]
    taken = list(filter(None, chain(*zip_longest(*by_class))))[:_MOST_ERRORS]
    positive = (results.data or {}).get("positive")
    return sorted(taken, key=lambda each: (each.label != positive, each.label, each.probability))


def write_listening(content: dict[str, Any], folder: Path) -> None:
    with replacing(folder / LISTENING) as scratch:
        scratch.write_text(json.dumps(content, default=_packed), encoding="utf-8")


def read_listening(folder: Path) -> dict[str, Any]:
    """`sounds`, by item, and `occlusions`. A file that is absent or damaged has neither."""
    with suppress(OSError, ValueError, LookupError, TypeError):
        found = json.loads((folder / LISTENING).read_bytes(), object_hook=_unpacked)
        return {"sounds": dict(found["sounds"]), "occlusions": list(found["occlusions"])}
    return {"sounds": {}, "occlusions": []}
