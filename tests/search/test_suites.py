"""The competitions' suites, the engineering designs and the user's own problems."""

import gc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize

from optiresp import Float, optimise
from optiresp._support.budgets import evaluations_at, read_budget, written
from optiresp.errors import InputError
from optiresp.search import Search
from optiresp.search.optimisers import get_optimiser
from optiresp.search.problems import list_problems, solve
from optiresp.search.problems._designs import INFEASIBLE
from optiresp.search.problems._engineering import DESIGNS
from optiresp.search.problems._watching import aocc, thinned
from optiresp.search.problems.solving import _record, function_of

# The values that the organisers' C code gives at the origin in ten dimensions.
CEC2017 = {
    1: 29975432515.940056,
    9: 4306.1324978942675,
    15: 769548252.85083985,
    30: 506077323.00365,
}
CEC2020 = {4: 1900.0, 8: 5302.4980403395475, 10: 4820.812334105729}
# The best designs as papers print them.
PUBLISHED = {
    "welded-beam": ([0.205730, 3.470489, 9.036624, 0.205730], 1.724852),
    "pressure-vessel": ([0.778169, 0.384649, 40.319619, 200], 5885.3328),
    "pressure-vessel-discrete": ([0.8125, 0.4375, 42.098446, 176.636596], 6059.7143),
    "spring": ([0.051689, 0.356718, 11.288966], 0.012665233),
    "speed-reducer": ([3.5, 0.7, 17, 7.3, 7.715320, 3.350215, 5.286654], 2994.4711),
    "three-bar-truss": ([0.788675, 0.408248], 263.89584),
    "cantilever-beam": ([6.016016, 5.309174, 4.494330, 3.501475, 2.152665], 1.339956),
    "gear-train": ([43, 16, 19, 49], 2.700857e-12),
}


def test_the_suites_have_the_competitions_functions_and_values():
    sizes = {"cec2014": 30, "cec2017": 29, "cec2020": 10, "cec2022": 12}
    assert {name: len(list_problems(name)) for name in sizes} == sizes
    assert len(list_problems({"name": "cec2020", "dimension": [5, 10]})) == 18
    optima = {"cec2017": lambda f: 100 * f, "cec2020": {4: 1900, 8: 2200, 10: 2500}.get}
    for suite, values in (("cec2017", CEC2017), ("cec2020", CEC2020)):
        problems = list_problems({"name": suite, "functions": list(values)})
        # All are made first, since the organisers' code keeps one function's data at a time.
        functions = {each["function"]: function_of(each, 0) for each in problems}
        found = {f: each(np.zeros((1, 10)))[0] + optima[suite](f) for f, each in functions.items()}
        assert found == pytest.approx(values, rel=1e-11)


def test_a_function_is_the_same_after_another_suites_of_that_number():
    problems = list_problems(
        [{"name": s, "functions": 1} for s in ("cec2014", "cec2017", "cec2022")]
    )
    found = [function_of(problem, 0)(np.zeros((1, 10)))[0] for problem in problems]
    assert found[1:] == pytest.approx([CEC2017[1] - 100, 15908044999.492702 - 300], rel=1e-11)


@pytest.mark.parametrize("name", DESIGNS)
def test_a_design_has_the_published_optimum_and_none_better_nearby(name):
    design, (point, cost) = DESIGNS[name], PUBLISHED[name]
    costs, constraints = design.formula(np.array([point], dtype=float))
    assert [costs[0], design.optimum] == pytest.approx([cost, cost], rel=2e-5, abs=0)
    assert np.max([*constraints, [0]]) < 2e-5
    if name not in ("gear-train", "pressure-vessel-discrete"):
        scale = np.array(point)
        found = minimize(
            lambda x: design.formula(scale * x[None])[0][0] / cost,
            np.full(len(point), 1.01),
            bounds=[(v.low / s, v.high / s) for v, s in zip(design.variables, scale, strict=True)],
            constraints={
                "type": "ineq",
                "fun": lambda x: -np.ravel(design.formula(scale * x[None])[1]),
            },
            tol=1e-12,
        )
        assert found.fun * cost == pytest.approx(design.optimum, rel=1e-7)


def test_a_feasible_design_beats_any_other_and_the_nearer_of_two_others_wins():
    errors = DESIGNS["three-bar-truss"](np.array([[1, 1], [0.7, 0.4], [0.1, 0.1], [0.0, 0.0]]))
    assert errors[0] < INFEASIBLE < errors[1] < errors[2] < errors[3] < np.inf


def own(tmp_path, text, **given):
    (tmp_path / "mine.py").write_text(f"def bowl(x): return (x**2).sum() - 7\nPROBLEMS = {text}")
    return list_problems({"name": f"{tmp_path}/mine.py:PROBLEMS", **given})


@pytest.mark.parametrize(
    "text",
    [
        "{'bowl': {'function': bowl, 'bounds': (-5, 5), 'optimum': -7}}",
        "[(bowl, [(-5, 5)] * 2, -7)]",
        "[dict(name='bowl', f=lambda x: (x**2).sum(1) - 7, low=-5, high=5, optimum=-7, "
        "vectorised=True)]",
    ],
)
def test_own_problems_give_their_errors(tmp_path, text):
    (problem,) = own(tmp_path, text, dimension=2)
    assert problem["name"] == "mine bowl d2"
    assert function_of(problem, 0)(np.array([[3.0, 4.0]])).tolist() == [25]


def test_without_an_optimum_the_value_is_kept_and_constraints_hold(tmp_path):
    text = "[dict(function=bowl, bounds=[(-5, 5)] * 2, constraints=[lambda x: 1 - x[0]])]"
    run = _record(own(tmp_path, text)[0], "de", evaluations=2000, population=20, seed=0)
    assert run["best_value"] == pytest.approx(-6, abs=1e-3) and "aocc" not in run["details"]
    assert run["details"]["point"] == pytest.approx([1, 0], abs=0.03)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("3", "a dict or a list"),
        ("[bowl]", "needs `bounds`"),
        ("[(bowl, (5, -5))]", "low below high"),
        ("[(bowl, (-5, 5))]", "needs a `dimension`"),
        ("[dict(function=bowl, bounds=[(0, 1)], optimun=0)]", "Did you mean 'optimum'"),
        ("[(lambda x: x, [(0, 1)] * 2)]", "returns one number"),
    ],
)
def test_a_bad_own_problem_is_explained(tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        own(tmp_path, text)


@settings(derandomize=True, max_examples=20, deadline=None)
@given(st.integers(0, 10**6))
def test_aocc_is_the_mean_height_and_thinning_keeps_the_curve(seed):
    rng = np.random.default_rng(seed)
    errors = 10 ** (np.linspace(9, rng.uniform(-12, 3), 30_000) + rng.normal(0, 0.01, 30_000))
    best = np.minimum.accumulate(errors)
    numbers = np.flatnonzero(np.diff(best, prepend=np.inf))
    area = np.mean((8 - np.log10(best.clip(1e-8, 1e8))) / 16)
    assert aocc(numbers, best[numbers], 30_000) == pytest.approx(area)
    kept = numbers[thinned(numbers, best[numbers], 30_000)]
    assert len(kept) <= 121 and (kept[0], kept[-1]) == (0, numbers[-1])
    assert aocc(kept, best[kept], 30_000) == pytest.approx(area, abs=0.01)


def test_random_points_have_the_diversity_of_the_uniform_distribution():
    (problem,) = list_problems({"name": "classic", "dimension": 30, "functions": 1})
    runs = [_record(problem, o, evaluations=4000, population=40, seed=0) for o in ("random", "pso")]
    random, swarm = (run["details"]["diversity"] for run in runs)
    assert random == pytest.approx([12**-0.5] * 21, rel=0.06) and swarm[-1] < 0.1 * swarm[0]


@pytest.mark.parametrize("name", ["L-SHADE", "jSO", "LSRTDE", "NLSHADE_LBC", "j2020", "CMAES"])
def test_a_winner_spends_the_exact_budget_and_repeats(name):
    (problem,) = list_problems({"name": "cec2022", "functions": 4})
    first, again = (solve(problem, f"minionpy:{name}", evaluations=1501) for _ in range(2))
    assert first == again and first.evaluations == 1501


@pytest.mark.filterwarnings("ignore:LSHADE begins")
@pytest.mark.parametrize("rival", ["minionpy:LSHADE", "niapy.algorithms.basic:BatAlgorithm"])
def test_in_a_study_another_librarys_rival_starts_from_our_agents(rival):
    (problem,) = list_problems({"name": "classic-shifted", "dimension": 5, "functions": 1})
    ours, theirs = (
        _record(problem, name, evaluations=20, population=20, seed=3, paired=True)
        for name in ("de", rival)
    )
    assert ours["errors"] == theirs["errors"]


def test_l_shade_solves_the_bent_cigar_and_jade_is_another_algorithm():
    (problem,) = list_problems({"name": "cec2017", "functions": 1})
    lshade, jade = (
        solve(problem, f"minionpy:{n}", evaluations=100_000) for n in ("LSHADE", "JADE")
    )
    assert lshade.errors[-1] == 0 and lshade != jade


def test_searches_side_by_side_do_not_share_minionpys_generator():
    space, part = {"x": Float(-1, 1), "y": Float(-1, 1)}, {"name": "minionpy:jSO", "population": 8}
    alone = optimise(lambda p: p["x"] ** 2, space, part, evaluations=40, seed=0).trials["x"]
    searches, seen = [Search(space, part, evaluations=40, seed=seed) for seed in (0, 1)], []
    while len(seen) < 40:
        for search in searches:
            for trial in search.ask():
                search.tell(trial, trial.params["x"] ** 2)
                seen += [trial.params["x"]] * (search is searches[0])
    assert seen == alone.tolist()


@pytest.mark.parametrize(
    ("given", "words"),
    [({"memory": 3}, "memory_size"), ({"memory_size": "six"}, "like 6"), ({"population": 2}, "6")],
)
def test_a_bad_setting_of_minionpy_is_refused(given, words):
    with pytest.raises(InputError, match=words):
        get_optimiser({"name": "minionpy:LSHADE", **given})


@pytest.mark.parametrize(
    ("rule", "in_ten"),
    [("10000 * dimension", 100_000), ("D*1e3", 10_000), ("50 * d^2 + 1", 5001), ({10: 7}, 7)],
)
def test_a_budget_follows_its_rule_after_being_stored(rule, in_ten):
    assert evaluations_at(read_budget(written(read_budget(rule, int)), int).rule, 10) == in_ten


@pytest.mark.parametrize("rule", ["many", "10 * size", "d.real", "d * 9**9**9", {"ten": 5}, ""])
def test_a_bad_rule_is_refused(rule):
    with pytest.raises(ValueError, match="dimension"):
        read_budget(rule, int)


def test_minionpy_keeps_nothing_of_a_finished_run():
    import minionpy

    def minimisers():
        gc.collect()
        return sum(type(each) is minionpy.Minimizer for each in gc.get_objects())

    before = minimisers()
    solve(list_problems("cec2022")[0], "minionpy:LSHADE", evaluations=500)
    assert minimisers() == before
