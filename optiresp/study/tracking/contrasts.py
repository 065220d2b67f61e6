"""Each method's rows of contrasts.csv, as its MLflow run shows them."""

import io
from typing import NamedTuple

import pandas as pd

from optiresp._support.spreadsheet import as_text, write_csv
from optiresp.study.record.results import Results
from optiresp.study.tracking.entries import as_metrics, as_params


class MethodContrasts(NamedTuple):
    metrics: dict[str, float]
    # A verdict changes when a rival joins the study, and only a tag can change with it.
    tags: dict[str, str]
    csv: str


def read_contrasts(results: Results) -> dict[str, MethodContrasts]:
    """By method, from the file that the report has written; empty if there is none."""
    path = results.folder / "contrasts.csv"
    if not path.is_file():
        return {}
    names = dict.fromkeys(("dataset", "method", "against"), str)
    blank = {column: [""] for column in ("difference", "low", "high", "p")}
    rows = pd.read_csv(path, dtype=names, keep_default_na=False, na_values=blank)
    # The file has an apostrophe before a name that a spreadsheet would take for a formula.
    guarded = {as_text(method.name): method.name for method in results.methods}
    rows = rows.replace({"method": guarded, "against": guarded})
    found = {}
    for method, own in rows.groupby("method"):
        metrics, tags = {}, {}
        # Rows on the data of `test_on` follow the study's own, and have runs of their own.
        for row in own.drop_duplicates(["metric", "against"]).itertuples():
            verdict = f"{row.verdict}: {row.difference:+.3g} ({row.low:+.3g} to {row.high:+.3g})"
            ((key, text),) = as_params({f"{row.metric}_vs_{row.against}": verdict}).items()
            tags[key] = text
            if not results.problems:  # there, a rank's difference changes with the rivals too
                metrics[key] = row.difference
        write_csv(own, written := io.StringIO())
        found[str(method)] = MethodContrasts(as_metrics(metrics), tags, written.getvalue())
    return found
