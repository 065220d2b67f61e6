"""With a clock that is a formula, since no test may depend on the machine's speed."""

import warnings
from types import SimpleNamespace

import numpy as np
import pytest

from optiresp.errors import OptirespWarning
from optiresp.study.fitting.scoring import Training
from optiresp.study.method import Method
from optiresp.study.plan.protocol import Fold
from optiresp.study.run._sampling import _time
from optiresp.study.run.estimate import Estimate, fits_a_run
from optiresp.study.run.growth import seconds_a_fit

TUNED = {"optimiser": {"name": "auto"}, "evaluations": 30, "validation": 5, "folds": 5}


def sampled(model, rows):
    def seconds_a_trial(method, function, table, training, warm):
        sizes.append(size := len(training.validation[0][0]))
        return (size / 2000) ** 2 if method.model["name"] == "svm" else size / 10_000

    sizes, every = [], np.arange(rows)
    method = Method("auto", model={"name": model}, **TUNED)
    split = (every[: rows * 4 // 5], every[rows * 4 // 5 :])
    training = Training(method, every % 2, every, ["a", "b"], "b", None, every, [split], 0)
    prepared = SimpleNamespace(file=SimpleNamespace(study=SimpleNamespace(repeats=1)))
    sampler = SimpleNamespace(prepared=prepared, found=Estimate(), seconds_a_trial=seconds_a_trial)
    seconds = seconds_a_fit(sampler, Fold(np.zeros((rows, 2)), training, every[:0]))
    return seconds, sampler.found.warnings, sizes


def test_a_square_law_is_found_from_small_fits_and_a_cheaper_model_is_named():
    seconds, (warning,), sizes = sampled("svm", 20_000)
    assert seconds == pytest.approx(64) and sizes[:3] == [1000, 2000, 1000]
    assert "4.0 times as long" in warning and "`model: gradient-boosting`" in warning


def test_neither_a_linear_cost_nor_a_small_one_is_warned_of():
    assert sampled("logistic", 20_000)[:2] == (pytest.approx(1.6), [])
    assert sampled("svm", 1000)[1:] == ([], [800])


def test_a_run_is_its_trials_the_untuned_rival_and_the_members():
    method = Method("m", model={"name": "svm"}, ensemble=10, keep_defaults=True, **TUNED)
    assert fits_a_run(method) == 30 * 5 + 5 + 10 + 1


def test_timing_a_shortened_search_passes_on_none_of_its_notices(recwarn):
    _time(False, warnings.warn, "it ends too soon", OptirespWarning)
    assert not recwarn.list
