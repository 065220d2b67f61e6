"""`optiresp compare` and `optiresp export`, which only read finished studies."""

from pathlib import Path

from optiresp.errors import InputError
from optiresp.report import write_report
from optiresp.study.export._iohprofiler import write_iohprofiler
from optiresp.study.record._joining import join_studies
from optiresp.study.record._own_optimisers import read_own, write_own
from optiresp.study.record.folder import holds_a_study
from optiresp.study.record.reading import read_results
from optiresp.study.record.results import Results


def compare(folders: list[Path], out: Path | None, against: list[str]) -> Results:
    homes = [folder.expanduser().resolve() for folder in folders]
    if len(set(homes)) < max(len(homes), 2):
        raise InputError("give two or more different result folders.")
    labels = [home.name for home in homes]
    if len(set(labels)) < len(labels):
        labels = [f"{place}-{label}" for place, label in enumerate(labels, 1)]
    studies = {
        label: read_results(folder.expanduser())
        for label, folder in zip(labels, folders, strict=True)
    }
    out = (out or Path("results", "-".join(["compare", *labels])[:120])).expanduser()
    if holds_a_study(out) or (out / "study.yaml").exists():
        raise InputError(f"'{out}' holds a study, whose report would be lost. Give another --out.")
    joined = join_studies(studies, out, against)
    parts = [part for study in studies.values() for part in study.parts.values()]
    own = {name: about for part in parts for name, about in read_own(part.folder).items()}
    _write(joined, own)
    return joined


def _write(results: Results, own: dict[str, dict[str, object]]) -> None:
    for part in (*results.sets.values(), *results.tested_on.values()):
        _write(part, own)
    results.folder.mkdir(parents=True, exist_ok=True)
    write_own(own, results.folder)
    write_report(results)


def export(folder: Path, to: str, out: Path | None) -> str:
    if to.lower() != "iohprofiler":
        raise InputError(f"there is no format '{to}'. The one that there is: --to iohprofiler.")
    results = read_results(folder.expanduser())
    out = (out or folder / "iohprofiler").expanduser()
    said = f"Wrote {write_iohprofiler(results, out):,} runs to {out}."
    return said + " The study is unfinished, so these are not all." * (not results.complete)
