"""An exported model, opened without running any pickled code."""

import json
import sys
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np
import pandas as pd
from sklearn.exceptions import InconsistentVersionWarning

from optiresp._support.registry import load_file, search_last
from optiresp.data import Item
from optiresp.data._asking import Asked
from optiresp.data._asking.memory import unlike_recordings, unlike_rows
from optiresp.data._asking.recordings import read_recordings
from optiresp.data._asking.rows import read_rows
from optiresp.data.prediction_inputs import _told
from optiresp.errors import InputError, OptirespWarning
from optiresp.evaluation._pooling import Cases
from optiresp.models.keras.storing import _without_build_file, load_networks
from optiresp.study.executors import open_workers
from optiresp.study.exported import frames
from optiresp.study.exported._memory import recalled
from optiresp.study.exported._verdicts import cases_for
from optiresp.study.exported.trust import is_trusted
from optiresp.study.fitting.predictor import Predictor
from optiresp.study.plan.extraction import Progress, extract
from optiresp.study.plan.inputs import Inputs

# Format 2 adds "reading", "like" and "traces", which are about the training data.
FORMAT_VERSION = 2
DESCRIPTION = "model.json"
PIPELINES = "pipelines.skops"
MODULES = "code/modules"  # what the user's own files import, if no index has it


@dataclass(frozen=True)
class Predictions:
    table: pd.DataFrame  # file (or subject and items), predicted, p_<class>...
    left_out: dict[str, str]  # file: reason
    items: Sequence[Item] = ()  # one for each row of the table, with its subject and fields


class ExportedModel:
    """`folder` is a result folder or its model/. `trust` lets the user's own code in it run."""

    def __init__(self, folder: Path, *, trust: bool = False) -> None:
        folder = folder if (folder / DESCRIPTION).is_file() else folder / "model"
        self.description = about = _read_description(folder)
        parts = [*about["method"]["features"], about["method"]["model"]]
        own = [part["name"] for part in parts[:-1] if ":" in part["name"]]
        own += [entry["copy"] for entry in about["code"]]
        if own and not trust:
            raise _untrusted(folder, own)
        if trust and (folder / MODULES).is_dir():
            _offer_modules((folder / MODULES).absolute())
        for entry in about["code"]:
            copy = (folder / entry["copy"]).absolute()
            try:
                sys.modules[entry["module"]] = load_file(copy)
            except Exception as error:
                sys.modules[entry["module"]] = _without_build_file(folder, error)
            for part in parts:
                part["name"] = part["name"].replace(f"{entry['path']}:", f"{copy}:")
        self.reading, self.like = recalled(folder, about)
        self.classes: list[str] = about["classes"]
        self.inputs = Inputs(
            parts[:-1], about["method"]["sounds"], about["ready_columns"], about["flat"]
        )
        pipelines = _load_pipelines(folder, trust=trust)
        self.predictor = Predictor(
            pipelines,
            len(self.classes),
            about["calibration"],
            about["threshold"],
            about.get("context", 0.0),
            weights=about.get("weights"),
            pool=about.get("pool"),
            positive=self.classes.index(name) if (name := about["data"]["positive"]) else None,
            covariates=about.get("covariates"),
        )

    def predict_files(
        self, files: Sequence[str | Path], progress: Progress = lambda *_: None
    ) -> Predictions:
        """Audio files, folders or manifests; for a model of ready features, tables of them."""
        if not self.inputs.ready:
            return self._predict(self._recordings(files), progress)
        read = [read_rows(file, self.inputs.ready, self.reading) for file in files]
        asked = Asked(
            [item for each in read for item in each.items],
            np.vstack([each.table for each in read if each.table is not None]),
            notices=[notice for each in read for notice in each.notices],
        )
        return self._predict(asked, progress)

    def predict_frame(
        self, frame: pd.DataFrame, progress: Progress = lambda *_: None
    ) -> Predictions:
        """A manifest's rows; for a model of ready features, rows of them."""
        if not self.inputs.ready:
            # A mere list of paths may name folders and manifests too.
            paths = (
                frames.file_names(frame)
                if frame.shape[1] == 1 and frame.notna().all(axis=None)
                else None
            )
            return self._predict(self._recordings(paths or [frames._as_table(frame)]), progress)
        asked, index = frames._read_frame(frame, self.inputs.ready, self.reading)
        found = self._predict(asked, progress)
        return found if self.predictor.pool else replace(found, table=found.table.set_axis(index))

    def unlike(self, items: Sequence[Item], table: np.ndarray | None) -> list[str]:
        """Notices of the ways in which new data differs from the training data."""
        if self.inputs.ready and table is not None:
            return unlike_rows(self.like, table, self.inputs.ready)
        # What lies above the features' own band is never heard, unless a front end moves it.
        moved = any("audio" in part for part in self.inputs.parts)
        heard = np.inf if moved else max(each.rate for each in self.inputs.sets)
        return unlike_recordings(self.like, items, heard)

    def _recordings(self, given: Sequence[Any]) -> Asked:
        is_old = self.description["format_version"] < 2
        return read_recordings(given, self.inputs.sounds, self.reading, may_follow_order=is_old)

    def _predict(self, asked: Asked, progress: Progress) -> Predictions:
        """Every way of asking ends here."""
        items, values, left_out, recordings = asked.items, asked.table, asked.refused, None
        asked.notices += self.unlike(items, values)
        # Before the features are made, so that a missing covariate shows at once.
        asked.notices += cases_for(self.predictor, items, values, self.inputs.ready)[1]
        _told(asked)
        if values is None:
            with open_workers() as workers:
                extracted = extract(items, [self.inputs], workers, progress)
            items = [item for item in items if item.name not in extracted.left_out]
            values, left_out = extracted.tables[self.inputs.key], left_out | extracted.left_out
            recordings = [next(iter(item.clips.values())).digest for item in items]
        elif len({item.recording for item in items}) < len({item.name for item in items}):
            recordings = [item.recording for item in items]  # rows that are excerpts of one
        return replace(self._verdicts(items, values, recordings), left_out=left_out)

    def _verdicts(
        self, items: Sequence[Item], values: np.ndarray, recordings: Sequence[str] | None
    ) -> Predictions:
        """A row for each item; or, if the study's `unit` was the subject, for each of those."""
        cases = cases_for(self.predictor, items, values, self.inputs.ready)[0]
        first = [items[row] for row in cases.first]
        table = self._table([item.name for item in first], values, recordings, cases)
        if self.predictor.pool:
            table.insert(0, "subject", [item.subject or item.name for item in first])
            table = table.assign(file=np.bincount(cases.owners)).rename(columns={"file": "items"})
        return Predictions(table, {}, first)

    def predict_rows(
        self, names: Sequence[Any], values: np.ndarray, recordings: Sequence[str] | None = None
    ) -> pd.DataFrame:
        if self.predictor.pool or self.predictor.covariates:
            raise InputError("this model needs subjects or covariates too. Use predict_frame.")
        return self._table(names, values, recordings, None)

    def _table(
        self,
        names: Sequence[Any],
        values: np.ndarray,
        recordings: Sequence[str] | None,
        cases: Cases | None,
    ) -> pd.DataFrame:
        if (kept := self.description["kept"]) is not None:
            values = values[:, kept]
        probabilities = np.empty((0, len(self.classes)))
        if len(values):
            probabilities = self.predictor.predict_proba(values, recordings, cases)
        predicted = np.array(self.classes, dtype=object)[self.predictor.decide(probabilities)]
        by_class = {f"p_{name}": probabilities[:, at] for at, name in enumerate(self.classes)}
        return pd.DataFrame({"file": list(names), "predicted": predicted, **by_class})

    def predict(self, model_input: Any, params: Any = None) -> pd.DataFrame:
        """For MLflow: paths, or a manifest's or a table's columns, in any form that names them."""
        given = frames._from_mlflow(model_input, self.inputs.ready)
        if isinstance(given, list):
            found = self.predict_files(given)
        else:
            found = self.predict_frame(given)
            if self.inputs.ready and "file" not in given and not self.predictor.pool:
                return found.table.assign(file=found.table.index).reset_index(drop=True)
        for file, reason in found.left_out.items():
            raise InputError(f"{file}: {reason}")
        return found.table


def _read_description(folder: Path) -> dict[str, Any]:
    try:
        description: dict[str, Any] = json.loads((folder / DESCRIPTION).read_bytes())
        found = description["format_version"]
    except (FileNotFoundError, NotADirectoryError):
        for each in sorted(folder.parent.glob(f"sets/*/model/{DESCRIPTION}")):
            raise InputError(
                f"'{folder.parent}' has a model for each of its data sets. Give one's folder, "
                f"such as '{each.parents[1]}'."
            ) from None
        raise InputError(
            f"there is no exported model in '{folder.parent}'. Give the result folder of a "
            "finished classifier study that has a leak-free method and no `export: false`."
        ) from None
    except (ValueError, LookupError, TypeError):
        raise _damaged(folder / DESCRIPTION) from None
    if found > FORMAT_VERSION:
        raise InputError(
            f"'{folder}' has format version {found}, and this optiresp reads up to "
            f"{FORMAT_VERSION}. Upgrade optiresp."
        )
    return description


def _offer_modules(folder: Path) -> None:
    """Python has one module of each name, so another version may be in the way."""
    search_last(folder)
    for copy in sorted(folder.rglob("*.py")):
        path = copy.relative_to(folder)
        spec = find_spec(path.parts[0].removesuffix(".py"))
        if spec and (place := next(iter(spec.submodule_search_locations or [spec.origin or ""]))):
            used = Path(place).parent / path
            if not used.is_file() or used.read_bytes() != copy.read_bytes():
                notice = (
                    f"The model was fitted with '{copy}', but Python finds '{used}', which "
                    "differs. For the model's own, load it in a new process from another folder."
                )
                warnings.warn(notice, OptirespWarning, stacklevel=2)


def _load_pipelines(folder: Path, *, trust: bool) -> list[Any]:
    import skops.io  # It takes over a second, and a study's main process has no use for it.

    path = folder / PIPELINES
    try:
        unknown = skops.io.get_untrusted_types(file=path)
    except (OSError, BadZipFile, ValueError, LookupError, TypeError):
        raise _damaged(path) from None
    if not trust and (strangers := [name for name in unknown if not is_trusted(name)]):
        raise _untrusted(folder, strangers)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            pipelines: list[Any] = skops.io.load(path, trusted=unknown)
        except ImportError as error:
            raise InputError(
                f"the model in '{folder}' cannot be loaded here ({error}). "
                f"Install what {folder / 'requirements.txt'} lists."
            ) from None
    load_networks(pipelines, folder)
    if any(issubclass(warning.category, InconsistentVersionWarning) for warning in caught):
        notice = (
            f"The model was fitted with another scikit-learn; see {folder / 'requirements.txt'}."
        )
        warnings.warn(notice, OptirespWarning, stacklevel=2)
    return pipelines


def _untrusted(folder: Path, names: list[str]) -> InputError:
    return InputError(
        f"the model in '{folder}' needs code that is not part of optiresp: {', '.join(names[:5])}. "
        "If you made the model or trust whoever did, add --trust. In Python that is trust=True, "
        "and for MLflow, OPTIRESP_TRUST=1 in the environment."
    )


def _damaged(path: Path) -> InputError:
    return InputError(
        f"'{path}' is damaged. Restore it, or remove its folder and run the study again: "
        "only the model is refitted."
    )
