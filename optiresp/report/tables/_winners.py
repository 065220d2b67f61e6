"""What each search's winner is made of, and what each stage of the search earned."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from optiresp.features._heard import Audio
from optiresp.report.analysis.evidence import Evidence, label_of, leak_notes
from optiresp.report.analysis.measures import listed, measure
from optiresp.report.table import Cell, Number, Table
from optiresp.report.tables.searches import _settings
from optiresp.study.method import Method

ALL_DATA = "all data"
_STAGES = {
    "untuned": "untuned",
    "audio": "+ audio",
    "features": "+ features",
    "model": "+ model",
    "winner": "+ blend",
}


def winners(
    evidence: Evidence, method: Method
) -> Iterator[tuple[Cell, Cell, list[dict[str, Any]]]]:
    """The repeat, the fold and the members of each; first the exported model's, if there is one."""
    if members := evidence.results.exported.get(method.name, {}).get("members"):
        yield "", ALL_DATA, members
    for run in evidence.runs(method).itertuples():
        if members := (run.details or {}).get("members"):
            yield run.repeat, run.fold, members


def pipeline_of(method: Method, params: dict[str, Any]) -> tuple[str, str, str]:
    """A trial's audio, features and model, in words. A table has only the last."""

    def under(prefix: str) -> dict[str, Any]:
        return {k.removeprefix(prefix): v for k, v in params.items() if k.startswith(prefix)}

    def named(key: str, untuned: list[dict[str, Any]]) -> str:
        own = "+".join(part["name"].rpartition(":")[2] for part in untuned)
        return str(params.get(key, own)) if key in method.choices else own

    features, settings = named("features", method.features), _settings(under("features."))
    audio = Audio(**method.audio | under("audio.")).words() if features else ""
    model = named("model", [method.model or {"name": ""}])
    return audio, features + f" ({settings})" * bool(settings), model


def members_table(evidence: Evidence, methods: Sequence[Method]) -> Table | None:
    rows: list[list[Cell]] = []
    for method in methods:
        for repeat, fold, members in winners(evidence, method):
            for member in members:
                params, trial = member["params"], member["trial"]
                of_model = {
                    name.removeprefix(f"{params.get('model')}."): value
                    for name, value in params.items()
                    if name not in method.choices and not name.startswith(("audio.", "features."))
                }
                place = [label_of(method), repeat, fold, "untuned" if trial is None else trial]
                weight = Number(member["weight"], style=".3f")
                rows.append([*place, weight, *pipeline_of(method, params), _settings(of_model)])
    header = [
        "Method",
        "Repeat",
        "Fold",
        "Trial",
        "Weight",
        "Audio",
        "Features",
        "Model",
        "Settings",
    ]
    used = [at for at in range(len(header)) if at < 5 or any(row[at] for row in rows)]
    notes = ["A winner's probabilities are the weighted mean of its members'."]
    notes += [f"'{ALL_DATA}' is the exported model."] * any(row[2] == ALL_DATA for row in rows)
    return Table(
        "members",
        "The members of each winner",
        [header[at] for at in used],
        [[row[at] for at in used] for row in rows],
        notes + leak_notes(methods),
        section="details",
    )


def stage_scores(evidence: Evidence, method: Method) -> dict[str, np.ndarray]:
    """For each stage, the held-out AUC of every fold; empty for a method that has no stages."""
    runs = evidence.runs(method)
    stages: list[Any] = [(details or {}).get("stages") for details in runs.get("details", [])]
    if not stages or not all(stages):
        return {}
    scores = {name: np.array([each[name] for each in stages], dtype=float) for name in stages[0]}
    return scores | {"winner": evidence.entries[method.name].values["auc"]}


def stage_name(stage: str, method: Method) -> str:
    blends = method.blend or method.ensemble > 1 or method.keep_defaults
    return "final" if stage == "winner" and not blends else _STAGES[stage]


def stages_table(evidence: Evidence, methods: Sequence[Method]) -> Table | None:
    rows: list[list[Cell]] = []
    for method in methods:
        before = None
        for stage, scores in stage_scores(evidence, method).items():
            gain = "" if before is None else _mean(scores - before, "+.3f")
            rows.append([label_of(method), stage_name(stage, method), _mean(scores, ".3f"), gain])
            before = scores
    untuned = {" on ".join(filter(None, pipeline_of(m, {})[:0:-1])) for m in methods if m.optimiser}
    notes = [
        f"Mean ± standard deviation over the folds. The first stage is untuned "
        f"({listed(sorted(untuned))}). "
        "Each later one also takes that part of the fold's best trial, and the last is the winner.",
        "Every choice was made on validation rows. A gain depends on the stages before it, and "
        "is not tested.",
    ]
    header = ["Method", "Stage", f"Held-out {measure('auc').heading}", "Gain"]
    return Table(
        "stages", "What each stage earned", header, rows, notes + leak_notes(methods), stubs=2
    )


def _mean(values: np.ndarray, style: str) -> Number:
    known = values[~np.isnan(values)]
    spread = float(known.std(ddof=1)) if len(known) > 1 else None
    return Number(float(known.mean()) if len(known) else np.nan, spread, style)
