"""Moves the Keras networks inside fitted estimators to files of Keras's own format, and back."""

import json
import sys
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any
from zipfile import ZipFile

from optiresp.errors import InputError
from optiresp.models.keras._errors import first_words
from optiresp.models.networks import runtime


@dataclass
class StoredNetwork:
    """Stands where a network was. It is no estimator, so loading one needs the user's trust."""

    file: str


def save_networks(estimators: list[Any], folder: Path) -> None:
    """Each network is replaced by the name of its file in `folder`."""
    if "keras" not in sys.modules:
        return
    keras = runtime.keras()
    # SciKeras keeps these beside its network. They cannot be saved, and predicting needs none.
    for_training = (
        *(keras.Optimizer, keras.Loss, keras.Metric, keras.callbacks.Callback),
        keras.optimizers.schedules.LearningRateSchedule,
    )
    for owner, name, value in _attributes(estimators):
        if any(isinstance(part, for_training) for part in _leaves(value)):
            setattr(owner, name, [] if isinstance(value, list) else None)
    for number, (owner, name, network) in enumerate(_held(estimators, keras.Model)):
        file = folder / f"network-{number}.keras"
        network.compiled = False  # So the file opens without the user's own loss.
        with runtime.silence():
            try:
                network.save(file)
            except Exception:  # It holds something that Keras cannot describe.
                file.unlink(missing_ok=True)
                if not hasattr(owner, "new_network"):
                    raise
                network.save_weights(file := file.with_suffix(".weights.h5"))
        setattr(owner, name, StoredNetwork(file.name))
        # A lambda or an inner function has no name to be found by. Keras's file may do without.
        for setting in ("build", "model"):
            if "<" in getattr(vars(owner).get(setting), "__qualname__", ""):
                setattr(owner, setting, None)


def load_networks(estimators: list[Any], folder: Path) -> None:
    for owner, name, stored in _held(estimators, StoredNetwork):
        file = folder / Path(stored.file).name
        try:
            with runtime.silence():
                setattr(owner, name, _loaded(owner, file))
        except InputError:
            raise
        except Exception as error:
            raise InputError(
                f"'{file}' cannot be loaded ({first_words(error)}). Restore it, or install the "
                "Keras that requirements.txt beside it lists."
            ) from error


def _without_build_file(folder: Path, error: Exception) -> ModuleType:
    """Stands in for a file that cannot be run here, as when it opens a pretrained base.

    Keras's own file may be enough. If it is not, or there is none, `error` is raised after all.
    """

    def fail(*arguments: Any, **settings: Any) -> None:
        raise error

    if not any(folder.glob("network-*.keras")):
        fail()
    module = ModuleType("absent")
    vars(module)["__getattr__"] = lambda name: getattr(object, name) if name[:2] == "__" else fail
    return module


def _loaded(owner: Any, file: Path) -> Any:
    """Keras alone cannot restore a lambda or a class of the user's. Their build function can."""
    with suppress(Exception):
        return runtime.keras().saving.load_model(file, compile=False)
    if not getattr(owner, "build", None):
        return _with_own_parts(file, getattr(owner, "model", None))
    try:
        network = owner.new_network()
        network.load_weights(file)
    except Exception:
        with suppress(Exception):  # The function may need a file that is not here.
            return _with_own_parts(file, owner.build)
        raise
    return network


def _with_own_parts(file: Path, function: Any) -> Any:
    """From the file alone, with the names that `function` sees. Keras's lambdas would see none."""
    deserialise = runtime.keras().saving.deserialize_keras_object
    home = dict(getattr(function, "__globals__", {}))

    def named(entry: dict[str, Any]) -> dict[str, Any]:
        if entry.get("class_name") != "__lambda__":
            return {key: value for key, value in entry.items() if key != "compile_config"}
        if "code" in (parts := entry["config"]):  # A Lambda layer has a layout of its own.
            value = [deserialise(parts[key]) for key in ("code", "defaults", "closure")]
            entry = entry | {"config": {"value": value}}
        bare, name = deserialise(entry, safe_mode=False), f"lambda_{len(home)}"
        home[name] = FunctionType(bare.__code__, home, name, bare.__defaults__, bare.__closure__)
        return {"class_name": "function", "config": name, "module": None, "registered_name": name}

    with ZipFile(file) as archive:
        config = json.loads(archive.read("config.json"), object_hook=named)
    network = deserialise(config, custom_objects=home, safe_mode=False)
    network.load_weights(file)
    return network


def _held(estimators: list[Any], kind: type) -> list[tuple[Any, str, Any]]:
    return [found for found in _attributes(estimators) if isinstance(found[2], kind)]


def _attributes(estimators: list[Any]) -> Iterator[tuple[Any, str, Any]]:
    """Each estimator, at any depth, with the name and the value of each of its attributes."""
    waiting, seen = deque(estimators), set()
    while waiting:
        owner = waiting.popleft()
        fits = hasattr(type(owner), "get_params") or hasattr(type(owner), "predict_proba")
        if fits and id(owner) not in seen:
            seen.add(id(owner))
            for name, value in list(getattr(owner, "__dict__", {}).items()):
                yield owner, name, value
                waiting += _leaves(value)


def _leaves(value: Any) -> Iterator[Any]:
    if isinstance(value, list | tuple | dict):
        for inner in value.values() if isinstance(value, dict) else value:
            yield from _leaves(inner)
    else:
        yield value
