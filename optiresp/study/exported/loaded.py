"""`optiresp.load_model`: an exported model, as Python programs and `optiresp predict` use it."""

import warnings
from collections.abc import Iterable
from os import PathLike
from pathlib import Path

import pandas as pd

from optiresp.errors import InputError, OptirespWarning
from optiresp.study.exported.model import ExportedModel
from optiresp.study.plan.extraction import Progress

AnyPath = str | PathLike[str]


class Unpredicted(InputError):
    """Some recordings could not be used.

    Attributes:
        table: The predictions for all the others.
        left_out: The reason for each of those that have none, by name.
    """

    table: pd.DataFrame
    left_out: dict[str, str]


class LoadedModel:
    """A study's exported model, as `load_model` returns it. A research tool, not a medical device.

    Attributes:
        classes: The labels that it can give.
        columns: The columns that it reads from a table; empty if it reads recordings.
        description: The content of model.json: the study, the method, its settings and its data.
    """

    def __init__(self, model: ExportedModel) -> None:
        self._model = model
        self.classes = model.classes
        self.columns = list(model.inputs.ready)
        self.description = model.description

    def predict(
        self,
        files_or_table: AnyPath | Iterable[AnyPath] | pd.DataFrame,
        *,
        progress: Progress = lambda *_: None,
    ) -> pd.DataFrame:
        """Classify recordings, or the rows of a table.

        Args:
            files_or_table: For a model of recordings: an audio file, a folder of them, a manifest,
                a list of those, or a DataFrame with a manifest's columns (`file`, and perhaps
                `start`, `end`, `subject` and `sound`). For a model of a table: a table's file, a
                list of them, or a DataFrame with the model's columns, in any order. Headers
                and files' names are read as the model's study read them.
            progress: Called with a label, the recordings done and their total.

        Returns:
            What `optiresp predict` prints: a row for each item, in the order given, with `file`,
            `predicted` and a probability `p_<class>` for each class. After a study with
            `unit: subject`, a row for each subject, with `subject` and a count of its `items`.

        Raises:
            Unpredicted: A recording cannot be used. The error holds the others' predictions.
            InputError: A file or a column is missing, or a cell is not a number.
        """
        if isinstance(files_or_table, pd.DataFrame):
            found = self._model.predict_frame(files_or_table, progress)
        else:
            found = self._model.predict_files(_as_paths(files_or_table), progress)
        if found.left_out:
            listed = "".join(f"\n  {file}: {reason}" for file, reason in found.left_out.items())
            error = Unpredicted(f"these have no prediction. Mend them or leave them out:{listed}")
            error.table, error.left_out = found.table, found.left_out
            raise error
        return found.table


def _as_paths(given: object) -> list[str]:
    several = isinstance(given, Iterable) and not isinstance(given, str)
    paths = list(given) if several else [given]  # type: ignore[call-overload]
    if (
        not paths
        or isinstance(given, dict)
        or not all(isinstance(p, str | PathLike) for p in paths)
    ):
        raise InputError(
            "give a path, a list of one or more paths, or a DataFrame with named columns; "
            f"this is {'an empty' if not paths else 'a'} {type(given).__name__}."
        )
    return [str(path) for path in paths]


def load_model(folder: AnyPath, *, trust: bool = False) -> LoadedModel:
    """Open the model that a study exported. No pickled code is run.

    Args:
        folder: A result folder, or its `model/`, which may have been moved.
        trust: Let the model's own Python files, or a library other than optiresp and
            scikit-learn, run. Use it only for a model from someone whom you trust.

    Returns:
        A model whose `predict` takes recordings or a table.

    Raises:
        InputError: There is no model, it is damaged, or it needs `trust`.

    Examples:
        >>> from pathlib import Path
        >>> import pandas as pd
        >>> import optiresp
        >>> study = "{data: iris, model: logistic, optimisers: [], folds: 2}"
        >>> _ = Path("flowers.yaml").write_text(study)
        >>> untracked = {"tracking.enabled": False}
        >>> _ = optiresp.run_study("flowers.yaml", settings=untracked, workers=1, quiet=True)
        >>> model = optiresp.load_model("results/flowers")
        >>> rows = pd.DataFrame([[5.1, 3.5, 1.4, 0.2], [6.9, 3.1, 5.8, 2.3]], columns=model.columns)
        >>> model.predict(rows).round(1)
            file  predicted  p_setosa  p_versicolor  p_virginica
        0  row 1     setosa       1.0           0.0          0.0
        1  row 2  virginica       0.0           0.0          1.0
    """
    model = ExportedModel(Path(folder).expanduser(), trust=trust)
    if model.description["data"]["synthetic"]:
        warnings.warn("This model was trained on synthetic data.", OptirespWarning, stacklevel=2)
    return LoadedModel(model)
