"""Other libraries' optimisers, each as a function of a loss, a space, a budget and a seed.

Each calls the loss until `Spent` is raised, and has its library's defaults but where noted.
"""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from optiresp import Choice, Int, Search


class Spent(Exception):
    """The budget is used up."""


def ours(optimiser):
    def run(loss, space, evaluations, seed):
        search = Search(space, optimiser, evaluations=evaluations, seed=seed)
        while trials := search.ask():
            for trial in trials:
                search.tell(trial, loss(trial.params))

    return run


def smac(loss, space, evaluations, seed):
    """SMAC3's facade for hyperparameters, told that the loss has no noise."""
    import ConfigSpace as cs
    from smac import HyperparameterOptimizationFacade, Scenario
    from smac.runhistory import TrialValue

    described = cs.ConfigurationSpace(seed=seed)
    for name, each in space.items():
        if isinstance(each, Choice):
            described.add(cs.Categorical(name, list(each.values)))
        else:
            number = cs.Integer if isinstance(each, Int) else cs.Float
            described.add(number(name, (each.low, each.high), log=each.log))
    for name, each in space.items():
        parts = [
            cs.InCondition(described[name], described[parent], list(values))
            for parent, values in (each.when or {}).items()
        ]
        if parts:
            described.add(cs.AndConjunction(*parts) if len(parts) > 1 else parts[0])
    with tempfile.TemporaryDirectory() as scratch:
        scenario = Scenario(
            described,
            deterministic=True,
            n_trials=evaluations,
            seed=seed,
            output_directory=Path(scratch),
        )
        facade = HyperparameterOptimizationFacade(
            scenario, lambda config, seed=0: 0.0, logging_level=False
        )
        while True:
            trial = facade.ask()
            facade.tell(trial, TrialValue(loss(dict(trial.config))), save=False)


def hebo(loss, space, evaluations, seed):
    """HEBO has no conditions: it proposes every variable, and the loss sees those switched on."""
    import torch
    from hebo.design_space.design_space import DesignSpace
    from hebo.optimizers.hebo import HEBO

    from benchmarks import quicker_pymoo

    quicker_pymoo.install()
    np.random.seed(seed)  # noqa: NPY002
    torch.manual_seed(seed)
    described = []
    for name, each in space.items():
        if isinstance(each, Choice):
            described.append({"name": name, "type": "cat", "categories": list(each.values)})
        else:
            kinds = ("int", "pow_int") if isinstance(each, Int) else ("num", "pow")
            described.append(
                {"name": name, "type": kinds[each.log], "lb": each.low, "ub": each.high}
            )
    optimiser = HEBO(DesignSpace().parse(described), scramble_seed=seed)
    while True:
        row, params = optimiser.suggest(), {}
        for name in space.parents_first:
            if space.is_active(name, params):
                params[name] = row[name].iloc[0]
        optimiser.observe(row, np.array([[loss(params)]]))


def cobyqa(loss, space, evaluations, seed, radius=1.0):
    """From the centre, and from a random point whenever it has converged."""
    from scipy.optimize import Bounds, minimize

    box, rng = space.box, np.random.default_rng(seed)
    bounds, options = Bounds(box.low, box.high), {"initial_tr_radius": radius}
    start = (box.low + box.high) / 2
    while True:
        minimize(_of_point(loss, space), start, method="COBYQA", bounds=bounds, options=options)
        (start,) = box.sample(1, rng)


def lq_cma_es(loss, space, evaluations, seed):
    """From the centre, with a step of a fifth of the box, as its author advises for bbob."""
    import cma

    box = space.box
    options = {"bounds": [box.low, box.high], "seed": seed + 1, "verbose": -9}
    centre, step = (box.low + box.high) / 2, box.width.mean() / 5
    cma.fmin_lq_surr2(_of_point(loss, space), centre, step, options, restarts=9)


def _of_point(loss, space):
    return lambda point: loss(space.decode(np.array([point]))[0])


OPTIMISERS = {
    "auto": ours({"name": "auto", "noisy": False}),
    "auto-2": ours("auto-2"),
    "auto-1": ours("auto-1"),
    "tpe": ours("tpe"),
    "cmaes": ours({"name": "cmaes", "margin": True}),
    "random": ours("random"),
    "gp-sampler": ours("optuna.samplers:GPSampler"),
    "smac3": smac,
    "hebo": hebo,
    "cobyqa": cobyqa,
    "cobyqa-wide": partial(cobyqa, radius=2.5),  # a quarter of bbob's box
    "lq-cma-es": lq_cma_es,
}
