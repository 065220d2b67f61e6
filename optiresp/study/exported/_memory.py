"""The part of model.json that is about the training data, which format 2 adds."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from optiresp.data import Dataset
from optiresp.data._asking.memory import hashed_traces, likeness_of, reading_of
from optiresp.errors import InputError
from optiresp.study.record.stored import StoredStudy


def remembered(dataset: Dataset | None, identity: str) -> dict[str, Any]:
    assert dataset is not None
    return {
        "reading": reading_of(dataset),
        "like": likeness_of(dataset),
        "traces": hashed_traces(dataset, identity),
    }


def its_study(folder: Path, identity: str) -> tuple[Path, StoredStudy] | None:
    """The result folder that a model still lies in, and its record."""
    for home in (folder, folder.absolute().parent):
        try:
            stored = StoredStudy.read(home)
        except InputError:
            continue
        if stored.identity == identity:
            return home, stored
    return None


def recalled(folder: Path, about: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """How the data was read, and what it was like. Format 1 leaves both to its result folder."""
    if "reading" in about:
        return about["reading"], about["like"]
    if not (found := its_study(folder, about["identity"])):
        return {}, {}
    options, audit = found[1].settings.get("data"), found[1].data or {}
    options = {**options.get("preferred", {}), **options} if isinstance(options, dict) else {}
    like = {}
    if rates := [int(rate) for rate in audit.get("rates", ())]:
        seconds = [audit["durations"][end] for end in ("min", "max")]
        like = {"rates": [min(rates), max(rates)], "seconds": seconds}
    return options, like
