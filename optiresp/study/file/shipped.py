"""The study files that come with the package."""

from pathlib import Path

from optiresp.errors import InputError, suggest

_PACKAGE = Path(__file__).parents[2]


def shipped_studies() -> dict[str, Path]:
    # A wheel holds them inside the package; a checkout, beside it.
    folder = (
        _PACKAGE / "studies" if (_PACKAGE / "studies").is_dir() else _PACKAGE.parent / "studies"
    )
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}


def find_study(study: str | Path) -> Path:
    """The file that a path or a shipped study's name stands for."""
    path = Path(study)
    if path.is_file():
        return path
    shipped = shipped_studies()
    # `studies/odec.yaml`, as the docs write it, also works away from a checkout.
    as_documented = path.parent == Path("studies") and path.suffix == ".yaml"
    if (as_documented or str(study) == path.stem) and path.stem in shipped:
        return shipped[path.stem]
    if path.is_dir():
        raise InputError(f"'{study}' is a folder. Give a study's YAML file or a shipped name.")
    beside = [str(file) for file in path.parent.glob("*.y*ml")]
    raise InputError(
        f"there is no study file or shipped study '{study}'. {suggest(study, [*beside, *shipped])}"
    )
