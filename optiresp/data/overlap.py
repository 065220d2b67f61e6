"""Which items of one data set were already in another: by subject, or as a copy or near-copy."""

import json
from base64 import b64decode, b64encode
from contextlib import closing
from dataclasses import dataclass, field
from hashlib import blake2b
from pathlib import Path

import numpy as np

from optiresp._support.storage import replacing
from optiresp.data.audit import near_copies
from optiresp.data.audit.probes import Prober
from optiresp.data.dataset import Dataset
from optiresp.data.sheets.cells import identity, listed
from optiresp.data.threads import quiet

# Where more rows than this coincide within one table, equal rows are no sign of a copy.
_MOST_COINCIDING = 0.1


@dataclass(frozen=True)
class Traces:
    """Enough of a data set to know its items again. No sound or feature can be had from it."""

    subjects: list[str]
    names: dict[str, str] = field(default_factory=dict)  # by the digest of a file or a row
    landmarks: dict[str, str] = field(default_factory=dict)  # by a file's digest, in Base64

    @classmethod
    def of(cls, dataset: Dataset) -> "Traces":
        subjects = sorted({item.subject for item in dataset.items} - {""})
        names = {
            digest: item.recording or item.name
            for item, digests in zip(dataset.items, _digests(dataset), strict=True)
            for digest in digests
        }
        if dataset.table is not None:
            telling = len(names) >= (1 - _MOST_COINCIDING) * len(dataset.items)
            return cls(subjects, names if telling else {})
        files = {clip.digest: clip.path for item in dataset.items for clip in item.clips.values()}
        with closing(Prober(None, quiet)) as prober:
            probes = prober.probes(files)
        return cls(
            subjects, names, {key: b64encode(probes[key].landmarks).decode() for key in files}
        )

    @classmethod
    def read(cls, path: Path) -> "Traces":
        return cls(**json.loads(path.read_bytes()))

    def write(self, path: Path) -> None:
        with replacing(path) as scratch:
            scratch.write_text(json.dumps(vars(self)), encoding="utf-8")


def shared_items(known: Traces, dataset: Dataset) -> dict[str, str]:
    """The items of `dataset` that `known` has too, each with the reason."""
    subjects = {identity(subject) for subject in known.subjects}
    originals = {digest: f"copy: it is the same as {name}" for digest, name in known.names.items()}
    if known.landmarks:
        own = Traces.of(dataset).landmarks
        digests = [*known.landmarks, *own]
        marks = [b64decode(text) for text in (*known.landmarks.values(), *own.values())]
        for first, second in near_copies.find(marks):
            if first < len(known.landmarks) <= second:
                reason = f"near-copy: it matches {known.names[digests[first]]}"
                originals.setdefault(digests[second], reason)
    reasons = {}
    for item, item_digests in zip(dataset.items, _digests(dataset), strict=True):
        if copied := [originals[digest] for digest in item_digests if digest in originals]:
            reasons[item.name] = copied[0]
        elif item.subject and identity(item.subject) in subjects:
            reasons[item.name] = f"subject: {item.subject}"
    # Whoever gave a copied recording is in both sets, under whatever name.
    copies = {item.group: item.name for item in dataset.items if item.name in reasons}
    for item in dataset.items:
        if item.group in copies:
            reasons.setdefault(item.name, f"tied: it goes with {copies[item.group]}")
    return reasons


def kept_apart(known: Traces, dataset: Dataset, *, keep_shared: bool) -> tuple[Dataset, str]:
    """`dataset` without what `known` has too, and a notice that names that; empty if nothing."""
    if not (reasons := shared_items(known, dataset)):
        return dataset, ""
    details: dict[str, list[str]] = {"subject": [], "copy": [], "near-copy": [], "tied": []}
    for name, reason in reasons.items():
        kind, _, detail = reason.partition(": ")
        details[kind].append(detail if kind == "subject" else name)
    words = {"subject": "subjects", "copy": "copies", "near-copy": "near-copies"}
    found = "; ".join(
        f"{words[kind]} {listed(list(dict.fromkeys(details[kind])), 10)}"
        for kind in words
        if details[kind]
    )
    notice = f"{len(reasons):,} of {len(dataset.items):,} items of {dataset.name} go with the "
    notice += f"training data: {found}. "
    rest = dataset.without({name: f"also in training: {why}" for name, why in reasons.items()})
    if keep_shared or len(rest.classes) < len(dataset.classes):
        why = "" if keep_shared else "A class would have no item without them. "
        return dataset, f"{notice}{why}They are scored too, which flatters the scores."
    remedy = (
        " If these are other people with the same ids, set the option keep_shared of this data."
    ) * bool(details["subject"])
    return rest, f"{notice}They are left out of the scores.{remedy}"


def _digests(dataset: Dataset) -> list[list[str]]:
    if dataset.table is None:
        return [[clip.digest for clip in item.clips.values()] for item in dataset.items]
    # Five digits, so that a row is known again after a spreadsheet has rounded it a little.
    rows = (" ".join(np.char.mod("%.5g", row + 0.0)) for row in dataset.table)
    return [[blake2b(row.encode(), digest_size=8).hexdigest()] for row in rows]
