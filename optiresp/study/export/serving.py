"""The files that make model/ an MLflow model, which can be served where optiresp is absent."""

import shutil
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import yaml

from optiresp.study.export import optiresp_loader

_RUNTIME = "runtime"


def write_mlflow_files(folder: Path, versions: dict[str, str], requirements: list[str]) -> None:
    """No index has optiresp, so its code goes into the folder and is never a requirement."""
    loader = Path(optiresp_loader.__file__)
    (folder / _RUNTIME).mkdir()
    shutil.copyfile(loader, folder / _RUNTIME / loader.name)
    _pack_optiresp(folder / _RUNTIME / optiresp_loader.ARCHIVE)
    flavour = {
        "loader_module": loader.stem,
        "code": _RUNTIME,
        "python_version": versions["python"],
        "env": {"virtualenv": "python_env.yaml", "conda": "conda.yaml"},
    }
    files = {
        "MLmodel": {"flavors": {"python_function": flavour}, "mlflow_version": versions["mlflow"]},
        "python_env.yaml": {
            "python": versions["python"],
            "build_dependencies": ["pip"],
            "dependencies": ["-r requirements.txt"],
        },
        "conda.yaml": {
            "name": "mlflow-env",
            "channels": ["conda-forge"],
            "dependencies": [f"python={versions['python']}", "pip", {"pip": requirements}],
        },
    }
    for name, content in files.items():
        (folder / name).write_text(yaml.safe_dump(content), encoding="utf-8")
    (folder / "requirements.txt").write_text("\n".join(requirements) + "\n", encoding="utf-8")


def _pack_optiresp(target: Path) -> None:
    package = Path(__file__).parents[2]
    with ZipFile(target, "w", ZIP_DEFLATED, compresslevel=1, strict_timestamps=False) as archive:
        for file in sorted(package.rglob("*.py")):
            archive.write(file, file.relative_to(package.parent))
