import pickle

import optuna
import pytest

from optiresp import Float, Search, optimise
from optiresp.search import evaluate
from optiresp.search.pruning import PRUNERS

LINE = {"x": Float(0, 1)}
STEPS = 9
SETTINGS = {
    "percentile": {"percentile": 25},
    "threshold": {"upper": 1.5},
    "hyperband": {"max_resource": STEPS},
}


def curve(params):
    for epoch in range(STEPS):
        yield params["x"] + 1 / (epoch + 1) + (epoch * params["x"] * 997 % 1) / 10


def history(pruner, *, population, evaluations=30, order=list, send=lambda judge: judge):
    search = Search(LINE, "random", evaluations=evaluations, population=population, pruner=pruner)
    trials = []
    while batch := search.ask():
        trials += batch
        for trial in order(batch):
            search.tell(trial, evaluate(curve, trial.params, send(trial.judge)))
    return [(trial.params["x"], trial.outcome.status, trial.outcome.steps) for trial in trials]


@pytest.mark.parametrize("name", PRUNERS.built_in)
@pytest.mark.filterwarnings("ignore::optuna.exceptions.ExperimentalWarning")
def test_in_batches_of_one_a_pruner_decides_as_it_does_in_optuna(name):
    ours = history({"name": name, **SETTINGS.get(name, {})}, population=1)

    def objective(trial):
        for step, value in enumerate(curve({"x": ours[trial.number][0]})):
            trial.report(value, step)
            if trial.should_prune() and step < STEPS - 1:
                raise optuna.TrialPruned
        return value

    pruner = PRUNERS.get(name)(**SETTINGS.get(name, {}))
    study = optuna.create_study(study_name="pruning", pruner=pruner)
    study.optimize(objective, n_trials=len(ours))
    theirs = [(trial.state.name.lower(), len(trial.intermediate_values)) for trial in study.trials]
    assert [(status, len(steps)) for _, status, steps in ours] == theirs
    assert {status for status, _ in theirs} == {"complete", "pruned"}


@pytest.mark.parametrize("name", ["median", "halving", "hyperband"])
def test_neither_the_order_of_a_batch_nor_its_place_of_work_changes_a_decision(name):
    in_turn = history(name, population=6)
    assert "pruned" in {status for _, status, _ in in_turn}
    sent = history(name, population=6, order=reversed, send=lambda j: pickle.loads(pickle.dumps(j)))
    assert sent == in_turn


def test_maximising_prunes_the_low_trials_and_closes_them():
    closed = []

    def flat(params):
        try:
            yield from [params["x"]] * 3
        finally:
            closed.append(params)

    pruner = optuna.pruners.MedianPruner()
    options = {"evaluations": 20, "direction": "maximize", "pruner": pruner}
    trials = optimise(flat, LINE, "random", **options).trials
    low = trials["x"][10:] < trials["x"][:10].median()
    assert (trials["status"][10:] == "pruned").tolist() == low.tolist()
    assert low.any() and len(closed) == 20


def test_a_generators_result_is_what_it_returns_or_else_its_last_value():
    def with_mean(params):
        yield from (1, 2, 6)
        return 3

    assert evaluate(with_mean, {}).values == (3,)
    assert evaluate(lambda params: (value for value in (1, 2, 6)), {}).values == (6,)
    assert evaluate(lambda params: (value for value in ()), {}).status == "failed"


def test_an_objective_may_prune_itself_as_in_optuna():
    def objective(params):
        yield 4
        raise optuna.TrialPruned

    outcome = evaluate(objective, {})
    assert (outcome.status, outcome.steps) == ("pruned", (4,))
