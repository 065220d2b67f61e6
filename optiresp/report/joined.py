"""The report of a study of several data sets. Each set also has a whole report of its own."""

from optiresp.spreadsheet import write_csv
from optiresp.study.record.results import Results
from optiresp.study.record.scores import summary


def write_joined(results: Results) -> None:
    write_csv(summary(results), results.folder / "summary.csv")
