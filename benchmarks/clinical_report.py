"""The CPU seconds that the clinical parts add to the report of a result folder, given by path."""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from time import process_time

from optiresp import load_results
from optiresp.report.contents import Contents
from optiresp.report.figures._clinical import calibration_chart, decision_chart, with_band
from optiresp.report.figures.chart import Chart, chart_style, panels, save_chart
from optiresp.report.rendering._players import render_players
from optiresp.report.tables._clinical import clinical_tables
from optiresp.study.file.views import FigureSpec


def seconds(folder: Path) -> float:
    contents, spec = Contents(load_results(folder)), FigureSpec(name="any", kind="roc")
    with chart_style(), TemporaryDirectory() as scratch:
        roc = Chart("roc", "", panels()[0])
        save_chart(roc, Path(scratch))  # Any report loads the fonts, and scores the folds.
        assert contents.evidence.entries
        began, clinic = process_time(), contents.clinic
        assert clinic.method is not None
        list(clinical_tables(clinic, contents.candidates, []))
        render_players(clinic)
        with_band(roc, clinic, [clinic.method])
        one, all_ = (clinic, spec, clinic.method), (clinic, spec, [clinic.method])
        for chart in filter(None, [calibration_chart(*one), decision_chart(*all_)]):
            save_chart(chart, Path(scratch))
        return process_time() - began


if __name__ == "__main__":
    print(f"{seconds(Path(sys.argv[1])):.2f} CPU seconds")
