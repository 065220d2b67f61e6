"""From the journal to `Results`, and to the two files that list the record in full."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from optiresp._support.spreadsheet import write_csv
from optiresp.errors import InputError
from optiresp.search import Choice, Int, Space
from optiresp.study._traits import TRAITS
from optiresp.study.method import Method
from optiresp.study.record._subjects import case_names, tables_of
from optiresp.study.record.finished import FinishedRun, FoldPredictions
from optiresp.study.record.folder import JOURNAL, SETS, TEST_ON
from optiresp.study.record.journal import ALL_ROWS, Journal, Run, RunKey
from optiresp.study.record.results import Results
from optiresp.study.record.scores import by_dataset
from optiresp.study.record.stored import StoredStudy

_RUN = ["method", "repeat", "fold"]
_TRIAL = [*_RUN, "number", "status", "value", "seconds"]
_RUN_DEFAULTS: dict[str, Any] = {
    "best_value": np.nan,
    "best_number": np.nan,
    "params": {},
    "evaluations": 0,
    "search_seconds": 0.0,
    "fit_seconds": 0.0,
    "predict_seconds": 0.0,
    "train_items": 0,
    "test_items": 0,
    "majority": "",
    "details": {},
}


def read_results(folder: Path) -> Results:
    """What a result folder holds, whether its study is finished, stopped or still running."""
    stored = StoredStudy.read(folder)
    results = results_of(stored, stored.open_journal(folder), folder)

    def begun(home: str, names: list[str]) -> dict[str, Results]:
        folders = {name: folder / home / name for name in names}
        return {name: read_results(at) for name, at in folders.items() if (at / JOURNAL).exists()}

    if not stored.sets:
        return replace(results, tested_on=begun(TEST_ON, stored.tested_on))
    if not (sets := begun(SETS, stored.sets)):
        raise InputError(f"no data set of '{folder}' has begun. Run its study first.")
    frames: dict[str, Any] = {
        table: by_dataset({name: getattr(each, table) for name, each in sets.items()})
        for table in ("trials", "runs", "predictions", "items")
    }
    notices = results.notices + _on_stages([m for each in sets.values() for m in each.methods])
    methods = next(iter(sets.values())).methods
    return replace(results, sets=sets, methods=methods, notices=notices, **frames)


def results_of(stored: StoredStudy, journal: Journal, folder: Path) -> Results:
    """Safe while another thread appends to the journal: each run's trials are copied at once."""
    everything = journal.runs.copy()
    trials, runs, predictions = [], [], []
    classes = sorted(stored.data["classes"]) if stored.data else []
    names = case_names(stored)
    scored = stored.items | {"item": names}
    for method in stored.methods:
        keys = (
            RunKey(method.name, repeat, fold)
            for repeat in range(stored.settings["repeats"])
            for fold in range(method.folds)
        )
        own = {key: everything[key] for key in keys if key in everything}
        # Results are taken first, so that a finished run never lacks its last trials.
        finished = {key: run.result for key, run in own.items() if run.result is not None}
        if not TRAITS[stored.kind].keeps_every_trial:
            trials.append(_improvements(finished))
        elif method.optimiser:
            trials.append(_trials(method, own))
        for key, result in finished.items():
            runs.append([*key, *(result.get(name, empty) for name, empty in _RUN_DEFAULTS.items())])
            if result.test:
                predictions.append(_predictions(key, result.test, scored, classes))
    prediction_columns = [*_RUN, "item", "subject", "label", "predicted"]
    return Results(
        name=stored.settings["name"],
        kind=stored.kind,
        identity=stored.identity,
        folder=folder,
        settings=stored.settings,
        versions=stored.versions,
        methods=stored.methods,
        trials=_variables_first(_stacked(trials, _TRIAL)),
        runs=pd.DataFrame(runs, columns=[*_RUN, *_RUN_DEFAULTS]),
        predictions=_stacked(predictions, prediction_columns + [f"p_{name}" for name in classes]),
        data=stored.data,
        problems=stored.problems,
        notices=stored.notices + _on_stages(stored.methods),
        exported=_exported(journal),
        **tables_of(stored, names),
    )


def _exported(journal: Journal) -> dict[str, dict[str, Any]]:
    runs = journal.runs.copy().items()
    return {
        key.method: run.result.details for key, run in runs if key.fold == ALL_ROWS and run.result
    }


def write_record(results: Results) -> None:
    write_csv(results.trials, results.folder / "trials.csv")
    if TRAITS[results.kind].has_data:
        write_csv(results.predictions, results.folder / "predictions.csv")


def _on_stages(methods: list[Method]) -> list[str]:
    staged = list(dict.fromkeys(method.name for method in methods if method.restarts))
    return [
        "The budget was raised. An optimiser that follows a schedule then began a further stage "
        "from what it had found, so its trials are not those of one straight run: "
        f"{', '.join(staged[:8])}{' and others' * bool(staged[8:])}."
    ] * bool(staged)


def _stacked(frames: list[pd.DataFrame], columns: list[str]) -> pd.DataFrame:
    filled = [frame for frame in frames if len(frame)]
    return pd.concat(filled, ignore_index=True) if filled else pd.DataFrame(columns=columns)


def _variables_first(frame: pd.DataFrame) -> pd.DataFrame:
    further = frame.columns.str.fullmatch(r"value_\d+|reason")
    return frame[[*frame.columns[~further], *frame.columns[further]]]


def _trials(method: Method, runs: dict[RunKey, Run]) -> pd.DataFrame:
    listed = [
        (key, *trial) for key, run in runs.items() for trial in sorted(run.trials.copy().items())
    ]
    outcomes = [trial.outcome for _, _, trial in listed]
    frame = pd.DataFrame([(*key, number) for key, number, _ in listed], columns=_TRIAL[:4])
    values = np.array(
        [
            outcome.values if outcome.status == "complete" else [np.nan] * len(method.directions)
            for outcome in outcomes
        ]
    ).reshape(-1, len(method.directions))
    columns: dict[str, Any] = {
        "status": [outcome.status for outcome in outcomes],
        "value": values[:, 0],
        "seconds": [outcome.seconds for outcome in outcomes],
    }
    for name, scalar in Space(method.space).scalars.items():
        stored = [trial.point.get(name) for _, _, trial in listed]
        if isinstance(scalar, Choice):
            shown = [_cell(value) for value in scalar.values]
            chosen = [None if place is None else shown[int(place)] for place in stored]
            columns[name] = pd.Series(chosen, dtype=object)
        else:
            # Nullable, so that an integer stays one beside a method that lacks the variable.
            columns[name] = pd.Series(stored, dtype="Int64" if isinstance(scalar, Int) else float)
    columns |= {f"value_{place + 1}": values[:, place] for place in range(1, values.shape[1])}
    if any(outcome.reason for outcome in outcomes):
        columns["reason"] = [outcome.reason for outcome in outcomes]
    return pd.concat([frame, pd.DataFrame(columns)], axis=1)


def _cell(choice: Any) -> Any:
    return json.dumps(choice) if choice is None or isinstance(choice, list | dict) else choice


def _improvements(finished: dict[RunKey, FinishedRun]) -> pd.DataFrame:
    rows = [
        (*key, number, "complete", error, np.nan)
        for key, result in finished.items()
        for number, error in zip(result.numbers or (), result.errors or (), strict=True)
    ]
    return pd.DataFrame(rows, columns=_TRIAL)


def _predictions(
    key: RunKey, test: FoldPredictions, items: dict[str, list[str]], classes: list[str]
) -> pd.DataFrame:
    """Rows beyond the data's own were made by SMOTE before the split."""
    real = len(items["item"])
    rows = test["rows"]
    probabilities = np.array(test["probabilities"])
    return pd.DataFrame(
        {
            **key._asdict(),
            "item": [items["item"][row] if row < real else f"smote-{row - real}" for row in rows],
            "subject": [items["subject"][row] if row < real else "" for row in rows],
            "label": [classes[code] for code in test["labels"]],
            "predicted": [classes[code] for code in test["predicted"]],
            **{f"p_{name}": probabilities[:, code] for code, name in enumerate(classes)},
        }
    )
