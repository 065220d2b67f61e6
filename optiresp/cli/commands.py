"""The commands and their flags."""

import json
import shlex
import shutil
import sys
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Argument, Option

from optiresp._version import __version__
from optiresp.cli._own_process import share_imports

if TYPE_CHECKING:
    from optiresp.study.record.results import Results

app = typer.Typer(
    help="Compare optimisers, features and classifiers of respiratory sounds, with no leaks.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

Study = Annotated[str, Argument(metavar="STUDY", help="A study file, or a shipped study's name.")]
Source = Annotated[str, Argument(metavar="NAME|PATH", help="A named data set, a folder or a file.")]
Folder = Annotated[Path, Argument(metavar="DIR", help="A study's result folder.")]
Data = Annotated[
    str | None, Option(metavar="NAME|PATH", help="Use this data in place of the study's.")
]
Workers = Annotated[int | None, Option(metavar="N", help="Worker processes. Default: one a core.")]
Quick = Annotated[bool, Option("--quick", help="Use the study's smaller budget.")]
Settings = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="Change a key: dotted, with a YAML value."),
]
DataSettings = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="An option, such as data.task=four-class."),
]


def _print_version(asked: bool) -> None:
    if asked:
        print(f"optiresp {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    pass


@app.command()
def run(
    study: Study,
    data: Data = None,
    out: Annotated[Path | None, Option(metavar="DIR", help="Default: results/<name>.")] = None,
    workers: Workers = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
    ] = None,
    settings: Settings = None,
    quick: Quick = False,
    fresh: Annotated[
        bool, Option("--fresh", help="Move former results aside; start again.")
    ] = False,
) -> None:
    """Run a study, or go on with one that was stopped."""
    if not scheduler:
        share_imports(study)
    from optiresp.cli._ending import Ending
    from optiresp.report.joined import _analysing_once
    from optiresp.workflow import _run_study

    ending = Ending(_width(), partial(_next_steps, study))
    with _analysing_once():
        results = _run_study(
            study,
            data=data,
            out=out,
            workers=workers,
            scheduler=scheduler,
            settings=settings or (),
            quick=quick,
            fresh=fresh,
            on_scores=ending.print_scores,
        )
        ending.print_rest(results)


def _next_steps(study: str, results: "Results") -> list[str]:
    if not (results.data and results.data["synthetic"]):
        return []
    real = "covid19-cough" if "cough" in results.data["name"] else "PATH"
    flags = shlex.join(["--data", real, "--out", f"results/{results.name}-real"])
    return [f"For real data: optiresp run {shlex.quote(study)} {flags}"]


@app.command()
def check(
    study: Study,
    data: Data = None,
    settings: Settings = None,
    workers: Workers = None,
    quick: Quick = False,
) -> None:
    """Validate a study, summarise its data and estimate its time."""
    from optiresp.cli.checking import check_study

    check_study(study, data=data, settings=settings or [], workers=workers, quick=quick)


@app.command("data")
def audit(
    source: Source,
    as_json: Annotated[bool, Option("--json", help="Print the audit as JSON.")] = False,
    settings: DataSettings = None,
) -> None:
    """Say what is in a data set, and what is wrong with it."""
    from optiresp.data import describe, load
    from optiresp.study.progress import showing_progress

    options = _options_by_part(settings, "data")["data"]
    with showing_progress() as progress:
        summary = load(source, progress=progress, **options).summary()
    print(json.dumps(summary, indent=2) if as_json else describe(summary))


@app.command()
def features(
    name: Annotated[str, Argument(metavar="SET", help="A feature set, or file.py:name.")],
    source: Source,
    out: Annotated[Path, Option("-o", "--out", metavar="FILE.csv", help="Where to write.")],
    settings: DataSettings = None,
    workers: Workers = None,
) -> None:
    """Write a data set's features as a table, one row an item."""
    from optiresp.cli.feature_table import write_feature_table

    options = _options_by_part(settings, "data", "features")
    write_feature_table({"name": name} | options["features"], source, options["data"], out, workers)


@app.command()
def report(folder: Folder) -> None:
    """Rebuild a study's tables, figures and page. Nothing is trained."""
    from optiresp.cli._ending import Ending
    from optiresp.report.joined import _analysing_once
    from optiresp.study.progress import showing_progress
    from optiresp.study.record.reading import read_results
    from optiresp.workflow import _write_all_views

    ending = Ending(_width())
    with _analysing_once(), showing_progress():
        ending.print_scores(results := read_results(folder))
        _write_all_views(results)
        ending.print_rest(results)


@app.command("compare")
def _compare(
    folders: Annotated[list[Path], Argument(metavar="DIR", help="Two or more result folders.")],
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Default: results/compare-<names>.")
    ] = None,
    against: Annotated[
        list[str] | None, Option(metavar="METHOD", help="Set the others against this method.")
    ] = None,
) -> None:
    """Join finished studies of the same splits or problems in one report. Nothing is trained."""
    from optiresp.cli import _papers

    _print_results(_papers.compare(folders, out, against or []))


@app.command("export")
def _export(
    folder: Folder,
    to: Annotated[str, Option(metavar="FORMAT", help="iohprofiler, for IOHanalyzer.")],
    out: Annotated[Path | None, Option(metavar="FOLDER", help="Default: DIR/<format>.")] = None,
) -> None:
    """Write a study's searches in another tool's format."""
    from optiresp.cli import _papers

    print(_papers.export(folder, to, out))


@app.command()
def predict(
    folder: Folder,
    files: Annotated[list[str], Argument(metavar="FILE", help="Audio files, a folder or a sheet.")],
    trust: Annotated[bool, Option("--trust", help="Let the model's own Python code run.")] = False,
) -> None:
    """Classify recordings with a study's exported model. For research; not a medical device."""
    from optiresp._support.spreadsheet import write_csv
    from optiresp.study.exported import Unpredicted, load_model
    from optiresp.study.progress import showing_progress

    try:
        with showing_progress() as progress:
            table = load_model(folder, trust=trust).predict(files, progress=progress)
    except Unpredicted as error:
        write_csv(error.table.round(6), sys.stdout)
        raise
    write_csv(table.round(6), sys.stdout)


@app.command()
def evaluate(
    folder: Folder,
    source: Source,
    as_json: Annotated[bool, Option("--json", help="Print the scores as JSON.")] = False,
    settings: DataSettings = None,
    trust: Annotated[bool, Option("--trust", help="Let the model's own Python code run.")] = False,
    workers: Workers = None,
) -> None:
    """Score a study's exported model on other labelled data, with intervals."""
    from optiresp.cli import assessing
    from optiresp.study.assessment import assess
    from optiresp.study.progress import showing_progress

    entry = {"name": source} | _options_by_part(settings, "data")["data"]
    with showing_progress() as progress:
        found = assess(folder, entry, progress, trust=trust, workers=workers)
    print(assessing.as_json(found) if as_json else assessing.as_text(found))


@app.command()
def ui(port: Annotated[int, Option(min=1, max=65535, help="On 127.0.0.1.")] = 5000) -> None:
    """Serve the MLflow UI for the studies run from this folder."""
    from optiresp.study.tracking import serve_ui

    serve_ui(port)


@app.command("list")
def list_parts(
    kind: Annotated[
        str | None, Argument(metavar="[KIND]", help="Only this kind, such as models.")
    ] = None,
) -> None:
    """Show the studies, optimisers, features, models and data that there are."""
    from optiresp._support.patching import environment_defaults

    # NumPy would start a thread a core, and each would spin for a while.
    with environment_defaults({"OPENBLAS_NUM_THREADS": "1"}):
        from optiresp.cli.catalogue import listing

    print(listing(kind, _width()))


@app.command()
def init(
    path: Annotated[Path, Argument(metavar="[FILE]", help="Where to write.")] = Path("study.yaml"),
    objective: Annotated[
        bool, Option("--objective", help="A study of your own function, not of a classifier.")
    ] = False,
) -> None:
    """Write a commented study, and the JSON Schema that gives editors completion."""
    from optiresp.cli.starter import write_starter

    written = write_starter(path, objective=objective)
    print(
        f"Wrote {', '.join(map(str, written))}. Next: optiresp run {shlex.quote(str(written[0]))}"
    )


def _width() -> int:
    return shutil.get_terminal_size((160, 24)).columns


def _print_results(results: "Results") -> None:
    from optiresp.cli._ending import Ending
    from optiresp.report.joined import _analysing_once

    with _analysing_once():
        Ending(_width()).print_rest(results)


def _options_by_part(settings: list[str] | None, *parts: str) -> dict[str, dict[str, Any]]:
    """`--set data.task=binary` as in a study. A key with no such prefix is the last part's."""
    from optiresp.study.file.overrides import assign, parse_setting

    options: dict[str, dict[str, Any]] = {part: {} for part in parts}
    for key, value in map(parse_setting, settings or ()):
        part, dot, rest = key.partition(".")
        if dot and part in parts:
            assign(options[part], rest, value)
        else:
            assign(options[parts[-1]], key, value)
    return options
