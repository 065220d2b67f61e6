"""The tables that a clinical reviewer asks for: cut-offs, calibration, subgroups and errors."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from optiresp.evaluation._operating import OperatingPoint
from optiresp.evaluation.intervals import Interval
from optiresp.report.analysis._clinical import FEWEST, Clinic, Verdicts, groups_of
from optiresp.report.analysis.evidence import label_of, leak_notes
from optiresp.report.analysis.measures import Measure, measure
from optiresp.report.table import Cell, Name, Number, Table
from optiresp.report.tables._participants import flow_table, participants_table
from optiresp.study.file.views import FigureSpec
from optiresp.study.method import Method

_RATES = ("sensitivity", "specificity", "precision", "npv")
_PLAIN = Measure("", "", True, style=".2f")
WAYS = {"fitted": "As fitted", "refitted": "Refitted without it"}


def clinical_tables(
    clinic: Clinic, methods: Sequence[Method], figures: Sequence[FigureSpec]
) -> Iterator[Table | None]:
    if clinic.method is None:
        return
    two, settings = bool(clinic.evidence.positive), clinic.results.settings
    methods = clinic.evidence.started({m.name: m for m in [clinic.method, *methods]}.values())
    if two or clinic.noun == "subject" or len(clinic.results.fields.columns):
        yield participants_table(clinic)
        yield flow_table(clinic)
    if two:
        yield _operating_table(clinic, methods)
        yield _calibration_table(clinic, methods)
    if settings.get("subgroups"):
        yield _subgroups_table(clinic, clinic.method)
    yield _errors_table(clinic, clinic.method)
    yield from (_occlusion_table(clinic, spec) for spec in figures if spec.kind == "occlusion")


def cut_in_words(method: Method) -> str:
    if point := OperatingPoint.named(method.threshold):
        return f"{point.percent}% {point.held}"
    chosen = method.cutoffs or method.threshold
    if chosen == "score":  # `autotune`'s choice, on data that has nothing to do with SPRSound
        return "a balance of sensitivity and specificity (SPRSound's Score)"
    return f"the best {measure(chosen).words}" if chosen else ""


def ends_text(found: Interval, shown: Measure = _PLAIN) -> str:
    return f"{shown.number(found.low)} to {shown.number(found.high)}" * bool(np.isfinite(found.low))


def _cells(found: Interval, shown: Measure = _PLAIN) -> list[Cell]:
    return [shown.number(found.value), ends_text(found, shown)]


def _headings(*names: str) -> list[str]:
    return [each for name in names for each in (name, Name(f"{name} interval", "95% interval"))]


def _scores(verdicts: Verdicts, names: Sequence[str]) -> list[Cell]:
    return [cell for name in names for cell in _cells(verdicts.interval(name), measure(name))]


def _together(clinic: Clinic) -> str:
    known = bool((clinic.results.items["subject"] != "").any())
    return (
        f"The held-out {clinic.noun}s of all folds are scored together, so a score can differ a "
        "little from the mean over folds."
    ) + " A subject counts once in an interval." * known


def _operating_table(clinic: Clinic, methods: Sequence[Method]) -> Table:
    rows: list[list[Cell]] = []
    for method in methods:
        cuts = clinic.steps(method, "cutoff") or ([] if cut_in_words(method) else [0.5])
        ends = dict.fromkeys(f"{end(cuts):.2f}" for end in (min, max) if cuts)
        about = [label_of(method), cut_in_words(method) or "not chosen", " to ".join(ends)]
        rows.append([*about, *_scores(clinic.verdicts(method), _RATES)])
    headings = [measure(name).heading.replace("Precision", "PPV") for name in _RATES]
    notes = [
        f"The verdict is '{clinic.evidence.positive}' when its probability reaches the cut-off. A "
        "chosen cut-off comes from each fold's validation rows, and the scores from its test rows. "
        "PPV and NPV hold only for this mix of classes.",
        _together(clinic),
        *leak_notes(methods),
    ]
    header = ["Method", "Chosen for", "Cut-off", *_headings(*headings)]
    return Table("operating-point", "What the cut-off achieves", header, rows, notes)


def _calibration_table(clinic: Clinic, methods: Sequence[Method]) -> Table:
    rows: list[list[Cell]] = []
    for method in methods:
        if line := (verdicts := clinic.verdicts(method)).line:
            shares = [Number(100 * v.mean(), style=".1f") for v in (verdicts.risks, verdicts.truth)]
            fitted = [*_cells(line.slope), *_cells(line.intercept), *_scores(verdicts, ["brier"])]
            rows.append([label_of(method), "yes" if method.calibrate else "no", *fitted, *shares])
    header = ["Method", "Calibrated", *_headings("Slope", "Intercept", "Brier score")]
    notes = [
        "A slope of 1 and an intercept of 0 are ideal. A slope under 1 means that the "
        "probabilities are too extreme, and one over 1 that they are too timid. The intercept is "
        "fitted with the slope held at 1: above 0, it means that they are too low.",
        _together(clinic),
        *leak_notes(methods),
    ]
    header += ["Mean predicted (%)", "Observed (%)"]
    return Table("calibration", "Calibration", header, rows, notes)


def _subgroups_table(clinic: Clinic, method: Method) -> Table:
    results, verdicts, positive = clinic.results, clinic.verdicts(method), clinic.evidence.positive
    names = ["auc", "sensitivity", "specificity"] if positive else ["auc", "accuracy"]
    # An operating point would give each group a cut-off of its own, which the model has not.
    own = [name for name in method.metrics[:1] if not OperatingPoint.named(name)]
    names = list(dict.fromkeys([*names, *own]))

    def row(column: str, group: str, own: Verdicts) -> list[Cell]:
        once = own.rows.drop_duplicates("item")
        counts = [len(once), *[int((once["label"] == positive).sum())] * bool(positive)]
        return [column, group, *counts, *_scores(own, names)]

    rows, items = [row("All", "", verdicts)], results.items["item"][clinic.people]
    for column in dict.fromkeys(results.settings["subgroups"]):
        groups = groups_of(results.fields[column][clinic.people].tolist())
        of_row = verdicts.rows["item"].map(pd.Series(groups.codes, items)).to_numpy()
        for code, group in enumerate(groups.categories):
            if (of_row == code).any():
                rows.append(row(column, group, verdicts.among(of_row == code)))
    counts = [f"{clinic.noun.capitalize()}s", *[f"Of them {positive}"] * bool(positive)]
    header = ["Column", "Group", *counts, *_headings(*(measure(name).heading for name in names))]
    notes = [
        "The same model and cut-off, scored within each group. Numbers are cut into ranges of "
        f"about equal size. With under {FEWEST} of a class a score says little, and among many "
        "groups one will stand out by chance.",
        _together(clinic),
        *leak_notes([method]),
    ]
    return Table("subgroups", f"Scores by subgroup: {label_of(method)}", header, rows, notes, 2)


def _errors_table(clinic: Clinic, method: Method) -> Table:
    rows: list[list[Cell]] = [
        [Name(e.item, f"Case {place}"), e.label, e.predicted, Number(e.probability, style=".3f")]
        for place, e in enumerate(clinic.mistakes, 1)
    ]
    note = "The surest held-out mistakes of each class. Only the CSV file names them."
    if clinic.listening["sounds"]:
        note += " errors.html, in the result folder, shows and plays their recordings."
    header = ["Case", "Label", "Predicted", "Probability of the label"]
    title = f"The worst errors: {label_of(method)}"
    return Table("errors", title, header, rows, [note, *leak_notes([method])], section="details")


def _occlusion_table(clinic: Clinic, spec: FigureSpec) -> Table | None:
    found, method = clinic.occlusion(spec), clinic.shown_in(spec)
    if not (found and method):
        return None
    shown = measure(found["metric"])
    rows: list[list[Cell]] = [
        [
            *(Number(float(edge), style=".0f") for edge in band),
            *(cell for way in WAYS for cell in _cells(Interval(*found[way][at]), shown)),
        ]
        for at, band in enumerate(found["bands"])
    ]
    header = ["From (Hz)", "To (Hz)", *_headings(*(f"Loss, {w.lower()}" for w in WAYS.values()))]
    title = f"Loss of {shown.words} without each band: {label_of(method)}"
    notes = [f"With every band, it is {shown.text(found['whole'])}.", *leak_notes([method])]
    return Table(spec.name, title, header, rows, notes, 2, "details")
