"""An exported model, scored on labelled data that it has not seen."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from optiresp.data import Dataset
from optiresp.data._asking.memory import known_again
from optiresp.data.overlap import Traces, kept_apart
from optiresp.errors import InputError
from optiresp.evaluation._operating import OperatingPoint
from optiresp.evaluation.intervals import Interval, scores_with_intervals
from optiresp.study.executors import open_workers
from optiresp.study.exported import ExportedModel
from optiresp.study.exported._memory import its_study
from optiresp.study.exported._verdicts import cases_for
from optiresp.study.plan._clinical import check_subjects
from optiresp.study.plan.extraction import extract
from optiresp.study.plan.other_data import load_alike, with_sounds
from optiresp.study.progress import Progress
from optiresp.study.record.folder import TRACES


@dataclass(frozen=True)
class Assessment:
    method: str
    positive: str | None
    dataset: Dataset  # the items that were scored
    scores: dict[str, Interval]
    notices: list[str]


def assess(
    folder: Path, entry: Mapping[str, Any], progress: Progress, *, trust: bool, workers: int | None
) -> Assessment:
    """`folder` is a result folder or its model/, and `entry` is as one of `test_on`."""
    model = ExportedModel(folder, trust=trust)
    about, inputs = model.description, model.inputs
    own, known, notices = _training_data(folder, about)
    how = {"workers": workers, "progress": progress}
    own = {
        "positive": about["data"]["positive"],
        "sounds": inputs.sounds or None,
        **model.reading,
        **own,
    }
    dataset = load_alike(entry, own, model.classes, inputs.ready, **how)
    known = known or known_again(dataset, about.get("traces", ()), about["identity"])
    dataset, notice = kept_apart(known, dataset, keep_shared=bool(entry.get("keep_shared")))
    table = dataset.table
    if table is None:
        with open_workers(workers=workers) as pool:
            extracted = extract(with_sounds(dataset, inputs.sounds), [inputs], pool, progress)
        dataset, table = dataset.without(extracted.left_out), extracted.tables[inputs.key]
        for name, reason in extracted.left_out.items() if not dataset.items else ():
            raise InputError(f"no item of {dataset.name} gives features. For {name}, {reason}.")
    items, positive = dataset.items, about["data"]["positive"]
    notices += cases_for(model.predictor, items, table, inputs.ready)[1]
    if model.predictor.pool:
        check_subjects(dataset)
    found = model._verdicts(items, table, [item.recording for item in items])
    said, named = (
        found.table,
        [*about["method"].get("metrics", ()), about["method"].get("threshold")],
    )
    if model.predictor.pool:
        notices.append(f"The scores are of {len(said):,} verdicts, one for each subject.")
    points = [name for name in named if OperatingPoint.named(name)]
    scores = scores_with_intervals(
        [item.group for item in found.items],
        [item.label for item in found.items],
        said["predicted"].to_numpy(dtype=str),
        said[[f"p_{name}" for name in model.classes]].to_numpy(),
        model.classes,
        positive,
        also=points,
    )
    notices += model.unlike(items, table)
    notices += ["The model was trained on synthetic data."] * about["data"]["synthetic"]
    notices += ["The data is synthetic."] * dataset.synthetic + [notice] * bool(notice)
    return Assessment(about["method"]["name"], positive, dataset, scores, notices)


def _training_data(
    folder: Path, about: Mapping[str, Any]
) -> tuple[dict[str, Any], Traces | None, list[str]]:
    """The study's options for its data, and what its result folder knows of that data's items."""
    if found := its_study(folder, about["identity"]):
        home, stored = found
        own = {} if "reading" in about else stored.settings["data"]
        if (home / TRACES).is_file():
            return own, Traces.read(home / TRACES), []
        notice = (
            "Only subjects are checked against the training data. To check copies too, run the "
            "model's study once more; nothing is trained."
        )
        return own, Traces(sorted(set(stored.items["subject"]) - {""})), [notice]
    notice = "The model is not in its result folder, so this data may hold its training subjects."
    if "traces" in about:
        notice = (
            "The model is not in its result folder, so its training subjects and exact copies are "
            "recognised, but near-copies are not."
        )
    return {}, None, [notice]
