"""What one fit of a classifier costs, timed on more and more rows until the trend is plain."""

from dataclasses import replace
from math import log2

import numpy as np

from optiresp._support.registry import WithSources
from optiresp.study.fitting.scoring import score_candidate
from optiresp.study.method import Method
from optiresp.study.plan.protocol import Fold
from optiresp.study.progress import duration
from optiresp.study.run._sampling import Sampler, fits_a_run

_FEWEST_ROWS = 600
_SECONDS_THAT_SHOW_A_TREND = 0.7
# A cost explodes if it grows as this power of the rows, and a method takes this long on one core.
_STEEP_POWER, _LONG_SECONDS = 1.5, 600
_CHEAPER_MODEL = "gradient-boosting"


def seconds_a_fit(sampler: Sampler, fold: Fold) -> float:
    """Adds a warning to the sampler's estimate if the cost explodes with the rows."""
    method = fold.training.method
    seconds, power = _measure(sampler, fold, method)
    fits = fits_a_run(method) * method.folds * sampler.prepared.file.study.repeats
    if power >= _STEEP_POWER and seconds * fits >= _LONG_SECONDS:
        assert method.model is not None
        sampler.found.warnings.append(
            f"Twice the rows take the model '{method.model['name']}' {2**power:.1f} times as long. "
            f"On these {len(fold.table):,}, the method {method.name} alone needs about "
            f"{duration(seconds * fits)} of one core. {_remedy(sampler, fold, seconds, fits)}"
        )
    return seconds


def _remedy(sampler: Sampler, fold: Fold, seconds: float, fits: int) -> str:
    fewer = "try the study on fewer rows first, with data.limit."
    if fold.table.ndim > 2:
        return f"Use columns and `model: {_CHEAPER_MODEL}`, or {fewer}"
    for name in (_CHEAPER_MODEL, "logistic"):
        plain = Method("", model={"name": name}, select=fold.training.method.select)
        if (cheaper := _measure(sampler, fold, plain)[0]) < seconds / 2:
            return f"`model: {name}` would need about {duration(cheaper * fits)}. Or {fewer}"
    return f"Lower `evaluations`, or {fewer}"


def _measure(sampler: Sampler, fold: Fold, method: Method) -> tuple[float, float]:
    """The seconds of a fit on all its rows, and the power of the rows by which they grow."""
    training, table = fold.training, WithSources(fold.table)
    split = (training.validation or [(training.train, fold.test)])[0]
    halvings = int(log2(max(len(split[0]) / _FEWEST_ROWS, 1)))
    timings: list[float] = []
    # Below four times the fewest rows, nothing that works at all takes long.
    for left in range(halvings if halvings > 1 else 0, -1, -1):
        train, held_out = (_share(rows, training.labels, 2**left) for rows in split)
        sample = replace(training, method=method, validation=[(train, held_out)])
        timings.append(sampler.seconds_a_trial(method, score_candidate, table, sample, warm=True))
        if timings[1:] and timings[-1] > _SECONDS_THAT_SHOW_A_TREND:
            break
    if len(timings) < 2 or not all(timings):
        return timings[-1], 1.0
    power = min(max(log2(timings[-1] / timings[-2]), 0.5), 3.0)
    return timings[-1] * 2 ** (power * left), power


def _share(rows: np.ndarray, labels: np.ndarray, step: int) -> np.ndarray:
    """One row in `step`, of every class."""
    classes = labels[rows]
    return np.sort(np.concatenate([rows[classes == each][::step] for each in np.unique(classes)]))
