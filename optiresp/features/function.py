"""A user's plain function as a feature set."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from optiresp._support.registry import Registry
from optiresp.errors import InputError
from optiresp.features.base import FeatureSet, source_digest
from optiresp.features.librosa_loading import guard_own_use

# No built-in set is a plain function, so only installed packages and references are looked in.
_FUNCTIONS = Registry("feature set", "optiresp.features", {})


@dataclass(frozen=True, kw_only=True)
class FunctionFeatures(FeatureSet):
    """The values of a function (signal, rate, **arguments) -> {name: value}."""

    reference: str
    arguments: dict[str, Any] = field(default_factory=dict, hash=False)

    def check_settings(self) -> None:
        self.columns()

    def columns(self) -> list[str]:
        return list(self._names)

    @cached_property
    def _names(self) -> list[str]:
        noise = np.random.default_rng(0).normal(scale=0.1, size=2 * self.rate)
        try:
            return list(self._values(noise))
        except InputError as error:
            raise InputError(f"tried on two seconds of noise, {error}") from error

    def extract(self, signal: np.ndarray) -> list[float]:
        values = self._values(signal)
        if differing := values.keys() ^ set(self._names):
            raise InputError(
                f"'{self.reference}' must return the same names for every clip; "
                f"'{min(differing)}' comes and goes."
            )
        return [values[name] for name in self._names]

    def _function(self) -> Callable[..., Any]:
        return _FUNCTIONS.get(self.reference)

    def _values(self, signal: np.ndarray) -> dict[str, float]:
        try:
            function = self._function()
            guard_own_use()
            values = function(signal, self.rate, **self.arguments)
        except Exception as error:
            raise InputError(
                f"'{self.reference}' raised {type(error).__name__}: {error}"
            ) from error
        rule = f"'{self.reference}' must return {{name: number}} with at least one entry"
        if not isinstance(values, Mapping) or not values:
            raise InputError(f"{rule}; got {type(values).__name__}.")
        for name, value in values.items():
            if np.ndim(value) != 0 or np.asarray(value).dtype.kind not in "biuf":
                raise InputError(f"{rule}; '{name}' is {type(value).__name__}.")
        return {str(name): float(value) for name, value in values.items()}

    def _identity(self) -> str:
        return f"{self.reference.rpartition(':')[2]}@{source_digest(self._function())}"

    def key(self) -> str:
        # Without the reference's folder, so that moving a project keeps its cache.
        return f"{self._identity()} {self.rate} {sorted(self.arguments.items())!r}"
