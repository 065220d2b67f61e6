"""Writing a study's summary, tables, figures and page, and its text for the terminal."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

import pandas as pd
from threadpoolctl import threadpool_limits

from optiresp._support.spreadsheet import write_csv
from optiresp._support.storage import replacing
from optiresp.report.analysis.contrasts import as_rows
from optiresp.report.analysis.evidence import BASELINE
from optiresp.report.contents import Contents
from optiresp.report.joined import JoinedContents, contents_of, joined_charts
from optiresp.report.rendering.latex import as_latex
from optiresp.report.rendering.text import as_frame, as_markdown, as_text, wrapped
from optiresp.report.table import Table
from optiresp.report.words._references import bibtex
from optiresp.report.words.finding import finding
from optiresp.report.words.methods import methods_paragraphs
from optiresp.study.record._benchmark_runs import benchmark_runs
from optiresp.study.record._listening import LISTENING
from optiresp.study.record.results import Results
from optiresp.study.record.scores import summary

if TYPE_CHECKING:
    from optiresp.report.rendering.page import Picture

_MOST_CONSOLE_ROWS = 40
# Lists what the last report wrote, so that the next can clear it away and spare the user's files.
_WRITTEN = ".report-files"


def contrasts(results: Results) -> pd.DataFrame:
    """What contrasts.csv holds: each method against the study's references."""
    return as_rows(contents_of(results).every_contrast)


def write_tables(results: Results) -> None:
    """Write summary.csv, contrasts.csv and tables/ in the study's folder."""
    _write_tables(contents_of(results))


def write_report(results: Results) -> None:
    """Write what `write_tables` does, and figures/, references.bib and the pages."""
    # Its matrices are small, so further threads would only spin.
    with threadpool_limits(1, user_api="blas"):
        _write_report(results)


def _write_report(results: Results) -> None:
    from optiresp.report.rendering._players import PLAYERS, render_players
    from optiresp.report.rendering.page import render_page

    contents = contents_of(results)
    tables = _write_tables(contents)
    folder = results.folder / "figures"
    folder.mkdir(exist_ok=True)
    pictures = _draw(contents, folder)
    _clear_stale(folder, (f"{p.name}.{ending}" for p in pictures for ending in ("pdf", "png")))
    said = [*methods_paragraphs(contents), *(note for table in tables for note in table.notes)]
    _write(results.folder / "references.bib", bibtex(" ".join(said)))
    _write(results.folder / "report.html", render_page(contents, tables, pictures).lstrip())
    if players := render_players(contents.clinic):
        _write(results.folder / PLAYERS, players)
    elif (results.folder / LISTENING).exists():
        (results.folder / PLAYERS).unlink(missing_ok=True)


def notebook_html(results: Results) -> str:
    """Drawn anew, since the folder's own figures may be of an earlier or a later launch."""
    from optiresp.report.rendering.notebook import render_output

    contents = contents_of(results)
    with TemporaryDirectory() as scratch:
        return render_output(contents, _draw(contents, Path(scratch)))


def _draw(contents: Contents, folder: Path) -> "list[Picture]":
    from optiresp.report.figures.chart import chart_style, save_chart
    from optiresp.report.figures.gallery import charts
    from optiresp.report.rendering.page import Picture

    pictures = []
    with chart_style():
        drawn = (
            joined_charts(contents) if isinstance(contents, JoinedContents) else charts(contents)
        )
        for chart, leaks in drawn:
            png = save_chart(chart, folder, " ".join(contents.evidence.stamp + leaks))
            width = chart.figure.get_figwidth()
            pictures.append(Picture(chart.name, chart.title, chart.caption, width, png))
    return pictures


def console_text(results: Results, width: int = 80) -> str:
    """The main tables and the finding, in lines of at most `width` columns where numbers allow."""
    contents = contents_of(results)
    tables = [table for table in contents.tables(details=False) if table.section == "results"]
    said: set[str] = set()
    parts = []
    for table in tables:
        # What was said under one table need not be said under the next.
        notes = [note for note in table.notes if note not in said or note.startswith("Leaky")]
        said.update(notes)
        parts.append(as_text(_abridged(replace(table, notes=notes)), width))
    for paragraph in (contents.evidence.caveats, contents.evidence.notices, finding(contents)):
        if paragraph:
            parts.append("\n".join(wrapped(" ".join(paragraph), width)))
    return "\n\n".join(parts)


def _abridged(table: Table) -> Table:
    if len(table.rows) <= _MOST_CONSOLE_ROWS:
        return table
    head, rest = table.rows[: _MOST_CONSOLE_ROWS // 2], table.rows[_MOST_CONSOLE_ROWS // 2 :]
    rows = head + [row for row in rest if str(row[0]).startswith(BASELINE)]
    more = f"{len(table.rows) - len(rows):,} more rows are in tables/{table.name}.md."
    return replace(table, rows=rows, notes=[more, *table.notes])


def _write_tables(contents: Contents) -> list[Table]:
    results, evidence = contents.results, contents.evidence
    folder = results.folder / "tables"
    folder.mkdir(parents=True, exist_ok=True)
    write_csv(summary(results), results.folder / "summary.csv")
    write_csv(as_rows(contents.every_contrast), results.folder / "contrasts.csv")
    if results.problems:
        write_csv(benchmark_runs(results).drop(columns="fold"), results.folder / "runs.csv")
    tables = contents.tables()
    for table in tables:
        alone = replace(table, notes=table.notes + evidence.stamp)
        frame = as_frame(alone, label="Synthetic data." * evidence.synthetic)
        write_csv(frame, folder / f"{table.name}.csv")
        _write(folder / f"{table.name}.md", as_markdown(alone))
        _write(folder / f"{table.name}.tex", as_latex(alone))
    _clear_stale(folder, (f"{t.name}.{ending}" for t in tables for ending in ("csv", "md", "tex")))
    return tables


def _write(path: Path, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", errors="backslashreplace")


def _clear_stale(folder: Path, names: Iterable[str]) -> None:
    record = folder.parent / _WRITTEN
    before = set(record.read_text("utf-8", "replace").splitlines()) if record.exists() else set()
    now = {f"{folder.name}/{name}" for name in names}
    for path in folder.iterdir():
        if f"{folder.name}/{path.name}" in before - now:
            path.unlink()
    others = {line for line in before if not line.startswith(f"{folder.name}/")}
    _write(record, "".join(f"{line}\n" for line in sorted(others | now)))
