"""From a study's `problems` to the list of single problems."""

from collections import Counter
from typing import Any

from optiresp.errors import InputError, suggest
from optiresp.search.checks import as_list, one_of, split_part, whole_number
from optiresp.search.problems import _own, cec, classic, coco, yahpo
from optiresp.search.problems._engineering import DESIGNS

# Each suite's settings, with their defaults.
_CLASSIC = {"dimension": 30, "functions": list(classic.FUNCTIONS)}
_COCO = {"functions": list(coco.FUNCTIONS), "instances": [1, 2, 3, 4, 5]}
SUITES: dict[str, dict[str, Any]] = {
    "classic": _CLASSIC,
    "classic-shifted": _CLASSIC,
    "bbob": {"dimension": 10, **_COCO},
    "bbob-mixint": {"dimension": 20, **_COCO},
    **{name: {"dimension": 10, "functions": list(s.functions)} for name, s in cec._SUITES.items()},
    # The organisers withdrew F2, which is unstable in high dimensions.
    "cec2017": {"dimension": 10, "functions": [1, *range(3, 31)]},
    "engineering": {"functions": list(DESIGNS)},
    "yahpo": yahpo.SETTINGS,
}
# Five variables cannot be shared among the parts of these two hybrid functions.
_UNDEFINED = {("cec2020", 5): (6, 7)}
# COCO's seeds are 32-bit: a function's number plus 10,000 times the instance.
LAST_INSTANCE = 100_000
# Beyond this, the product in Schwefel 2.22 can overflow.
LARGEST_CLASSIC_DIMENSION = 250


def list_problems(specs: Any) -> list[dict[str, Any]]:
    """Each problem's name, suite, function, instance, dimension and shifted, as plain data.

    A spec is a suite's name, or a mapping of `name` and any of the suite's settings in `SUITES`.
    `dimension` may be a list. A name such as `mine.py:PROBLEMS` is the user's own suite.
    Classic functions go by name or by their number from 1 to 13.
    """
    listed = [problem for spec in as_list("problems", specs) for problem in _expand(spec)]
    name, count = Counter(problem["name"] for problem in listed).most_common(1)[0]
    if count > 1:
        raise InputError(f"the problem '{name}' is listed twice. Use `repeats` for more runs.")
    return listed


def _expand(spec: Any) -> list[dict[str, Any]]:
    suite, given = split_part("suite", spec)
    own = isinstance(suite, str) and ":" in suite
    if not own and (not isinstance(suite, str) or suite not in SUITES):
        hint = suggest(suite, SUITES)
        hint = f"Say what to take from it, as {suite}:PROBLEMS." if ".py" in str(suite) else hint
        raise InputError(f"no suite of problems is called '{suite}'. {hint}")
    known = _own.SETTINGS if own else SUITES[suite]
    for key in given:
        if key not in known:
            raise InputError(f"{suite} has no setting '{key}'. {suggest(key, known)}")
    if own:
        return _own.list_own(suite, given)
    settings = SUITES[suite] | given
    if suite == "yahpo":
        return yahpo.list_tasks(settings)
    functions = as_list("functions", settings["functions"])
    if suite == "engineering":
        return [_design(_named("design", each, list(DESIGNS))) for each in functions]
    problems = []
    for size in as_list("dimension", settings["dimension"]):
        dimension = whole_number(f"the dimension of {suite}", size, minimum=2)
        undefined = [each for each in functions if each in _UNDEFINED.get((suite, dimension), ())]
        if undefined and "functions" in given:
            raise InputError(f"{suite} has no function {undefined[0]} in {dimension} dimensions.")
        defined = [each for each in functions if each not in undefined]
        problems += _in_dimension(suite, dimension, defined, settings)
    return problems


def _design(name: str) -> dict[str, Any]:
    size = len(DESIGNS[name].variables)
    problem = {"name": f"engineering {name}", "suite": "engineering", "function": name}
    about = {"optimum": DESIGNS[name].optimum, "scalable": False}
    return problem | {"instance": 1, "dimension": size, "shifted": True} | about


def _in_dimension(
    suite: str, dimension: int, functions: list[Any], settings: dict[str, Any]
) -> list[dict[str, Any]]:
    named: list[tuple[str, str | int, int]]
    if suite in coco.DIMENSIONS:
        coco.library()
        one_of(f"the dimension of {suite}", dimension, coco.DIMENSIONS[suite])
        numbers = [
            _up_to(f"a function of {suite}", each, len(coco.FUNCTIONS)) for each in functions
        ]
        instances = as_list("instances", settings["instances"])
        instances = [_up_to("an instance", each, LAST_INSTANCE) for each in instances]
        named = [(f"f{f} i{i}", f, i) for f in numbers for i in instances]
    elif suite in cec._SUITES:
        cec.library()
        one_of(f"the dimension of {suite}", dimension, cec._SUITES[suite].dimensions)
        last = len(cec._SUITES[suite].functions)
        numbers = [_up_to(f"a function of {suite}", each, last) for each in functions]
        named = [(f"f{f}", f, 1) for f in numbers]
    else:
        _up_to(f"the dimension of {suite}", dimension, LARGEST_CLASSIC_DIMENSION)
        names = [_named("classic function", each, list(classic.FUNCTIONS)) for each in functions]
        named = [(name, name, 1) for name in names]
    return [
        {
            "name": f"{suite} {label} d{dimension}",
            "suite": suite,
            "function": function,
            "instance": instance,
            "dimension": dimension,
            "shifted": suite != "classic",  # COCO and CEC move their optima too.
            **(cec._marks(suite, function) if isinstance(function, int) else {}),
        }
        for label, function, instance in named
    ]


def _named(kind: str, function: Any, names: list[str]) -> str:
    if not isinstance(function, str):
        return names[_up_to(f"a {kind}'s number", function, len(names)) - 1]
    if function not in names:
        raise InputError(f"no {kind} is called '{function}'. {suggest(function, names)}")
    return function


def _up_to(name: str, value: Any, largest: int) -> int:
    if (number := whole_number(name, value, minimum=1)) > largest:
        raise InputError(f"{name} must be at most {largest}, not {number}.")
    return number
