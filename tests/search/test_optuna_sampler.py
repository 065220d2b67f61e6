import math
import pickle
import time

import optuna
import pytest
from optuna.testing import pytest_samplers
from optuna.trial import TrialState

import optiresp
from optiresp import InputError
from optiresp.search import OPTIMISERS, Algorithm

ALGORITHMS = [name for name in OPTIMISERS.built_in if issubclass(OPTIMISERS.get(name), Algorithm)]


@pytest.fixture(autouse=True)
def quiet_optuna():
    level = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    yield
    optuna.logging.set_verbosity(level)


class TestOptunasOwnCases(
    pytest_samplers.BasicSamplerTestCase,
    pytest_samplers.RelativeSamplerTestCase,
    pytest_samplers.SingleOnlySamplerTestCase,
):
    # One adapter serves every algorithm. These two differ most: in half-batches, and one by one.
    @pytest.fixture(params=["mcmbo", "auto"])
    def sampler(self, request):
        return lambda: optiresp.sampler(request.param, evaluations=12, population=4)


def bowl(trial):
    return (trial.suggest_float("x", -5, 5) - 1) ** 2 + (trial.suggest_int("n", -9, 9) + 2) ** 2


def rough(trial):
    """Conditional, and with trials that fail or are pruned."""
    value = bowl(trial) / 100
    if trial.suggest_categorical("kind", ["plain", "scaled"]) == "scaled":
        value *= trial.suggest_float("scale", 0.1, 10, log=True)
    if trial.number % 7 == 3:
        raise optuna.TrialPruned
    return math.nan if trial.number % 7 == 5 else value


def run(name, objective, *stretches, storage=None, seed=0, **options):
    """A study that is opened, with a new sampler, for each stretch of trials."""
    storage = storage or optuna.storages.InMemoryStorage()
    for trials in stretches:
        sampler = optiresp.sampler(name, evaluations=sum(stretches), population=5, seed=seed)
        study = optuna.create_study(
            study_name="s", storage=storage, sampler=sampler, load_if_exists=True
        )
        study.optimize(objective, n_trials=trials, **options)
    return study


def history(study):
    return [(trial.state, trial.params) for trial in study.trials]


@pytest.mark.parametrize("name", ALGORITHMS)
def test_a_reloaded_study_goes_on_as_if_it_had_never_stopped(name):
    whole = run(name, rough, 30)
    assert history(run(name, rough, 1, 7, 13, 9)) == history(whole)
    assert {trial.state.name for trial in whole.trials} == {"COMPLETE", "PRUNED", "FAIL"}
    assert history(run(name, rough, 30, seed=1)) != history(whole)


def test_a_study_is_reloaded_from_sqlite(tmp_path):
    stored = run("cmbo", rough, 8, 8, storage=f"sqlite:///{tmp_path}/study.db")
    assert history(stored) == history(run("cmbo", rough, 16))


def test_a_pickled_study_goes_on():
    study = optuna.create_study(sampler=optiresp.sampler("slno", evaluations=30, population=5))
    study.optimize(rough, n_trials=12)
    study = pickle.loads(pickle.dumps(study))
    study.optimize(rough, n_trials=18)
    assert history(study) == history(run("slno", rough, 30))


class Halving(Algorithm):
    """Proposes two points, each half-way from the best so far to the top of the box."""

    def search(self, box, iterations, rng):
        points = box.sample(1, rng)
        while True:
            fitness = yield points
            points = (points[[fitness.argmin()] * 2] + box.high) / 2


def test_the_algorithm_hears_of_enqueued_values_and_of_the_direction():
    sampler = optiresp.sampler(Halving, evaluations=9)
    study = optuna.create_study(direction="maximize", sampler=sampler)
    for value in (0, 12):
        study.enqueue_trial({"x": value})
    study.optimize(lambda trial: trial.suggest_float("x", 0, 16), n_trials=3)
    study.enqueue_trial({"x": 1})
    study.optimize(lambda trial: trial.suggest_float("x", 0, 16), n_trials=4)
    values = [trial.value for trial in study.trials]
    assert values[:2] == [0, 12] and values[3] == 1
    assert values[4:] == sorted(values[4:]) and values[-1] >= 15


@pytest.mark.parametrize("jobs", [1, 3])
def test_it_converges_with_any_number_of_threads(jobs):
    def slow(trial):
        value = bowl(trial)
        time.sleep(trial.number % 3 / 1000)
        return value

    study = run("pso", slow, 200, n_jobs=jobs)
    assert [trial.state for trial in study.trials] == [TrialState.COMPLETE] * 200
    # Random search would leave its last trials near 40.
    assert sorted(trial.value for trial in study.trials[-20:])[10] < 0.5


def test_threads_survive_failed_and_pruned_trials():
    assert len(run("mcmbo", rough, 60, n_jobs=4).trials) == 60


def test_a_trial_that_never_ends_does_not_stall_the_algorithm():
    study = optuna.create_study(sampler=optiresp.sampler("pso", evaluations=200, population=5))
    study.optimize(bowl, n_trials=7)
    bowl(study.ask())
    study.optimize(bowl, n_trials=192)
    assert sorted(trial.value for trial in study.trials[-20:])[10] < 0.5


def test_it_works_beside_hyperband_and_past_its_planned_budget():
    def stepped(trial):
        value = bowl(trial)
        for step in range(9):
            trial.report(value + 9 - step, step)
            if trial.should_prune():
                raise optuna.TrialPruned
        return value

    study = optuna.create_study(
        study_name="s",
        sampler=optiresp.sampler("pso", evaluations=40, population=5),
        pruner=optuna.pruners.HyperbandPruner(max_resource=9),
    )
    study.optimize(stepped, n_trials=100)
    assert study.get_trials(states=[TrialState.PRUNED]) and study.best_value < 0.1


@pytest.mark.parametrize(
    ("name", "kind"), {"tpe": "TPE", "cmaes": "CmaEs", "qmc": "QMC", "random": "Random"}.items()
)
def test_optunas_own_optimisers_come_back_as_themselves(name, kind):
    assert type(optiresp.sampler(name, evaluations=9)) is getattr(optuna.samplers, f"{kind}Sampler")


def test_settings_are_checked():
    with pytest.raises(InputError, match="Did you mean 'released'"):
        optiresp.sampler("choa", evaluations=9, variant="release")
