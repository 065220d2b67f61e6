"""Signs that tuning did harm, each with its remedy."""

from optiresp.report.analysis.contrasts import UNTUNED
from optiresp.report.analysis.differences import scored
from optiresp.report.analysis.measures import counted, listed
from optiresp.report.analysis.names import name_of
from optiresp.report.contents import Contents
from optiresp.study.method import Method
from optiresp.study.record.scores import RUN


def harm(contents: Contents) -> list[str]:
    if not contents.evidence.classifier:
        return []
    return one_class(contents) + _below_untuned(contents)


def one_class(contents: Contents) -> list[str]:
    results = contents.results
    kinds = results.predictions.groupby(RUN, observed=True)[["label", "predicted"]].nunique()
    flat = kinds[(kinds["predicted"] == 1) & (kinds["label"] > 1)].index.get_level_values("method")
    # `covariates-alone` is a baseline that the study added, and nobody would diagnose with it.
    methods = [m for m in results.methods if m.name in flat and not (m.leaks or m.covariates_only)]
    if not methods:
        return []
    folds = flat.isin([method.name for method in methods]).sum()
    remedy = "tune by metric: balanced_accuracy, or set the model's class_weight: balanced"
    if len(results.classes) == 2 and not all(method.threshold for method in methods):
        remedy = "set threshold: balanced_accuracy, which chooses the cut-off on training rows"
    return [
        f"{listed([name_of(method) for method in methods], most=4)} named one class for every "
        f"item of a test fold ({counted(folds, 'time')}), which is of no use in a diagnosis, "
        f"whatever the AUC: {remedy}."
    ]


def _below_untuned(contents: Contents) -> list[str]:
    evidence = contents.evidence
    shown = contents.contrasts[0].measure if contents.contrasts else None
    shown = shown or evidence.measure_for(None, contents.headline[0])
    methods = [
        m for m in scored(evidence, evidence.methods, shown) if evidence.entries[m.name].finished
    ]
    verdicts = {
        (row.method.name, row.against.name): row.found.verdict
        for family in contents.contrasts[:1]
        for row in family.rows
    }
    behind: list[str] = []
    sure: list[str] = []
    for method in (method for method in methods if method.optimiser):
        if plain := _untuned(method, methods):
            ours, theirs = (evidence.entries[m.name].mean(shown) for m in (method, plain))
            verdict = verdicts.get((method.name, plain.name))
            if shown.sign * (ours - theirs) < -1e-9 and verdict != "equivalent":
                behind.append(name_of(method))
                sure += [name_of(method)] * (verdict == "worse")
    if not behind:
        return []
    beyond = "which may be luck"
    if sure:
        beyond = "by more than luck"
    if sure and sure != behind:
        beyond = f"and for {listed(sure, most=3)} that is more than luck"
    careful = all(method.keep_defaults for method in methods if method.optimiser)
    remedy = "add data" if careful else "tune with recipe: careful"
    return [
        f"{listed(behind, most=4)} scored worse than the untuned model, {beyond}. A search can fit "
        f"the noise of its validation rows: keep the untuned model, or {remedy}."
    ]


def _untuned(method: Method, methods: list[Method]) -> Method | None:
    """The method called untuned, or else this one without its search."""
    plain = [m for m in methods if not (m.optimiser or m.search_of) and m.splits == method.splits]
    plain = [m for m in plain if not m.covariates_only]
    twins = [m for m in plain if (m.model, m.features) == (method.model, method.features)]
    return next(iter([m for m in plain if m.name.lower() == UNTUNED] or twins), None)
