"""`optiresp init`: a study to start from."""

import json
from importlib.resources import files
from pathlib import Path

from optiresp.errors import InputError
from optiresp.study.file.json_schema import json_schema

_SCHEMA = "optiresp.schema.json"


def write_starter(path: Path, *, objective: bool) -> list[Path]:
    """The files written, the study first. None of the user's is overwritten."""
    if path.is_dir():
        path /= "study.yaml"
    elif not path.suffix:
        path = path.with_suffix(".yaml")
    starters = files("optiresp.cli") / "starters"
    study = (starters / ("objective.yaml" if objective else "classifier.yaml")).read_text("utf-8")
    texts = {path: study.replace("NAME", json.dumps(path.stem))}
    if objective:
        texts[path.with_name("objective.py")] = (starters / "objective.py").read_text("utf-8")
    for file in texts:
        if file.exists():
            raise InputError(
                f"'{file}' exists already. Move it, or give another place, such as new/mine.yaml."
            )
    texts[path.with_name(_SCHEMA)] = json.dumps(json_schema(), indent=1) + "\n"
    path.parent.mkdir(parents=True, exist_ok=True)
    for file, text in texts.items():
        file.write_text(text, encoding="utf-8")
    return list(texts)
