"""YAHPO Gym's tuning tasks (Pfisterer et al. 2022): networks that predict a learner's score.

A scenario is a folder of `model.onnx`, `config_space.json` and `encoding.json`: one learner, on
several data sets, which are its tasks.
"""

import json
from collections.abc import Mapping, Sequence
from functools import cached_property, lru_cache
from hashlib import sha256
from pathlib import Path
from typing import Any

import numpy as np

from optiresp.errors import InputError, suggest
from optiresp.search._spaces.space import Params, Space
from optiresp.search._spaces.variables import Choice, Float, Int, Scalar, is_number
from optiresp.search.checks import as_list, whole_number
from optiresp.search.problems.yahpo_scenarios import KNOWN, TASK_VARIABLES

SETTINGS: dict[str, Any] = {"folder": None, "scenarios": None, "tasks": None, "layout": None}
FILES = ("model.onnx", "config_space.json", "encoding.json")
LAYOUT_KEYS = ("codes", "numbers", "held", "output", "perfect")
SWITCHED_OFF = "#na#"


def list_tasks(settings: Mapping[str, Any]) -> list[dict[str, Any]]:
    """The problems that the suite's settings name."""
    folders = _folders(settings)
    if settings["layout"] is not None and len(folders) > 1:
        raise InputError("a `layout` describes one scenario. Name that one in `scenarios`.")
    scenarios = [Scenario(folder, settings["layout"]) for folder in folders]
    return [
        {
            "name": f"yahpo {scenario.name} {task}",
            "suite": f"yahpo-{scenario.name}",
            "function": task,
            "instance": 1,
            "dimension": len(scenario.space),
            "shifted": False,
            "folder": str(scenario.folder),
            "digest": scenario.digest,
            "layout": settings["layout"],
        }
        for scenario, tasks in zip(scenarios, _tasks(scenarios, settings["tasks"]), strict=True)
        for task in tasks
    ]


class YahpoProblem:
    """One task's space, and how far the predicted score of some settings falls short of perfect."""

    def __init__(self, problem: Mapping[str, Any]) -> None:
        self._scenario = Scenario(Path(problem["folder"]), problem["layout"])
        self._task = problem["function"]
        self.space = self._scenario.space

    def __call__(self, batch: Sequence[Params]) -> np.ndarray:
        scores = np.array([self._scenario.score(self._task, params) for params in batch])
        perfect = self._scenario.layout["perfect"]
        return 1 - scores / perfect if perfect else scores


class Scenario:
    """A scenario's folder, read and checked. `layout` adds to what is known of it by its name."""

    def __init__(self, folder: Path, layout: Any = None) -> None:
        self.folder, self.name = folder, folder.name
        if missing := [name for name in FILES if not (folder / name).is_file()]:
            raise InputError(f"{folder} lacks {' and '.join(missing)}. Copy the scenario whole.")
        self.layout = _layout(self.name, layout)
        try:
            self._read()
        except (KeyError, TypeError, AttributeError, json.JSONDecodeError, UnicodeError) as error:
            raise InputError(
                f"the JSON files in {folder} are not as YAHPO Gym 1.0 writes them "
                f"({type(error).__name__}: {error}). Copy the scenario again."
            ) from None
        model = folder / "model.onnx"
        self._network = _network(model, model.stat().st_mtime_ns)
        self._check_network()

    @cached_property
    def digest(self) -> str:
        return sha256(b"".join((self.folder / name).read_bytes() for name in FILES)).hexdigest()[
            :16
        ]

    def score(self, task: str, params: Params) -> float:
        values = {**params, **self._held, self._task_variable: task}
        codes = [
            self._encoding[name][str(values.get(name, SWITCHED_OFF))]
            for name in self.layout["codes"]
        ]
        numbers = [values.get(name, 0) for name in self.layout["numbers"]]
        rows = np.array([codes], dtype=np.int32), np.array([numbers], dtype=np.float32)
        feed = {each.name: row for each, row in zip(self._network.get_inputs(), rows, strict=True)}
        return float(self._network.run(None, feed)[0][0, self.layout["output"]])

    def _read(self) -> None:
        described, self._encoding = (
            json.loads((self.folder / name).read_text(encoding="utf-8-sig")) for name in FILES[1:]
        )
        if described.get("forbiddens"):
            raise InputError(f"{self.name} forbids some settings, which this suite cannot follow.")
        entries = {entry["name"]: entry for entry in described["hyperparameters"]}
        self._task_variable = next((name for name in TASK_VARIABLES if name in entries), "")
        self._check_names(entries)
        tasks = entries.pop(self._task_variable, {"choices": [self.name]})
        self.tasks = [str(task) for task in _values(tasks)]
        held = {name: entries.pop(name) for name in self.layout["held"]}
        self._held = {
            name: entry["upper"] if "upper" in entry else _values(entry)[-1]
            for name, entry in held.items()
        }
        when: dict[str, dict[str, list[Any]]] = {}
        for condition in described.get("conditions", []):
            self._add_condition(condition, when.setdefault(condition["child"], {}))
        self.space = Space(
            {name: self._variable(entry, when.get(name)) for name, entry in entries.items()}
        )

    def _check_names(self, entries: dict[str, Any]) -> None:
        inputs = [*self.layout["codes"], *self.layout["numbers"]]
        remedy = "Give the network's inputs in `layout`."
        for name in [*inputs, *self.layout["held"]]:
            if name not in entries:
                raise InputError(f"{self.name}'s config_space.json has no '{name}'. {remedy}")
        for name, entry in entries.items():
            # The network need not be told a task that is the only one.
            if name not in inputs and ("upper" in entry or len(_values(entry)) > 1):
                raise InputError(f"no input of {self.name} is known to take '{name}'. {remedy}")
        for name in self.layout["codes"]:
            for value in _values(entries[name]):
                if str(value) not in self._encoding.get(name, ()):
                    raise InputError(
                        f"{self.name}'s encoding.json has no code for {name} = {value}. "
                        "Take all three files from one version of YAHPO's data."
                    )

    def _add_condition(self, condition: dict[str, Any], when: dict[str, list[Any]]) -> None:
        kind = condition["type"]
        if kind == "AND":
            for part in condition["conditions"]:
                self._add_condition(part, when)
        elif kind in ("EQ", "IN"):
            values = condition["values"] if kind == "IN" else [condition["value"]]
            parent = condition["parent"]
            when[parent] = [value for value in values if value in when.get(parent, values)]
        else:
            raise InputError(
                f"{self.name} has a condition of type {kind} on '{condition['child']}'. "
                "Only EQ, IN and AND can be followed."
            )

    def _variable(self, entry: dict[str, Any], when: dict[str, list[Any]] | None) -> Scalar:
        kind = entry["type"]
        if kind in ("categorical", "ordinal", "constant"):
            return Choice(_values(entry), when=when)
        if kind not in ("uniform_float", "uniform_int"):
            raise InputError(f"{self.name}'s '{entry['name']}' is of the unknown type {kind}.")
        number = Float if kind == "uniform_float" else Int
        return number(entry["lower"], entry["upper"], log=entry.get("log", False), when=when)

    def _check_network(self) -> None:
        widths = [each.shape[-1] for each in self._network.get_inputs()]
        given = [len(self.layout["codes"]), len(self.layout["numbers"])]
        if widths != given:
            raise InputError(
                f"{self.name}'s network has inputs of widths {widths}, but its codes and numbers "
                f"come to {given}. Give the network's inputs in `layout`."
            )
        outputs = self._network.get_outputs()[0].shape[-1]
        if isinstance(outputs, int) and self.layout["output"] >= outputs:
            raise InputError(f"{self.name}'s outputs run from 0 to {outputs - 1}. Choose one.")


def _values(entry: dict[str, Any]) -> list[Any]:
    return entry.get("choices") or entry.get("sequence") or [entry["value"]]


def _layout(scenario: str, given: Any) -> dict[str, Any]:
    keys = ", ".join(LAYOUT_KEYS)
    if not isinstance(given := {} if given is None else given, Mapping):
        raise InputError(f"layout must be a mapping of {keys}, not {given!r}.")
    for key in given:
        if key not in LAYOUT_KEYS:
            raise InputError(f"a layout has no '{key}'. {suggest(key, LAYOUT_KEYS)}")
    if ("output" in given) != ("perfect" in given):
        raise InputError(
            "give a layout's `output` and `perfect` together: `perfect` is that output's best "
            "possible value, such as 1 or 100 for an accuracy and 0 for a loss."
        )
    layout = KNOWN.get(scenario, {"held": []}) | dict(given)
    if missing := [key for key in LAYOUT_KEYS if key not in layout]:
        raise InputError(
            f"'{scenario}' is not a scenario of YAHPO Gym 1.0, and its files do not give the order "
            f"of its network's inputs. Give a `layout` with {', '.join(missing)}, or list the "
            "other `scenarios`."
        )
    for key in ("codes", "numbers", "held"):
        if not isinstance(layout[key], list | tuple):
            raise InputError(f"a layout's {key} must be a list of names, not {layout[key]!r}.")
    whole_number("a layout's output", layout["output"], minimum=0)
    if not is_number(layout["perfect"]) or not 0 <= layout["perfect"] < np.inf:
        raise InputError(f"a layout's perfect must be 0 or more, not {layout['perfect']!r}.")
    return layout


def _folders(settings: Mapping[str, Any]) -> list[Path]:
    if not isinstance(settings["folder"], str | Path):
        raise InputError(
            "yahpo needs the `folder` that holds its scenarios, such as a clone of "
            "github.com/slds-lmu/yahpo_data: {name: yahpo, folder: yahpo_data}."
        )
    root = Path(settings["folder"]).expanduser().resolve()
    if not root.is_dir():
        raise InputError(f"there is no folder {root}. Give the one that holds YAHPO's scenarios.")
    found = {
        folder.name: folder
        for folder in [root, *sorted(root.iterdir())]
        if (folder / "model.onnx").exists() or (folder.name in KNOWN and folder.is_dir())
    }
    if not found:
        raise InputError(f"{root} holds no YAHPO scenario: a folder with {', '.join(FILES)}.")
    if settings["scenarios"] is None:
        return list(found.values())
    for name in (names := as_list("scenarios", settings["scenarios"])):
        if not isinstance(name, str) or name not in found:
            raise InputError(f"{root} has no scenario '{name}'. {suggest(name, found)}")
    return [found[name] for name in names]


def _tasks(scenarios: list[Scenario], wanted: Any) -> list[list[str]]:
    if wanted is None:
        return [scenario.tasks for scenario in scenarios]
    tasks = [str(task) for task in as_list("tasks", wanted)]
    known = [task for scenario in scenarios for task in scenario.tasks]
    for task in tasks:
        if task not in known:
            names = " or ".join(scenario.name for scenario in scenarios)
            raise InputError(f"'{task}' is no task of {names}. {suggest(task, known)}")
    return [[task for task in tasks if task in scenario.tasks] for scenario in scenarios]


@lru_cache(maxsize=4)
def _network(path: Path, modified: int) -> Any:
    """`modified` keeps a file that has changed from being served from the cache."""
    try:
        import onnxruntime
    except ImportError:
        raise InputError(
            "the yahpo suite needs onnxruntime. Install it with `pip install onnxruntime`."
        ) from None
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.log_severity_level = 3
    try:
        return onnxruntime.InferenceSession(path, options, providers=["CPUExecutionProvider"])
    except Exception as error:  # onnxruntime's errors share no narrower class.
        raise InputError(
            f"{path} does not open as a network. Copy it again; a file of a few lines is a pointer "
            f"that `git lfs pull` replaces. ({error})"
        ) from None
