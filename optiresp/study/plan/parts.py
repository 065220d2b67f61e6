"""A study of several data sets, or with `test_on`, as the ordinary studies that it is made of."""

import os
import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from optiresp.study.file.loading import StudyFile
from optiresp.study.plan._as_begun import begun_in, with_test_data
from optiresp.study.plan._planning import Plan
from optiresp.study.plan.planner import make_plan
from optiresp.study.plan.preparation import Prepared, check_splits, load_data
from optiresp.study.progress import Progress
from optiresp.study.record.folder import JOURNAL, SETS, TEST_ON
from optiresp.study.record.stored import StoredStudy


def plan_sets(file: StudyFile) -> list[tuple[StudyFile, Plan]]:
    """A study for each data set, with every check that can be made before the data is read."""
    if not isinstance(file.study.data, list):
        return [(file, make_plan(file))]
    files = []
    for place, entry in enumerate(file.study.data):
        document = replace(file.document, places=dict(file.document.places))
        document.move(("data", place), ("data",))
        study = file.study.model_copy(update={"data": entry})
        files.append(replace(file, study=study, document=document))
    return [(each, make_plan(each)) for each in files]


def load_sets(
    plans: list[tuple[StudyFile, Plan]],
    progress: Progress,
    workers: int | None,
    folder: Path | None = None,
) -> list[Prepared]:
    """Every set is read before any is trained on, so that a fault in the last shows at once.

    A set keeps the name under which the result folder `folder` holds its work.
    """
    loaded: list[Prepared] = []
    begun = begun_in(folder) if folder else []
    several = len(plans) > 1 or bool(folder and _stored_in(folder / SETS))
    for file, plan in plans:
        prepared, home = load_data(file, plan, progress, workers, begun), folder
        if several:
            taken = [each.data_name for each in loaded]
            _name(prepared, file.study.data, taken, _stored_in(folder and folder / SETS))
            home = folder and folder / SETS / prepared.data_name
        stored = _stored_in(home and home / TEST_ON)
        for place, entry in enumerate(file.study.test_on):
            with file.blaming("test_on", place):
                prepared.tested_on.append(
                    _tested_on(prepared, entry, stored, begun, progress, workers)
                )
        loaded.append(prepared)
    return loaded


def _stored_in(home: Path | None) -> dict[str, StoredStudy]:
    begun = sorted(home.glob(f"*/{JOURNAL}")) if home else []
    return {journal.parent.name: StoredStudy.read(journal.parent) for journal in begun}


def _tested_on(
    trained: Prepared,
    entry: dict[str, Any],
    stored: dict[str, StoredStudy],
    begun: Sequence[StoredStudy],
    progress: Progress,
    workers: int | None,
) -> Prepared:
    study, training = trained.file.study, trained.dataset
    assert training is not None and isinstance(study.data, dict)
    how = {"workers": workers, "progress": progress}
    both, notice = with_test_data(training, study.data, entry, begun, **how)
    file = replace(
        trained.file,
        study=study.model_copy(update={"test_on": [entry], "export": False}),
        notices=[*trained.file.notices, *filter(None, [notice])],
        tests_elsewhere=True,
    )
    prepared = Prepared(file, make_plan(file, both), both, trained_on=training.name)
    _name(prepared, entry, [each.data_name for each in (trained, *trained.tested_on)], stored)
    check_splits(prepared)
    return prepared


def _name(
    prepared: Prepared, entry: Any, taken: Collection[str], stored: dict[str, StoredStudy]
) -> None:
    """Give the data a name of its own that a folder can have, and its study one to match."""
    assert prepared.dataset is not None
    plain, parent = prepared.dataset.name, Path(entry.get("path", "")).parent.name
    wishes = [plain, *(f"{plain}-{entry[key]}" for key in ("task", "part") if key in entry)]
    if prepared.file.study.tasks and "task" in entry and not prepared.trained_on:
        wishes = [str(entry["task"]), *wishes[1:]]
    wishes += [f"{parent}-{plain}"] * bool(parent)
    wishes += [f"{plain}-{number}" for number in range(2, len(taken) + len(stored) + 3)]
    # In contrasts.csv, `all` stands for the sets together.
    used = {name.casefold() for name in ("all", *taken, *stored)}
    safe = (re.sub(r'[<>:"/\\|?*\x00-\x1f]', "-", wish).strip(". ") or "data" for wish in wishes)
    free = {name: study for name, study in stored.items() if name not in taken}
    digest = prepared.dataset.digest
    own = [name for name, study in free.items() if (study.data or {}).get("digest") == digest]
    key = "test_on" if prepared.trained_on else "data"
    own += [name for name, study in free.items() if study.settings.get(key) in (entry, [entry])]
    name = own[0] if own else next(wish for wish in safe if wish.casefold() not in used)
    study = prepared.file.study
    experiment = study.tracking.experiment or os.environ.get("MLFLOW_EXPERIMENT_NAME") or study.name
    tracking = study.tracking.model_copy(update={"experiment": experiment})
    study = study.model_copy(update={"name": f"{study.name} on {name}", "tracking": tracking})
    prepared.file = replace(prepared.file, study=study)
    prepared.dataset = replace(prepared.dataset, name=name)
