"""For a clinician: what the exported model achieves, and what TRIPOD+AI asks of the paper."""

import json
from collections import Counter
from contextlib import suppress

import numpy as np

from optiresp.report.analysis._clinical import Clinic
from optiresp.report.analysis.measures import counted, listed, measure
from optiresp.report.analysis.names import name_of
from optiresp.report.tables._clinical import cut_in_words, ends_text
from optiresp.study.method import Method

_RULES = {
    "mean": "their mean",
    "logit": "the mean of their logits",
    "median": "their median",
    "max": "the greatest",
}
# TRIPOD+AI's items by number (Collins et al., 2024), in our own words.
_FOR_THE_AUTHOR = (
    "the title, abstract, clinical context, intended users and aims (items 1 to 4)",
    "where and when the data was collected (5)",
    "the setting, who was eligible, and any treatment (6)",
    "how the label was established, by whom, and whether blind to the predictors (8)",
    "the device, and how and when the predictors were measured (9)",
    "why this many participants are enough (10)",
    "what was done about fairness (14)",
    "ethical approval and consent (17)",
    "funding, conflicts of interest, protocol, registration, and access to data and code (18)",
    "how patients and the public took part (19)",
    "the interpretation, the limitations, and how the model would be used in care (25 to 27)",
)


def about_the_export(clinic: Clinic) -> list[str]:
    """For the last screen. Nothing, unless model/ is there and holds the method shown."""
    if not (method := _exported(clinic)):
        return []
    rates, calibration = _rates(clinic, method), _calibration(clinic, method)
    return [f"The exported model is {method.name}{f': {rates}' * bool(rates)}. {calibration}"]


def uncalibrated_exports(clinics: dict[str, Clinic]) -> list[str]:
    """For the last screen of a study of several data sets, by their names."""
    names = [name for name, each in clinics.items() if (m := _exported(each)) and not m.calibrate]
    said = (
        f"The probabilities of the model exported for {listed(names, most=3)} are not calibrated."
    )
    return [said] * bool(names)


def _exported(clinic: Clinic) -> Method | None:
    with suppress(OSError, ValueError, LookupError):
        about = json.loads((clinic.results.folder / "model" / "model.json").read_bytes())
        if clinic.method and about["method"]["name"] == clinic.method.name:
            return clinic.method
    return None


def about_the_winner(clinic: Clinic) -> list[str]:
    """For the finding, in a study that asks for subjects, covariates or an operating point."""
    method = clinic.method
    if not method or not (method.unit == "subject" or method.needs_every_row):
        return []
    rates = _rates(clinic, method)
    return [f"For {name_of(method)}, {rates}."] * bool(rates) + what_steps_earned(clinic)


def what_steps_earned(clinic: Clinic) -> list[str]:
    if not (method := clinic.method):
        return []
    by_subject = "with each subject's items pooled"
    stages = {"auc_by_item": "on single items", "auc_without_covariates": "without the covariates"}
    if method.unit == "subject" and method.covariates:
        stages["auc_without_covariates"] = by_subject
    found = {words: clinic.steps(method, key) for key, words in stages.items()}
    said = [f"{np.mean(values):.3f} {words}" for words, values in found.items() if values]
    last = "with the covariates added" if method.covariates else by_subject
    whole = clinic.evidence.entries[method.name].mean(measure("auc"))
    told = listed([*said, f"{whole:.3f} {last}"])
    return [f"The AUC of {method.name} is {told}."] * bool(said)


def _rates(clinic: Clinic, method: Method) -> str:
    if not clinic.evidence.positive:
        return ""
    said = []
    for shown in map(measure, ("sensitivity", "specificity")):
        found = clinic.verdicts(method).interval(shown.name)
        ends = ends_text(found, shown)
        said.append(f"{shown.words} {shown.text(found.value)}{f' ({ends})' * bool(ends)}")
    cut = f"chosen for {cut_in_words(method)}" if cut_in_words(method) else "of 0.5"
    return f"a cut-off {cut} gave held-out {' and '.join(said)}"


def _calibration(clinic: Clinic, method: Method) -> str:
    line = clinic.verdicts(method).line
    value = line.slope.value if line else np.nan
    slope = f" (slope {value:.2f}; 1 is ideal)" if np.isfinite(value) else ""
    if method.calibrate:
        return f"Its probabilities are calibrated{slope}."
    return f"Its probabilities are not calibrated{slope}: for risks, set calibrate: true."


def on_subjects(method: Method) -> str:
    """A clause of the methods section, as are the next."""
    if method.unit != "subject" or method.covariates_only:
        return ""
    rule = _RULES.get(method.pool) or (
        "their mean, unless the mean of their logits, their median or the greatest led it by a "
        "standard error on validation rows"
    )
    rule = "a rule that the search chose" if "pool" in method.space else rule
    return (
        f"a subject's probabilities were pooled into one by {rule}; tuning, calibration, cut-offs "
        "and scores were all by subject"
    )


def on_covariates(method: Method) -> str:
    if not method.covariates:
        return ""
    names = listed(method.covariates, most=20)
    if method.covariates_only:
        return f"a penalised logistic regression used {names} and no other input"
    return (
        f"{names} joined the model's log-probabilities in a penalised logistic regression, fitted "
        "on validation rows"
    )


def reporting_paragraphs(clinic: Clinic) -> list[list[str]]:
    """What the study knows of TRIPOD+AI's items, and then those that it cannot know."""
    results, method, positive = clinic.results, clinic.method, clinic.evidence.positive
    if not (method and positive):
        return []
    items = results.items.loc[clinic.people]
    events = int((items["label"] == positive).sum())
    said = [
        f"The outcome was '{positive}', in {events:,} of {counted(len(items), clinic.noun)} "
        f"({events / len(items):.0%}). The sample's size was not set by a calculation."
    ]
    if method.covariates:
        said.append(
            "Covariates were prepared on training rows: a number was limited to its 2nd and 98th "
            "percentiles and scaled, a gap took the median and an indicator, and text had an "
            "indicator for each value. Nobody was left out for a gap."
        )
    if method.pool == "auto" and (rules := Counter(clinic.steps(method, "pool"))):
        chosen = listed([f"{rule} in {count}" for rule, count in rules.most_common()])
        said.append(f"Of the folds of {name_of(method)}, the rule of pooling was {chosen}.")
    weighs = "class_weight" in str([method.model, method.space])
    evened = ["SMOTE"] * method.smote + ["class weights"] * weighs
    cut = f"chosen on validation rows for {cut_in_words(method)}" if cut_in_words(method) else "0.5"
    said.append(
        f"{name_of(method)} was trained with {listed(evened) if evened else 'no correction'} for "
        f"the classes' sizes. Its output is a probability, and the cut-off was {cut}."
    )
    rivals = [m for m in results.methods if not (m.covariates_only or m.leaks or m.search_of)]
    if rivals[1:] and not isinstance(results.settings.get("export"), str):
        said.append("It was singled out by its held-out score, which flatters it a little.")
    if clinic.verdicts(method).line:
        said.append(
            "Held-out predictions were assessed by the AUC, by the slope and intercept of a "
            "logistic calibration, and by net benefit (Vickers and Elkin 2006), with intervals "
            "that count each subject once."
        )
    if subgroups := results.settings.get("subgroups"):
        said.append(f"Scores were also found within groups by {listed(subgroups, most=20)}.")
    if not (results.tested_on or (results.data or {}).get("trained_on") or method.split != "folds"):
        said.append("The validation is internal: no other site or period was tested.")
    left = "; ".join(_FOR_THE_AUTHOR)
    return [said, [f"For TRIPOD+AI (Collins et al. 2024), the author must add: {left}."]]
