"""librosa's functions: finding one by name, checking its settings, and calling it on a clip."""

import inspect
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from importlib import import_module
from typing import Any

import numpy as np

from optiresp.errors import InputError, suggest
from optiresp.features.librosa_loading import load_librosa

# The arguments by which librosa takes a clip, or something made from one.
_FROM_THE_CLIP = {"y", "sr", "S", "C", "V", "chroma", "onset_envelope", "tg", "data"}
# These take another feature, which the setting `of` names.
_OF_ANOTHER = {"delta": "mfcc", "stack_memory": "mfcc", "metrogram": "fourier_tempogram"}
# librosa has no default for these.
_DEFAULTS = {"chroma_vqt": {"intervals": "equal"}}
# Where a function of audio is looked for, if its name does not say.
_PLACES = ("feature", "core", "onset")
_FRAME, _HOP, _DELTA_WIDTH = 2048, 512, 9


def feature_names() -> list[str]:
    """The functions of librosa.feature. Listing them imports none."""
    return [name for name in import_module("librosa.feature").__all__ if name != "inverse"]


def is_librosa_name(name: str) -> bool:
    return name.startswith(("librosa.", "librosa:")) and ".py:" not in name


def find_function(name: str) -> Callable[..., Any]:
    """By `librosa.feature:rms`, `librosa.feature.rms`, `librosa:rms` or `rms`."""
    librosa = load_librosa()
    *path, last = re.split(r"[.:]", name.removeprefix("librosa").strip(".:").replace("-", "_"))
    for place in [".".join(path)] if path else _PLACES:
        try:
            home = import_module(f"librosa.{place}")
        except ImportError:
            continue
        if not last.startswith("_") and is_librosa_function(found := getattr(home, last, None)):
            return found  # type: ignore[return-value]
    raise InputError(
        f"librosa {librosa.__version__} has no function '{name}'. {suggest(last, feature_names())}"
    )


def full_name(function: Callable[..., Any]) -> str:
    """The one spelling that is stored. It has no colon, which would mark a user's own code."""
    in_feature = function.__module__.startswith("librosa.feature.")
    public = in_feature and function.__name__ in feature_names()
    return f"{'librosa.feature' if public else function.__module__}.{function.__name__}"


def is_librosa_function(found: Any) -> bool:
    return inspect.isfunction(found) and found.__module__.startswith("librosa.")


@dataclass(frozen=True)
class Call:
    """A function of librosa with its settings, as a study file gives them."""

    name: str
    settings: dict[str, Any]
    also_known: tuple[str, ...] = ()  # the caller's own settings, to suggest for a misspelt one

    @cached_property
    def function(self) -> Callable[..., Any]:
        return find_function(self.name)

    @cached_property
    def parameters(self) -> dict[str, inspect.Parameter]:
        return dict(inspect.signature(self.function).parameters)

    @cached_property
    def source(self) -> "Call | None":
        """The feature that this one is computed from."""
        if (default := _OF_ANOTHER.get(self.function.__name__)) is None:
            return None
        given = self.settings.get("of", default)
        part = dict(given) if isinstance(given, dict) else {"name": given}
        if not isinstance(name := part.pop("name", default), str):
            raise InputError(f"'of' must be a name, or as {{name: mfcc, n_mfcc: 13}}; got {given}.")
        return Call(name, part)

    @property
    def label(self) -> str:
        """One word, so that the function's columns are one family: `mfcc-delta2`."""
        own = self.function.__name__.replace("_", "-")
        if own == "delta" and self.settings.get("order", 1) != 1:
            own += str(self.settings["order"])
        return f"{self.source.label}-{own}" if self.source else own

    def check(self) -> None:
        """Refuse what is wrong whatever the clip. librosa itself judges the values."""
        name = self.function.__name__
        if self.source:
            self.source.check()
        elif "y" not in self.parameters:
            raise InputError(
                f"librosa's {name} does not take audio, so it is no feature set. "
                f"{suggest(name, feature_names())}"
            )
        kinds = {parameter.kind for parameter in self.parameters.values()}
        for key in self.settings:
            if key in _FROM_THE_CLIP:
                raise InputError(f"'{key}' of librosa's {name} comes from the clip. Remove it.")
            if inspect.Parameter.VAR_KEYWORD not in kinds and key not in self.known_settings():
                raise self.no_such_setting(key)

    def known_settings(self) -> set[str]:
        """With those that it hands on to other functions, which only its docstring lists."""
        listed = (self.function.__doc__ or "").partition("Returns\n")[0]
        handed_on = re.findall(r"^ *(\w+) : ", listed, re.M) if "kwargs" in self.parameters else []
        own = {*self.parameters, *handed_on} - _FROM_THE_CLIP - {"kwargs"}
        return own | {"of"} if self.source else own

    def no_such_setting(self, key: str) -> InputError:
        remedy = suggest(key, {*self.known_settings(), *self.also_known})
        if self.source and key in self.source.known_settings():
            remedy = f"Write `of: {{name: {self.source.name}, {key}: ...}}`."
        return InputError(f"librosa's {self.function.__name__} has no setting '{key}'. {remedy}")

    @property
    def hop(self) -> int:
        return self.source.hop if self.source else self._whole(_HOP, "hop_length")

    @property
    def shortest(self) -> int:
        """The samples that fill one frame, or as many frames as a delta is fitted to."""
        if self.source is None:
            return self._whole(_FRAME, "n_fft", "frame_length")
        frames = self._whole(_DELTA_WIDTH, "width") if "width" in self.parameters else 1
        return self.source.shortest + (frames - 1) * self.hop

    def _whole(self, default: int, *keys: str) -> int:
        for key in keys:
            if (value := self.settings.get(key)) is not None:
                if not isinstance(value, int | np.integer) or not 1 <= int(value) <= 2**20:
                    raise InputError(
                        f"'{key}' must be a whole number from 1 to {2**20:,}; got {value!r}."
                    )
                return int(value)
        return default

    def __call__(self, signal: np.ndarray, rate: int) -> np.ndarray:
        """Real values, with time, if they have it, as the last axis."""
        name = self.function.__name__
        arguments: dict[str, Any] = _DEFAULTS.get(name, {}) | {
            key: _as_librosa_takes(key, value) for key, value in self.settings.items()
        }
        if self.source is None:
            arguments |= {"y": signal} | ({"sr": rate} if "sr" in self.parameters else {})
        else:
            arguments.pop("of", None)
            data = self.source(signal, rate)
            if name == "metrogram":
                arguments = {"tg": data, "freqs": self.source.tempi(len(data), rate)} | arguments
            else:
                arguments["data"] = data
        try:
            values = self.function(**arguments)
        except TypeError as error:
            unknown = re.search(r"unexpected keyword argument '(\w+)'", str(error))
            if unknown and unknown[1] in self.settings:
                raise self.no_such_setting(unknown[1]) from error
            raise
        if not isinstance(values, np.ndarray | np.number | float):
            raise InputError(
                f"librosa's {name} gives no single array of values. Call it from a function of "
                "your own, which returns {name: number}."
            )
        if not np.size(values):
            raise InputError(f"librosa's {name} gives no values with these settings.")
        return np.atleast_1d(np.abs(values) if np.iscomplexobj(values) else values)

    def tempi(self, rows: int, rate: int) -> np.ndarray:
        """The beats a minute of each row of this tempogram."""
        librosa, timing = load_librosa(), {"sr": rate, "hop_length": self.hop}
        if self.function.__name__ == "tempogram":
            return librosa.tempo_frequencies(rows, **timing)
        if self.function.__name__ not in ("fourier_tempogram", "hybrid_tempogram"):
            raise InputError(f"a metrogram is `of` a tempogram; got '{self.name}'.")
        window = self._whole(2 * (rows - 1), "win_length")
        return librosa.fourier_tempo_frequencies(win_length=window, **timing)


def _as_librosa_takes(key: str, value: Any) -> Any:
    """A study file has no tuples, arrays or functions."""
    if key == "norm" and value in ("inf", "-inf"):
        return float(value)
    if key == "aggregate" and isinstance(value, str):
        if value not in (choices := ("mean", "median", "min", "max", "sum")):
            raise InputError(f"'aggregate' cannot be '{value}'. {suggest(value, choices)}")
        return getattr(np, value)
    if isinstance(value, list):
        return tuple(value) if value and isinstance(value[0], str) else np.array(value)
    return value
