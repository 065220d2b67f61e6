"""Any of librosa's feature functions as a feature set."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, partial
from math import prod
from typing import Any

import numpy as np

from optiresp.errors import InputError, OptirespWarning, suggest
from optiresp.features import framing
from optiresp.features._librosa.functions import Call, feature_names, full_name
from optiresp.features._papers.bispectral_image import resample_rows
from optiresp.features.base import FeatureSet, rate_setting, setting
from optiresp.features.librosa_loading import load_librosa

_OURS = ("rate", "statistics", "frames", "decibels")
# librosa's defaults, such as its frame length and its octaves, are made for this rate.
_RATE = 22_050
_FRAMES = 96


def _moment(rows: np.ndarray, axis: int, order: int) -> np.ndarray:
    """The standardised moment; 0 for a row that only rounding keeps from being constant."""
    spread = rows.std(axis, keepdims=True)
    varies = spread > 1e-9 * np.abs(rows).max(axis, keepdims=True)
    scores = (rows - rows.mean(axis, keepdims=True)) / np.where(varies, spread, np.inf)
    return (scores**order).mean(axis)


STATISTICS: dict[str, Callable[..., np.ndarray]] = {
    "mean": np.mean,
    "std": np.std,
    "variance": np.var,
    "min": np.min,
    "q1": partial(np.quantile, q=0.25),
    "median": np.median,
    "q3": partial(np.quantile, q=0.75),
    "max": np.max,
    "skew": partial(_moment, order=3),
    "kurtosis": partial(_moment, order=4),
}


@dataclass(frozen=True, kw_only=True)
class Librosa(FeatureSet):
    """Any function of librosa.feature, by its name: spectral_contrast, librosa.feature:mfcc, ..."""

    function: str
    rate: int = rate_setting(_RATE)
    statistics: tuple[str, ...] = ("mean", "std")
    frames: int = setting(0, low=0, high=10_000)
    decibels: bool = setting(False)
    arguments: dict[str, Any] = field(default_factory=dict, hash=False)

    @classmethod
    def from_settings(cls, settings: dict[str, Any]) -> "Librosa":
        """Ours and the function's own lie side by side, as in a study file."""
        arguments = dict(settings)
        if not isinstance(function := arguments.pop("function", None), str):
            raise InputError(
                "name one of librosa's functions, as in `features: librosa.feature:mfcc`. "
                + suggest("", feature_names())
            )
        if "sr" in arguments and arguments.setdefault("rate", arguments["sr"]) != arguments["sr"]:
            raise InputError("'sr' and 'rate' are one setting. Remove one.")
        arguments.pop("sr", None)
        ours = {key: arguments.pop(key) for key in _OURS if key in arguments}
        if ours.get("frames") and "statistics" in ours:
            raise InputError("frames are not summarised. Remove 'frames' or 'statistics'.")
        if ours.get("frames") is True:
            ours["frames"] = _FRAMES
        return cls(function=function, arguments=arguments, **ours)

    def check_settings(self) -> None:
        given = self.statistics
        names = tuple(given) if isinstance(given, list | tuple) else (given,)
        for name in names or ["[]"]:
            if not isinstance(name, str) or name not in STATISTICS:
                raise InputError(f"'statistics' cannot hold '{name}'. {suggest(name, STATISTICS)}")
        object.__setattr__(self, "statistics", tuple(dict.fromkeys(names)))
        self._call.check()
        if not self._layout[1] and self.frames:
            raise InputError(f"{self._title} gives no frames. Join it to columns, not frames.")

    def as_frames(self) -> dict[str, Any]:
        chosen = self.frames or self.statistics != Librosa.statistics
        return {"frames": _FRAMES} if self._layout[1] and not chosen else {}

    @property
    def shape(self) -> tuple[int, ...]:
        return (self.frames, self._layout[0]) if self.frames else (len(self.columns()),)

    def columns(self) -> list[str]:
        count, has_time = self._layout
        label, digits = self._call.label, max(2, len(str(count - 1)))
        rows = [f"{label}_{number:0{digits}}" for number in range(count)]
        return [f"{row}_{name}" for row in rows for name in self.statistics] if has_time else rows

    def extract(self, signal: np.ndarray) -> np.ndarray:
        with warnings.catch_warnings():
            # What concerns the settings was said when they were tried.
            warnings.simplefilter("ignore")
            values = self._values(framing.at_least(signal, self._call.shortest))
        if not self._layout[1]:
            return values.ravel()
        rows = values.reshape(-1, values.shape[-1])
        if self.frames:
            return resample_rows(rows.T, self.frames)
        return np.column_stack([STATISTICS[name](rows, axis=1) for name in self.statistics]).ravel()

    def _values(self, signal: np.ndarray) -> np.ndarray:
        try:
            values = self._call(signal, self.rate).astype(np.float64)
        except InputError:
            raise
        except Exception as error:
            cause = " ".join(str(error).split()).rstrip(".") or type(error).__name__
            given = ", ".join(f"{key}: {value!r}" for key, value in self.arguments.items())
            remedy = "Check the settings against librosa's documentation."
            if "nyquist" in cause.lower():
                lower = {"n_bands", "fmin", "fmax", "n_octaves", "n_bins"}
                own = sorted(lower & self._call.known_settings()) or ["n_octaves"]
                remedy = f"Raise 'rate', or lower {' or '.join(map(repr, own))}."
            raise InputError(
                f"{self._title} fails at {self.rate:,} Hz{f' with {given}' * bool(given)} "
                f"({cause}). {remedy}"
            ) from error
        return self._in_decibels(values) if self.decibels else values

    def _in_decibels(self, values: np.ndarray) -> np.ndarray:
        if values.min() < 0:
            raise InputError(f"{self._title} has values below zero. Remove 'decibels'.")
        librosa, power = load_librosa(), self._call.parameters.get("power")
        is_power = power is not None and self.arguments.get("power", power.default) == 2
        return (librosa.power_to_db if is_power else librosa.amplitude_to_db)(values)

    @cached_property
    def _call(self) -> Call:
        return Call(self.function, self.arguments, _OURS)

    @property
    def _title(self) -> str:
        return f"librosa's {self._call.function.__name__}"

    @cached_property
    def _layout(self) -> tuple[int, bool]:
        """How many values a frame or the clip has, and whether there are frames: tried on noise."""
        short = max(self.rate, self._call.shortest)
        noise = np.random.default_rng(0).normal(scale=0.1, size=2 * short + self._call.hop)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            first, second = self._values(noise[:short]), self._values(noise)
        if first.shape[:-1] != second.shape[:-1]:
            raise InputError(f"{self._title} gives more values a frame for a longer clip.")
        if not np.isfinite(second).all():
            raise InputError(f"{self._title} is not finite even for noise. Change its settings.")
        for text in {str(one.message) for one in caught if "Empty filters" in str(one.message)}:
            warnings.warn(f"{self._title}: {text}", OptirespWarning, stacklevel=2)
        has_time = first.shape != second.shape
        return prod(first.shape[:-1] if has_time else first.shape), has_time

    def key(self) -> str:
        settings = [self.rate, self.statistics, self.frames, self.decibels]
        arguments = {
            key: value.tolist() if isinstance(value, np.ndarray) else value
            for key, value in sorted(self.arguments.items())
        }
        release = f"{load_librosa().__version__} v{self.version}"
        return f"{release} {full_name(self._call.function)} {settings} {arguments}"

    def pinned(self) -> dict[str, str]:
        """What an exported model stores, so that it opens without being trusted."""
        return {"name": full_name(self._call.function)}

    def __reduce_ex__(self, protocol: Any) -> Any:
        # A worker must find the function itself: unpickling one would import librosa unprepared.
        state = {name: value for name, value in vars(self).items() if name != "_call"}
        return object.__new__, (type(self),), state
