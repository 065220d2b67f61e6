"""Made-up Results of each kind, for testing whatever reads a study's record. No training."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from optiresp._support.seeds import derive_seed
from optiresp.evaluation.splits import outer_splits
from optiresp.study.method import Method
from optiresp.study.record.results import Results

SPACE = {
    "rate": {"type": "float", "low": 1e-4, "high": 0.1, "log": True},
    "units": {"type": "int", "low": 5, "high": 255},
    "kind": {"type": "choice", "values": ["lstm", "dnn"]},
    "weights": {"type": "vector", "of": {"type": "float", "low": 0.01, "high": 0.99}, "length": 2},
}
RUN = ["method", "repeat", "fold"]
TRIAL_COLUMNS = [*RUN, "number", "status", "value", "seconds"]
RUN_COLUMNS = [
    *RUN, "best_value", "best_number", "params", "evaluations", "search_seconds", "fit_seconds",
    "predict_seconds", "train_items", "test_items", "majority", "details",
]  # fmt: skip


def tuned(name, *, evaluations=12, folds=5, **fields):
    """A classifier's method with a search; its optimiser is called `name` too."""
    defaults = {"optimiser": {"name": name}, "space": SPACE, "objectives": ["1 - accuracy"]}
    return untuned(name, evaluations=evaluations, folds=folds, **defaults | fields)


def untuned(name, *, folds=5, **fields):
    defaults = {"features": [{"name": "mfcc"}], "model": {"name": "svm"}}
    return Method(name, folds=folds, **defaults | fields)


def classifier_results(
    folder,
    methods=("mcmbo", "tpe", "random"),
    *,
    classes=("covid", "healthy"),
    skill=None,
    items=120,
    sources=("",),
    repeats=1,
    seed=0,
    synthetic=True,
    notices=(),
    **settings,
):
    """`methods` holds names or Methods. `skill` maps a name to its classes' separation (1.0)."""
    methods = [tuned(method) if isinstance(method, str) else method for method in methods]
    names = np.array(sorted(classes))
    subjects = np.arange(items) // 2
    codes = np.minimum(subjects % (len(names) + 1), len(names) - 1)  # the last class is commonest
    table = pd.DataFrame(
        {
            "item": [f"clip-{index}.wav" for index in range(items)],
            "subject": [f"s{subject}" for subject in subjects],
            "source": np.array(sources)[subjects // (len(names) + 1) % len(sources)],
            "label": names[codes],
        }
    )
    trials, runs, predictions, splits = [], [], [], {}
    for method in methods:
        for repeat in range(repeats):
            if (key := (method.folds, method.train_share, repeat)) not in splits:
                splits[key] = outer_splits(
                    codes, subjects, folds=method.folds, seed=repeat, train_share=method.train_share
                )
            for fold, (train, test) in enumerate(splits[key]):
                rng = np.random.default_rng(derive_seed(seed, method.name, repeat, fold))
                run = {"method": method.name, "repeat": repeat, "fold": fold}
                separation = (skill or {}).get(method.name, 1.0)
                odds = rng.normal(size=(len(test), len(names)))
                odds = np.exp(odds + separation * np.eye(len(names))[codes[test]])
                odds /= odds.sum(axis=1, keepdims=True)
                shown = {
                    name: table[name].to_numpy()[test] for name in ("item", "subject", "label")
                }
                shown["predicted"] = names[odds.argmax(axis=1)]
                shown |= {f"p_{name}": odds[:, place] for place, name in enumerate(names)}
                predictions.append(pd.DataFrame(run | shown))
                record = _search(method, run, rng, trials)
                if method.optimiser:
                    chosen = rng.choice(20, 5, replace=False)
                    record["details"] = {"weights": {f"mfcc_{c}": rng.uniform() for c in chosen}}
                sizes = {"train_items": len(train), "test_items": len(test), "majority": names[-1]}
                runs.append(record | sizes)
    data = {
        "name": "synthetic-cough" if synthetic else "clinic",
        "layout": "folders",
        "items": items,
        "recordings": items,
        "subjects": len(set(subjects)),
        "classes": {str(name): int((table.label == name).sum()) for name in names},
        "left_out": [{"file": "silent.wav", "reason": "every sample is zero"}],
        "warnings": [],
        "digest": "0123456789abcdef",
        "positive": str(classes[0]) if len(classes) == 2 else None,
        "synthetic": synthetic,
        "credit": "",
    }
    results = _results(folder, "classifier", methods, trials, runs, repeats, seed, settings)
    predictions = pd.concat(predictions, ignore_index=True)
    return replace(results, predictions=predictions, items=table, data=data, notices=list(notices))


def objective_results(
    folder,
    methods=("cmbo", "tpe", "random"),
    *,
    evaluations=20,
    directions=("minimise",),
    offset=None,
    repeats=3,
    seed=0,
    **settings,
):
    """`offset` maps a name to what is added to its every value. Two directions, two objectives."""
    objectives = ["value", *(f"value_{place + 1}" for place in range(1, len(directions)))]
    shared = {"space": SPACE, "objectives": objectives, "directions": list(directions)}
    methods = [
        Method(name, optimiser={"name": name}, evaluations=evaluations, **shared)
        for name in methods
    ]
    trials, runs = [], []
    for method in methods:
        for repeat in range(repeats):
            rng = np.random.default_rng(derive_seed(seed, method.name, repeat))
            run = {"method": method.name, "repeat": repeat, "fold": 0}
            runs.append(_search(method, run, rng, trials, (offset or {}).get(method.name, 0.0)))
    return _results(folder, "objective", methods, trials, runs, repeats, seed, settings)


def benchmark_results(
    folder, methods=("de", "pso", "random"), *, functions=4, evaluations=50, repeats=3, **settings
):
    """Each function plain, then shifted. Earlier methods tend to end nearer the optimum."""
    problems = [
        {
            "name": f"f{function}{'-shifted' * shifted}",
            "suite": "classic",
            "function": f"f{function}",
            "instance": 1,
            "dimension": 10,
            "shifted": shifted,
        }
        for function in range(1, functions + 1)
        for shifted in (False, True)
    ]
    shared = {"evaluations": evaluations, "folds": len(problems), "objectives": ["error"]}
    methods = [Method(name, optimiser={"name": name}, **shared) for name in methods]
    trials, runs = [], []
    for place, method in enumerate(methods):
        for repeat in range(repeats):
            for fold in range(len(problems)):
                rng = np.random.default_rng(derive_seed(0, method.name, repeat, fold))
                numbers = np.append(0, np.sort(rng.choice(np.arange(1, evaluations), 5, False)))
                errors = 100 * np.cumprod(rng.uniform(0.05, 1, 6) ** (3 / (place + 1)))
                run = {"method": method.name, "repeat": repeat, "fold": fold}
                trial = {"number": numbers, "status": "complete", "value": errors, "seconds": 0.0}
                trials.append(pd.DataFrame(run | trial))
                best = {"best_value": errors[-1], "best_number": numbers[-1]}
                runs.append(_blank_run(method, run) | best)
    results = _results(folder, "benchmark", methods, trials, runs, repeats, 0, settings)
    return replace(results, problems=problems)


def unfinished(results, runs):
    """The study as it stood with its first `runs` runs finished and the next one begun."""
    kept = results.runs.iloc[:runs]

    def within(frame, rows):
        keys = set(rows[RUN].itertuples(index=False))
        return np.array([key in keys for key in frame[RUN].itertuples(index=False)], dtype=bool)

    begun = within(results.trials, results.runs.iloc[: runs + 1]) & (results.trials.number < 3)
    return replace(
        results,
        runs=kept,
        trials=results.trials[within(results.trials, kept) | begun].reset_index(drop=True),
        predictions=results.predictions[within(results.predictions, kept)].reset_index(drop=True),
    )


def _blank_run(method, run):
    times = {"search_seconds": 0.5 * method.evaluations, "fit_seconds": 0.25}
    blank = {"params": {}, "evaluations": method.evaluations, "details": {}, "majority": ""}
    return run | blank | times | {"predict_seconds": 0.01}


def _search(method, run, rng, trials, offset=0.0):
    """Add one search to `trials` and return its run. `rate` matters most; trial 1 fails."""
    record = _blank_run(method, run)
    if method.optimiser is None:
        return record
    count = method.evaluations
    rate, weights = 10 ** rng.uniform(-4, -1, count), rng.uniform(0.01, 0.99, (2, count))
    units, kind = rng.integers(5, 256, count), rng.choice(["lstm", "dnn"], count)
    value = 0.2 + 0.1 * np.abs(np.log10(rate) + 2) + rng.uniform(0, 0.05, count) + offset
    failed = np.arange(count) == 1
    value[failed] = np.nan
    status = np.where(failed, "failed", "complete")
    columns = {"number": np.arange(count), "status": status, "value": value, "seconds": 0.5}
    columns |= {"rate": rate, "units": units, "kind": kind}
    columns |= {"weights[0]": weights[0], "weights[1]": weights[1]}
    for place in range(1, len(method.directions)):
        columns[f"value_{place + 1}"] = np.where(failed, np.nan, units / place)
    columns["reason"] = np.where(failed, "ValueError: made up", "")
    trials.append(pd.DataFrame(run | columns))
    best = int(np.nanargmin(value if method.directions[0] == "minimise" else -value))
    params = {"rate": float(rate[best]), "units": int(units[best]), "kind": str(kind[best])}
    params["weights"] = weights[:, best].tolist()
    return record | {"best_value": value[best], "best_number": best, "params": params}


def _results(folder, kind, methods, trials, runs, repeats, seed, settings):
    Path(folder).mkdir(parents=True, exist_ok=True)
    defaults = {"name": "sample", "description": "", "tables": [], "figures": []}
    settings = defaults | {"seed": seed, "repeats": repeats} | settings
    no_trials = pd.DataFrame(columns=TRIAL_COLUMNS)
    return Results(
        name=settings["name"],
        kind=kind,
        identity=f"{kind}-{seed}",
        folder=Path(folder),
        settings=settings,
        versions={"optiresp": "0.1.0", "numpy": np.__version__},
        methods=methods,
        trials=pd.concat(trials, ignore_index=True) if trials else no_trials,
        runs=pd.DataFrame(runs, columns=RUN_COLUMNS),
        predictions=pd.DataFrame(columns=[*RUN, "item", "subject", "label", "predicted"]),
        items=pd.DataFrame(columns=["item", "subject", "source", "label"]),
    )
