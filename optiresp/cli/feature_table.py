"""`optiresp features`: a table that other tools can read, and that `--data` takes back."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from optiresp import data
from optiresp._support.spreadsheet import write_csv
from optiresp.errors import InputError
from optiresp.study.executors import open_workers
from optiresp.study.plan.extraction import extract
from optiresp.study.plan.inputs import Inputs
from optiresp.study.progress import showing_progress


def write_feature_table(
    part: dict[str, Any], source: str, options: dict[str, Any], out: Path, workers: int | None
) -> None:
    features = Inputs([part], []).sets[0]
    if out.is_dir() or not out.parent.is_dir():
        raise InputError(f"'{out}' cannot be written. Give a file's name in a folder that exists.")
    with showing_progress() as progress, open_workers(workers=workers) as pool:
        dataset = data.load(source, workers=workers, progress=progress, **options)
        if dataset.table is not None:
            raise InputError(
                f"'{source}' is a table of features already. Give a set of recordings."
            )
        inputs = Inputs([part], dataset.sounds)
        extracted = extract(dataset.items, [inputs], pool, progress)
        dataset = dataset.without(extracted.left_out)
        columns = _about(dataset.items)
        names = inputs.columns or [
            f"{sound}:{name}" if len(dataset.sounds) > 1 else name
            for sound in dataset.sounds
            for name in features.get_feature_names_out()
        ]
        values = np.reshape(extracted.tables[inputs.key], (len(dataset.items), len(names)))
        write_csv(
            pd.concat([pd.DataFrame(columns), pd.DataFrame(values, columns=names)], axis=1), out
        )
        progress.say(data.describe(dataset.summary(), short=True))
        for item, reason in extracted.left_out.items():
            progress.say(f"Left out: {item}: {reason}")
        progress.say(f"Wrote {len(values):,} rows of {len(names):,} features to {out}")


def _about(items: Sequence[data.Item]) -> dict[str, list[str]]:
    """The manifest's columns, where the items have anything to put in them."""
    columns = {"file": [item.name for item in items]}
    for key in ("label", "subject", "source", "split"):
        if any(values := [getattr(item, key) for item in items]):
            columns[key] = values
    # Without the audio, nothing else would show which rows are near-copies or share a recording.
    if len({item.group for item in items}) < len({item.subject or item.name for item in items}):
        columns["tied_to"] = [item.group for item in items]
    return columns
