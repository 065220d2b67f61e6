"""`unit`, `pool`, `covariates`, `subgroups` and operating points, checked against the data."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from optiresp.data import Dataset
from optiresp.data.sheets.cells import listed
from optiresp.errors import InputError, suggest
from optiresp.evaluation._operating import OperatingPoint
from optiresp.evaluation._pooling import Cases
from optiresp.evaluation.metrics import score_one
from optiresp.study._method_parts import POOLS
from optiresp.study.file._values import as_list
from optiresp.study.fitting._columns import cells_of, header_for, headers_of, subject_keys
from optiresp.study.fitting._covariates import is_numeric, numbers_in, words_in
from optiresp.study.method import _COVARIATES_ALONE, Method
from optiresp.study.plan._planning import Planning
from optiresp.study.plan.expansion import Draft
from optiresp.study.record.stored import _digest_of

_TELLING_AUC = 0.9
_FEWEST_OF_A_CLASS = 8  # with fewer, chance alone reaches that AUC
_INNER_FOLDS = 5


def check_pool_variable(planner: Planning, draft: Draft) -> None:
    """Without `unit: subject`, `pool` may still be a setting of the user's own model."""
    path, pools = (*draft.origin("space"), "pool"), planner.file.study.unit == "subject"
    for piece in as_list(draft.entry.space):
        if not (isinstance(piece, dict) and "pool" in piece):
            continue
        given = piece["pool"].get("values") if isinstance(piece["pool"], dict) else piece["pool"]
        strangers = [value for value in as_list(given) or [given] if value not in POOLS]
        if pools and strangers:
            cause = f"no rule of pooling is called '{strangers[0]}'. {suggest(strangers[0], POOLS)}"
            raise planner.file.document.error(path, cause)
        if not (pools or strangers or ":" in (draft.entry.model or {}).get("name", "")):
            cause = "only subjects are pooled. Add `unit: subject`, or remove this variable."
            raise planner.file.document.error(path, cause)


def with_clinical(planner: Planning, draft: Draft, method: Method) -> Method:
    """After `with_protocol`."""
    entry, study, dataset = draft.entry, planner.file.study, planner.dataset
    given = study.model_fields_set | draft.origins.keys()
    for key in ("metric", "tune_by", "threshold") if dataset and dataset.classes[2:] else ():
        if any(OperatingPoint.named(name) for name in as_list(getattr(entry, key))):
            cause = "an operating point needs two classes. Merge some with the option `classes`."
            raise planner.file.document.error(draft.origin(key), cause)
    if OperatingPoint.named(entry.threshold):
        method = replace(method, threshold=entry.threshold, cutoffs=None)
    elif OperatingPoint.named(entry.metric[0]) and not ("threshold" in given or entry.cutoffs):
        method = replace(method, threshold=entry.metric[0])
    if study.unit == "subject":
        method = replace(method, unit="subject", pool=entry.pool, context=False)
    if entry.covariates:
        method = replace(method, covariates=list(dict.fromkeys(entry.covariates)), calibrate=True)
        method = _with_cells(planner, draft.origin("covariates"), method)
    if "smote-before-split" in method.shortcuts and (method.covariates or method.unit != "item"):
        cause = "smote-before-split makes rows with no subject and no covariates."
        raise planner.file.document.error(draft.origin("shortcuts"), f"{cause} Use `smote: true`.")
    if method.needs_every_row and method.validation < 1 and "validation" not in given:
        method = replace(method, validation=_INNER_FOLDS)
    return method


def add_covariates_alone(planner: Planning, others: Sequence[Method]) -> list[Method]:
    """What the covariates achieve with no audio, on the splits of the first method that has any."""
    having = sorted((m for m in planner.plan.methods if m.covariates), key=lambda m: bool(m.leaks))
    if not having:
        return []
    if _COVARIATES_ALONE in {method.name.casefold() for method in others}:
        cause = f"this adds a method '{_COVARIATES_ALONE}', and one is called that. Rename it."
        raise planner.file.document.error(("covariates",), cause)
    like = having[0]
    shared = ("metrics", "folds", "train_share", "split", "unit", "threshold", "cutoffs")
    alone = Method(
        _COVARIATES_ALONE,
        "covariates",
        model={"name": "logistic"},
        sounds=like.sounds,
        covariates=list(dict.fromkeys(name for method in having for name in method.covariates)),
        covariates_only=True,
        calibrate=True,
        validation=_INNER_FOLDS,
        pool="mean" if like.unit == "subject" else "auto",
        shortcuts=[name for name in like.shortcuts if name != "select-on-test"],
        **{key: getattr(like, key) for key in shared},
    )
    alone = _with_cells(planner, ("covariates",), alone)
    planner.plan.methods.append(alone)
    planner.plan.inputs[alone.name] = planner.plan.inputs[like.name]  # which it never reads
    return [alone]


def check_data(planner: Planning) -> None:
    """What does not depend on a method."""
    study, dataset = planner.file.study, planner.dataset
    if dataset is None:
        return
    if study.unit == "subject":
        with planner.file.blaming("unit"):
            for notice in check_subjects(dataset):
                planner.notice(notice)
    for spec in study.figures:
        if spec.kind in ("errors", "occlusion") and dataset.table is not None:
            planner.notice(f"Not drawn: {spec.name}, as the data is a table, with no recordings.")
        sizes = Counter(label for label, _ in {(item.label, item.group) for item in dataset.items})
        if spec.kind in ("calibration", "decision-curve") and (
            len(sizes) != 2 or min(sizes.values()) < 10
        ):
            planner.notice(f"Not drawn: {spec.name}, as it needs two classes, each of 10 subjects.")
    for name in study.subgroups:
        with planner.file.blaming("subgroups"):
            cells = _cells(planner, name)
        _about_stray_text(planner, name, cells)


def check_subjects(dataset: Dataset) -> list[str]:
    """Notices; or an error, if the items cannot be given a verdict for each subject."""
    items = dataset.items
    nameless = [item.name for item in items if not item.subject]
    if len(nameless) == len(items):
        raise InputError(
            f"{dataset.name} does not say whose each item is, so it has no verdict for each "
            'subject. Give the data a column `subject`, or an option like names: "{subject}_{n}".'
        )
    labels: dict[tuple[str, str], set[str]] = defaultdict(set)
    for key, item in zip(subject_keys(items), items, strict=True):
        labels[key, item.subject].add(item.label)
    if torn := [(subject, own) for (_, subject), own in labels.items() if len(own) > 1]:
        raise InputError(
            f"a verdict for each subject needs one label for each, but {len(torn):,} of "
            f"{len(labels):,} subjects have conflicting labels: '{torn[0][0]}' has "
            f"{listed(sorted(torn[0][1]))}. Correct the labels, take them from a sheet with a row "
            "for each subject (the options `sheet` and `columns`), or merge them with the option "
            "`classes`. If each recording rightly has its own label, remove `unit: subject`."
        )
    return [
        f"{len(nameless):,} items have no subject, so each is scored as a subject of its own: "
        f"{listed(nameless, 3)}."
    ] * bool(nameless)


def _cells(planner: Planning, name: str) -> list[str]:
    dataset = planner.dataset
    assert dataset is not None
    parts = {dataset.name: dataset.items}
    if planner.file.tests_elsewhere:
        parts["the data to test on"] = tuple(i for i in dataset.items if i.split == "test")
    for whose, items in parts.items():
        headers = headers_of(items, dataset.columns)
        if header_for(name, headers) is None:
            raise InputError(
                f"{whose} has no column '{name}' beside its files, labels and subjects. "
                + (suggest(name, headers) if headers else "Add a sheet with the option `sheet`.")
            )
    return cells_of(name, dataset.items, dataset.table, dataset.columns) or []


def _with_cells(planner: Planning, origin: tuple[str | int, ...], method: Method) -> Method:
    """The data's own digest leaves its other columns out, so the method has one of them."""
    dataset, columns = planner.dataset, []
    if dataset is None:
        return method
    for name in method.covariates:
        with planner.file.blaming(*origin):
            columns.append(cells := _cells(planner, name))
            if len(set(words_in(cells))) < 2:
                raise InputError(f"'{name}' is the same for every item, so it says nothing.")
        if not planner.file.tests_elsewhere:
            _about_stray_text(planner, name, cells)
            _about_telling(planner, dataset, name, cells)
    return replace(method, covariates_digest=_digest_of(columns))


def _about_stray_text(planner: Planning, name: str, cells: list[str]) -> None:
    stray = np.isnan(numbers_in(cells)) & (words_in(cells) != "")
    if stray.any() and is_numeric(cells):
        planner.notice(
            f"'{name}' is a column of numbers, so its {stray.sum():,} cells of text count as gaps: "
            f"{listed(sorted({cells[at] for at in np.flatnonzero(stray)}), 3)}."
        )


def _about_telling(planner: Planning, dataset: Dataset, name: str, cells: list[str]) -> None:
    keys = zip(subject_keys(dataset.items), dataset.items, cells, strict=True)
    first = Cases.of([f"{key}\n{item.label}\n{cell}" for key, item, cell in keys]).first
    labels = np.array([dataset.items[row].label for row in first])
    if (auc := telling_auc([cells[row] for row in first], labels)) >= _TELLING_AUC:
        planner.notice(
            f"The covariate '{name}' gives the label away: alone it reaches an AUC of {auc:.2f}. "
            "Unless it is known before the diagnosis, remove it from `covariates`."
        )


def telling_auc(cells: Sequence[str], labels: np.ndarray) -> float:
    """For the class that it tells best: by size, or by the class's share at each value or gap."""
    levels, rankings = words_in(cells), []
    if is_numeric(cells):
        values = numbers_in(cells)
        filled = np.nan_to_num(values, nan=np.nanmedian(values))
        tenths = np.digitize(filled, np.quantile(filled, np.linspace(0, 1, 11)))
        levels, rankings = np.where(np.isnan(values), -1, tenths), [filled, -filled]
    _, level, sizes = np.unique(levels, return_inverse=True, return_counts=True)
    # Rare values are one level: a remark that only the ill have tells, though no two are alike.
    level = np.where(sizes[level] < _FEWEST_OF_A_CLASS, len(sizes), level)
    aucs = [0.5]
    for truth in ((labels == label).astype(int) for label in np.unique(labels)):
        if _FEWEST_OF_A_CLASS <= truth.sum() <= len(truth) - _FEWEST_OF_A_CLASS:
            shares = np.bincount(level, truth)[level] / np.bincount(level)[level]
            for scores in (shares, *rankings):
                aucs.append(score_one("auc", truth, truth, np.c_[-scores, scores], ["no", "yes"]))
    return max(aucs)
