"""Finding an optimiser: by name, by `module:name` or through an entry point."""

import numpy as np
import optuna
import pytest

from optiresp import Choice, Float, InputError, Int, OptirespError, Search, Vector, optimise
from optiresp.search import OPTIMISERS, Algorithm
from optiresp.search.optimisers import get_optimiser
from optiresp.search.optimisers.cmbo import CMBO

LINE = {"x": Float(0, 10)}
SWEEP = """
from dataclasses import dataclass
import numpy as np
from optiresp.search import Algorithm

@dataclass(frozen=True, kw_only=True)
class Sweep(Algorithm):
    stride: float = 1.0

    def search(self, box, iterations, rng):
        for t in range(3):
            yield box.low[None] + t * self.stride
"""


def visited(optimiser, space=LINE, evaluations=5):
    return (
        optimise(lambda p: p["x"], space, optimiser, evaluations=evaluations).trials["x"].tolist()
    )


def test_an_algorithm_in_a_file_is_clipped_and_restarted(tmp_path):
    (tmp_path / "mine.py").write_text(SWEEP)
    assert visited({"name": f"{tmp_path}/mine.py:Sweep", "stride": 6}) == [0, 6, 10, 0, 6]


def test_an_algorithm_from_an_entry_point(tmp_path, monkeypatch):
    (tmp_path / "sweep_plugin.py").write_text(SWEEP)
    (about := tmp_path / "sweep_plugin-1.dist-info").mkdir()
    (about / "METADATA").write_text("Metadata-Version: 2.1\nName: sweep-plugin\nVersion: 1\n")
    (about / "entry_points.txt").write_text("[optiresp.optimisers]\nsweep = sweep_plugin:Sweep\n")
    monkeypatch.syspath_prepend(tmp_path)
    assert "sweep" in OPTIMISERS.names()
    assert visited("sweep") == [0, 1, 2, 0, 1]


def test_settings_and_instances_outrank_the_shared_population():
    for part in ({"name": "cmbo", "population": 4}, CMBO(population=4)):
        assert get_optimiser(part, population=30) == CMBO(population=4)
    assert get_optimiser("CMBO", population=30) == get_optimiser(CMBO, population=30)


@pytest.mark.parametrize(
    ("part", "sampler"),
    [
        ("optuna.samplers:RandomSampler", lambda: optuna.samplers.RandomSampler(seed=0)),
        (optuna.samplers.RandomSampler(seed=7), lambda: optuna.samplers.RandomSampler(seed=7)),
        (
            {"name": "optuna.samplers:TPESampler", "n_startup_trials": 3},
            lambda: optuna.samplers.TPESampler(seed=0, n_startup_trials=3),
        ),
        ("tpe", lambda: optuna.samplers.TPESampler(seed=0, multivariate=True, constant_liar=False)),
        ("cmaes", lambda: optuna.samplers.CmaEsSampler(seed=0, popsize=10)),
        ("nsga2", lambda: optuna.samplers.NSGAIISampler(seed=0, population_size=10)),
        ("qmc", lambda: optuna.samplers.QMCSampler(seed=0, scramble=True)),
    ],
)
@pytest.mark.filterwarnings("ignore::optuna.exceptions.ExperimentalWarning")
def test_a_sampler_proposes_what_it_does_in_optuna(part, sampler):
    study = optuna.create_study(sampler=sampler())
    study.optimize(lambda t: t.suggest_float("x", 0, 10) + t.suggest_float("y", 0, 1), n_trials=35)
    space = LINE | {"y": Float(0, 1)}
    trials = optimise(lambda p: p["x"] + p["y"], space, part, evaluations=35).trials
    assert trials["x"].tolist() == [trial.params["x"] for trial in study.trials]


@pytest.mark.parametrize(
    "part",
    [
        "optuna.samplers:BruteForceSampler",
        {"name": "optuna.samplers:GridSampler", "search_space": {"x": [1, 2, 3]}},
    ],
)
def test_an_exhaustive_sampler_still_spends_the_budget(part):
    values = visited(part, {"x": Int(1, 3)})
    assert sorted(values[:3]) == [1, 2, 3] and len(values) == 5


@pytest.mark.parametrize(
    ("part", "message"),
    [
        ("cmob", "no optimiser is called 'cmob'. Did you mean 'cmbo'?"),
        ({"population": 4}, "needs a name"),
        ({"name": "choa", "varient": "paper"}, "no setting 'varient'. Did you mean 'variant'?"),
        ({"name": "choa", "chaos": "logistc"}, "Did you mean 'logistic'?"),
        ({"name": "choa", "schedule": 3}, "schedule cannot be 3"),
        ({"name": "dhoa", "signed_angle_move": "no"}, "must be true or false"),
        ({"name": "tpe", "startup": 2.5}, "startup must be a whole number"),
        ({"name": "slno", "population": 10**9}, "at most 10,000"),
        ({"name": "optuna.samplers:TPESampler", "sed": 1}, "Did you mean 'seed'?"),
        ("optuna.samplers:TPESamplr", "Did you mean 'TPESampler'?"),
        ("optuna.pruners:MedianPruner", "is not an optimiser"),
        ("math:pi", "is not an optimiser"),
        ("math:hypot", "is not an optimiser"),
        (lambda box, iterations, rng: None, "subclass optiresp.search.Algorithm"),
        (None, "is not an optimiser"),
        (Algorithm, "abstract method '?search"),
    ],
)
def test_a_wrong_name_or_setting(part, message):
    with pytest.raises(InputError, match=message):
        Search(LINE, part, evaluations=5)


@pytest.mark.parametrize(
    ("part", "space", "direction", "message"),
    [
        ("cmaes", {"k": Choice(["a", "b"])}, "minimise", "only choices"),
        ("cmaes", {"w": Vector(Float(0, 1), 2001)}, "minimise", "at most 2,000"),
        ({"name": "cmaes", "margin": True}, {"n": Int(0, 10**6)}, "minimise", "up to 10,000"),
        ("optuna.samplers:BruteForceSampler", LINE, "minimise", "cannot do this search"),
        ("optuna.samplers:CmaEsSampler", LINE, ["minimise"] * 2, "cannot do this search"),
    ],
)
def test_what_an_optimiser_cannot_do_is_refused_before_any_trial(part, space, direction, message):
    with pytest.raises(InputError, match=message):
        Search(space, part, evaluations=5, direction=direction)


@pytest.mark.parametrize(
    ("points", "message"),
    [(np.zeros(3), r"shape \(n, 1\)"), (np.full((2, 1), np.nan), "NaN"), (None, "not None")],
)
def test_an_algorithm_that_yields_nonsense_is_named(points, message):
    class Faulty(Algorithm):
        def search(self, box, iterations, rng):
            yield points

    with pytest.raises(OptirespError, match=f"Faulty.search.*{message}"):
        visited(Faulty)


def test_an_algorithm_that_forgets_to_yield_is_named():
    class Faulty(Algorithm):
        def search(self, box, iterations, rng):
            return box.sample(3, rng)

    with pytest.raises(OptirespError, match=r"Faulty.search.*yield"):
        visited(Faulty)
