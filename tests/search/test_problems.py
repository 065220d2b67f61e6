import numpy as np
import pytest
from scipy.optimize import rosen

from optiresp import InputError, optimise
from optiresp.search.problems import classic, list_problems
from optiresp.search.problems.coco import CocoProblem
from optiresp.search.problems.solving import solve

OPTIMA = {"rosenbrock": 1, "schwefel-2.26": 420.968746, "penalised-1": -1, "penalised-2": 1}
# At (1, -2), by hand.
BY_HAND = {
    "sphere": 5,
    "schwefel-2.22": 3 + 2,
    "schwefel-1.2": 1 + 1,
    "schwefel-2.21": 2,
    "rosenbrock": rosen([1, -2]),
    "step": 5,
    "noisy-quartic": 1 + 2 * 16,
    "schwefel-2.26": 837.96577 - np.sin(1) + 2 * np.sin(2**0.5),
    "rastrigin": 5,
    "ackley": 20 - 20 * np.exp(-0.2 * 2.5**0.5),
    "griewank": 5 / 4000 - np.cos(1) * np.cos(2**0.5) + 1,
    "penalised-1": np.pi / 2 * (10 + 0.25 * (1 + 5) + 1 / 16),
    "penalised-2": 0.1 * 9,
}


@pytest.mark.parametrize("name", classic.FUNCTIONS)
def test_a_classic_function_has_its_known_values(name):
    formula = classic.FUNCTIONS[name].formula
    assert formula(np.full((1, 30), OPTIMA.get(name, 0.0))) == pytest.approx(0, abs=1e-6)
    assert formula(np.array([[1.0, -2.0]])) == pytest.approx(BY_HAND[name])


def test_a_shift_moves_the_optimum_by_a_tenth_of_the_box():
    (problem,) = list_problems({"name": "classic-shifted", "dimension": 3, "functions": "sphere"})
    errors = classic.ClassicProblem(problem, seed=0)(np.array([[-20.0] * 3, [0.0] * 3]))
    assert errors.tolist() == [0, 1200]


@pytest.mark.parametrize("optimiser", ["slno", "qmc"])
def test_solving_makes_the_trials_that_optimise_does(optimiser):
    (problem,) = list_problems({"name": "classic", "dimension": 3, "functions": "sphere"})
    space = dict.fromkeys(("x000", "x001", "x002"), classic.Float(-100, 100))
    result = optimise(lambda p: sum(x * x for x in p.values()), space, optimiser, evaluations=55)
    trace = solve(problem, optimiser, evaluations=55)
    assert trace.evaluations == 55
    assert trace.errors == pytest.approx(result.trials.value.cummin().unique())


@pytest.mark.parametrize("suite", ["bbob", "bbob-mixint"])
def test_cocos_errors_are_measured_from_the_true_optimum(suite):
    pytest.importorskip("cocoex")
    problems = list_problems({"name": suite, "dimension": 5, "instances": 1})
    assert len(problems) == 24
    for problem in problems:
        function = CocoProblem(problem)
        corners = [[each.low for each in function.variables], [0] * 5, [1] * 5]
        assert function(np.array(corners, dtype=float)).min() > 0
    # The sphere and the linear slope are easy, so their errors must reach 0.
    for easy in (problems[0], problems[4]):
        assert solve(easy, "de", evaluations=6000, population=30).errors[-1] < 1e-4


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        ("clasic", "Did you mean 'classic'"),
        ({"name": "classic", "functions": "spere"}, "Did you mean 'sphere'"),
        ({"name": "classic", "functions": 14}, "at most 13"),
        ({"name": "classic", "instances": 2}, "no setting 'instances'"),
        (["classic", "classic"], "listed twice"),
    ],
)
def test_a_bad_suite_is_explained(spec, words):
    with pytest.raises(InputError, match=words):
        list_problems(spec)


@pytest.mark.parametrize("dimension", [10, 20])
def test_cec2022_has_no_error_at_its_optima_which_are_not_the_origin(dimension):
    import ioh

    from optiresp.search.problems.cec import CecProblem

    # The optimal values of the competition's technical report.
    optima = [300, 400, 600, 800, 900, 1800, 2000, 2200, 2300, 2400, 2600, 2700]
    problems = list_problems({"name": "cec2022", "dimension": dimension})
    for number, (problem, value) in enumerate(zip(problems, optima, strict=True), 1001):
        own = ioh.get_problem(number, 1, dimension, ioh.ProblemClass.CEC2022)
        origin = np.zeros(dimension)
        errors = CecProblem(problem)(np.array([own.optimum.x, origin]))
        # ioh has other functions under three of the numbers. These are from the organisers' code.
        right = {1003: 141.775, 1005: 2943.94, 1009: 2468.75}.get(number, own(origin) - value)
        assert errors[0] == 0
        if dimension == 10 or number not in (1003, 1005, 1009):
            assert errors[1] == pytest.approx(right, rel=1e-5)
