"""Refit a study's winner on all its data, and write it to model/."""

import json
import shutil
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from optiresp._support.registry import load_file
from optiresp.features import FEATURE_SETS
from optiresp.models.keras.storing import load_networks, save_networks
from optiresp.study.executors._imports import without
from optiresp.study.export.needs import Needs
from optiresp.study.export.serving import write_mlflow_files
from optiresp.study.exported import DESCRIPTION, FORMAT_VERSION, MODULES, PIPELINES
from optiresp.study.exported._memory import remembered
from optiresp.study.fitting._candidate import Candidate
from optiresp.study.fitting._refitting import fit_winner
from optiresp.study.fitting._training import Params, Training, collecting_notices
from optiresp.study.fitting._winner import Winner
from optiresp.study.method import Method
from optiresp.study.record._winning import winning_method
from optiresp.study.record.results import Results
from optiresp.study.record.stored import library_versions, plain
from optiresp.study.run.jobs import RunFailed
from optiresp.study.run.session import Session

_METHOD_KEYS = (
    *("name", "sounds", "columns", "model", "earlier_budgets", "filed_as", "time_limit"),
    *("metrics", "threshold"),
)
_FURTHER_STEPS = ("context", "pool", "covariates")
_DATA_KEYS = ("name", "digest", "items", "positive", "synthetic", "credit")


def export_winner(session: Session, results: Results) -> Path | None:
    """The model's folder; it is left as it is if it already holds this winner.

    Raises RunFailed for whatever goes wrong, and then there is no model/.
    """
    if (method := winning_method(results)) is None:
        return None
    description = _describe(session, results, method)
    folder = session.folder / "model"
    if _is_current(folder, description):
        return folder
    scratch, former = folder.with_name(".model-new"), folder.with_name(".model-old")
    for leftover in (scratch, former):
        shutil.rmtree(leftover, ignore_errors=True)
    try:
        training, winner = session._winner_on_all_rows(method)
        session.context.progress.say(f"Refitting {method.name} on all the data, for {folder}")
        _write(session, training, winner, description, scratch)
        if folder.exists():
            folder.rename(former)
        scratch.rename(folder)
    except Exception as error:
        cause = f"{type(error).__name__}: {error}".rstrip(". ")
        if "recursion" in cause.lower():  # by its words, since libraries wrap it
            cause = "its parts refer back to each other, which cannot be saved without pickle"
        kept = _set_aside(former if former.exists() else folder)
        raise RunFailed(f"{method.name} could not be exported ({cause}){kept}") from error
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
    shutil.rmtree(former, ignore_errors=True)
    return folder


def _set_aside(former: Path) -> str:
    """An earlier winner must not pass for this one."""
    if former.exists():
        with suppress(OSError):
            shutil.rmtree(aside := former.with_name("model-earlier"), ignore_errors=True)
            return f". The earlier winner is now in {former.rename(aside)}"
    return ""


def _write(
    session: Session, training: Training, winner: Winner, description: dict[str, Any], folder: Path
) -> None:
    method = training.method
    context, inputs = session.context, session.prepared.plan.inputs[method.name]
    table: Any = context.shared(session.prepared.tables[inputs.key])
    if method.searches_front_end:
        inputs, table, training = session.tables.for_members(training, winner.members)
    future = context.workers.submit(fit_and_dump, table, training, winner.members, winner.weights)
    pipelines, fitted = future.result()
    folder.mkdir()
    (folder / PIPELINES).write_bytes(pipelines)
    networks, types = fitted.pop("networks", {}), fitted.pop("types")
    for name, content in networks.items():
        (folder / name).write_bytes(content)
    # A set that reads pretrained weights says which, so that the export refuses any others.
    pinned = zip(inputs.parts, inputs.sets, strict=True)
    parts = plain([part | getattr(features, "pinned", dict)() for part, features in pinned])
    models = [Candidate.of(method, params).model for params in winner.members]
    description = description | {
        "method": description["method"] | {"features": parts},
        "flat": inputs.flat,
        "members": winner.members,
        "weights": winner.weights,
        "kept": None if training.kept is None else training.kept.tolist(),
        "code": _copy_code(session, [*(part["name"] for part in inputs.parts), *models], folder),
        "versions": library_versions(),
        **fitted,
    }
    (folder / DESCRIPTION).write_text(json.dumps(description, indent=1), encoding="utf-8")

    features = [FEATURE_SETS.get(part["name"]) for part in inputs.parts]
    modules = [
        *("mlflow", "optiresp.study.exported", "keras" if networks else ""),
        *types,  # all but NumPy's and scikit-learn's
        *(getattr(found, "__module__", "") for found in features),
    ]
    sources = [(folder / entry["copy"]).read_bytes() for entry in description["code"]]
    needs = Needs(filter(None, modules), sources, audio=not inputs.ready)
    for path, file in needs.files.items():
        (folder / MODULES / path).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(file, folder / MODULES / path)
    write_mlflow_files(folder, description["versions"], needs.requirements())


def fit_and_dump(
    table: np.ndarray, training: Training, members: list[Params], weights: list[float] | None = None
) -> tuple[bytes, dict[str, Any]]:
    """The pipelines, and what else was fitted. `networks`, if any, holds Keras's files by name."""
    # Only this worker need spend the time. To list scikit-learn's estimators, skops imports every
    # part of it, and through those any of these that is installed.
    with without("cupy", "dask", "torch"):
        import skops.io

    with collecting_notices(), TemporaryDirectory() as scratch:
        winner = fit_winner(table, training, members, weights)
        rows = training.values(table, training.train[:8])
        first, second = winner.predict_proba(rows), winner.predict_proba(rows)
        save_networks(winner.pipelines, Path(scratch))
        networks = {file.name: file.read_bytes() for file in Path(scratch).iterdir()}
        dumped = skops.io.dumps(winner.pipelines)
        types = skops.io.get_untrusted_types(data=dumped)
        # Some things, such as a lambda, are saved without complaint and can never be loaded.
        loaded = skops.io.loads(dumped, trusted=types)
        load_networks(loaded, Path(scratch))
        after = replace(winner, pipelines=loaded).predict_proba(rows)
    # A model whose predictions are random cannot be compared with itself.
    if np.allclose(first, second) and not np.allclose(first, after, atol=1e-4):
        raise ValueError("once saved and loaded, it gives other probabilities")
    fitted = {"calibration": winner.calibration, "threshold": winner.threshold, "types": types}
    fitted |= {key: step for key in _FURTHER_STEPS if (step := getattr(winner, key))}
    return dumped, fitted | ({"networks": networks} if networks else {})


def _describe(session: Session, results: Results, method: Method) -> dict[str, Any]:
    assert results.data is not None
    kept = {key: value for key, value in asdict(method).items() if key in _METHOD_KEYS}
    inputs = session.prepared.plan.inputs[method.name]
    return dict(
        plain(
            {
                "format_version": FORMAT_VERSION,
                "study": results.name,
                "identity": results.identity,
                "method": kept,
                "classes": results.classes,
                "data": {key: results.data[key] for key in _DATA_KEYS},
                **remembered(session.prepared.dataset, results.identity),
                "ready_columns": inputs.ready,
                "notice": "A research tool, not a medical device.",
            }
        )
    )


def _is_current(folder: Path, description: dict[str, Any]) -> bool:
    try:
        stored = json.loads((folder / DESCRIPTION).read_bytes())
    except (OSError, ValueError):
        return False
    # Within a study only a method's budget can change. So an export of 0.1.0, with a fold's
    # settings, stays until it does.
    was, now = {"earlier_budgets": []} | stored.get("method", {}), description["method"]
    return stored.get("identity") == description["identity"] and all(
        was.get(key, now[key]) == now[key]
        for key in ("name", "earlier_budgets", "filed_as", "time_limit")
    )


def _copy_code(session: Session, names: list[str], folder: Path) -> list[dict[str, str]]:
    """The user's own features and models go with the export, so that it can be moved."""
    copies: list[dict[str, str]] = []
    for path, source in session.prepared.file.sources.items():
        if any(name.startswith(f"{path}:") for name in names):
            copy = f"code/{len(copies)}/{path.name}"
            (folder / copy).parent.mkdir(parents=True)
            (folder / copy).write_bytes(source)
            copies.append({"path": str(path), "copy": copy, "module": load_file(path).__name__})
    return copies
