"""Other libraries' settings take effect or draw a notice, and their locks hold nobody up."""

import threading

import numpy as np
import pytest
from scipy.optimize import minimize

from optiresp import Float, InputError, Search, Vector, optimise
from optiresp.errors import OptirespWarning
from optiresp.search.optimisers import get_optimiser
from optiresp.search.optimisers.adapted import _held, relay

pytestmark = pytest.mark.filterwarnings("error::optiresp.errors.OptirespWarning")
GA = "mealpy.evolutionary_based.GA:BaseGA"
COBYQA = {"name": "scipy.optimize:basinhopping", "minimizer_kwargs": {"method": "COBYQA"}}
CUBE = {"x": Vector(Float(-1, 1), 3)}


def sphere(params):
    return float(np.square(params["x"]).sum())


def values(optimiser, objective=sphere, evaluations=40, **options):
    found = optimise(objective, CUBE, optimiser, evaluations=evaluations, quiet=True, **options)
    return found.trials["value"].tolist()


def test_a_setting_that_is_read_from_keywords_takes_effect():
    plain = values(GA)
    assert values({"name": GA, "crossover": "arithmetic"}) != plain
    assert values({"name": GA, "crossover": "uniform"}) == plain  # its default
    with pytest.raises(InputError, match="Did you mean 'crossover'"):
        values({"name": GA, "crosover": "arithmetic"})


@pytest.mark.parametrize(
    ("optimiser", "setting"),
    [
        ({"name": GA, "selection": "random", "k_way": 0.5}, "k_way"),
        ({"name": "niapy.algorithms.other:SimulatedAnnealing", "population": 7}, "population"),
        ({"name": "scipy.optimize:dual_annealing", "population": 7}, "population"),
    ],
)
def test_a_setting_without_effect_draws_a_notice(optimiser, setting):
    with pytest.warns(OptirespWarning, match=setting):
        Search(CUBE, optimiser, evaluations=40)


@pytest.mark.filterwarnings("error::optiresp.OptirespWarning")
@pytest.mark.parametrize(
    "optimiser",
    [
        {"name": "niapy.algorithms.other:NelderMeadMethod", "sigma": 0.4},  # when it shrinks
        {"name": "niapy.algorithms.basic:BacterialForagingOptimization", "prob_elimination": 0.1},
    ],
)
def test_a_setting_that_is_seldom_used_draws_no_notice(optimiser):
    Search(CUBE, optimiser, evaluations=40)


def test_a_setting_that_the_class_overwrites_draws_a_notice():
    from niapy.algorithms.basic import BatAlgorithm

    class Deaf(BatAlgorithm):
        def __init__(self, *arguments, **settings):
            super().__init__(*arguments, **settings)
            self.loudness = 1.0

    with pytest.warns(OptirespWarning, match="no use of its setting 'loudness'"):
        Search(CUBE, {"name": Deaf, "loudness": 0.1, "pulse_rate": 0.2}, evaluations=40)


def test_the_searchs_own_population_is_no_setting_of_the_algorithm():
    assert len(values("scipy.optimize:dual_annealing", population=7)) == 40


def test_the_objective_may_use_cobyqa_while_the_algorithm_is_paused_in_it():
    def nested(params):
        minimize(lambda x: x[0] ** 2, [1.0], method="COBYQA", options={"maxfev": 4})
        return sphere(params)

    assert values(COBYQA, nested, 12) == values(COBYQA, sphere, 12)


def test_the_plain_path_proposes_the_same(monkeypatch):
    box = Search(CUBE, "random", evaluations=25)._task.box

    def both():
        whole = get_optimiser(GA).evaluate_all(lambda x: (x**2).sum(axis=1), box, 0)
        return values(COBYQA, evaluations=12), whole.tolist()

    expected = both()
    monkeypatch.setenv("OPTIRESP_PLAIN", "1")
    with pytest.warns(OptirespWarning, match="nothing else can use SciPy's COBYQA"):
        assert both() == expected


def test_a_lock_that_a_paused_search_holds_is_named(monkeypatch):
    monkeypatch.setattr(_held, "REFUSED_AFTER", 0.2)
    monkeypatch.setattr(relay, "_MOST_WAITS", 2)
    lock = threading.Lock()

    def locking(objective, low):
        with lock:
            objective(low)

    first = Search(CUBE, locking, evaluations=5)
    first.ask()
    with pytest.raises(InputError, match=r"locking waits in .*limits.py, line \d+, for a lock"):
        Search(CUBE, locking, evaluations=5).ask()
