"""A function with an argument called `input_shape`, as a model that a study can name."""

import inspect
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import Any

from optiresp._support.patching import environment_defaults
from optiresp.models.base import Model, SpaceSpec
from optiresp.models.spaces import floats, integers

# Settings that every network has, whether or not its function takes them.
_TRAINING = ("epochs", "batch_size", "learning_rate", "class_weight", "random_state")


def builds_network(source: Any) -> bool:
    """A function that returns a scikit-learn classifier may have an `input_shape` too."""
    if hasattr(source, "get_params"):
        return False
    try:
        shape = inspect.signature(source).parameters.get("input_shape")
    except (TypeError, ValueError):
        return False
    return shape is not None and (shape.default is shape.empty or not _gives_estimator(source))


@lru_cache(maxsize=16)
def _gives_estimator(function: Callable[..., Any]) -> bool:
    try:
        return hasattr(function(), "get_params")
    except Exception:
        return False


def network_model(model: Model, *, own_space: bool) -> Model:
    build = NetworkBuild(model.build)
    return replace(model, build=build, space=model.space if own_space else build._default_space)


class NetworkBuild:
    """From a study's settings to a `KerasClassifier`. Its signature lists those that it takes."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function
        own = self._own = inspect.signature(function).parameters
        named = [each for each in own.values() if each.kind is not each.VAR_POSITIONAL]
        listed = [each for each in named if each.kind is not each.VAR_KEYWORD]
        keyword = inspect.Parameter.KEYWORD_ONLY
        self.__signature__ = inspect.Signature(
            [each.replace(kind=keyword) for each in listed]
            + [inspect.Parameter(name, keyword) for name in _TRAINING if name not in own]
            + named[len(listed) :]
        )

    def __call__(self, **settings: Any) -> Any:
        from optiresp.models.keras.classifier import KerasClassifier
        from optiresp.models.libraries import require

        if "input_shape" in settings:  # Then the function is left to make a classifier itself.
            return self.function(**settings)
        if "classes" in settings:
            raise ValueError("`classes` is counted from the data. Remove that setting.")
        for library in ("tensorflow", "keras"):
            require(library)
        defaults = {
            name: each.default
            for name, each in self._own.items()
            if name in _TRAINING and each.default not in (each.empty, None)
        }
        training = defaults | {name: settings.pop(name) for name in _TRAINING if name in settings}
        return KerasClassifier(self.function, arguments=settings, **training)

    def _default_space(self, columns: int, settings: Mapping[str, Any]) -> SpaceSpec:
        if "input_shape" in settings:
            return {}
        epochs = {"epochs": integers(5, 100, log=True)}
        if "learning_rate" not in {*settings, *self._own} and self._fixes_rate(columns, settings):
            return epochs
        return {"learning_rate": floats(1e-4, 1e-2, log=True)} | epochs

    def _fixes_rate(self, columns: int, settings: Mapping[str, Any]) -> bool:
        """Whether the network's optimiser has a schedule, as seen for items of any likely shape."""
        from optiresp.models.keras._optimisers import why_rate_is_fixed
        from optiresp.models.keras._seeding import Seeding

        # Otherwise this process would take all of a GPU, and leave none to the workers.
        with environment_defaults({"TF_FORCE_GPU_ALLOW_GROWTH": "true"}):
            for shape in ((min(columns, 2048),), (96, 96), (96, 96, 1)):
                with suppress(Exception), Seeding(0).in_place():
                    arguments = self(**settings)._arguments(classes=2)
                    network = self.function(input_shape=shape, **arguments)
                    optimiser = getattr(network, "optimizer", None)
                    return optimiser is not None and bool(why_rate_is_fixed(optimiser))
        return False
