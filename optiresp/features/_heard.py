"""`audio:`, what is done to a clip before a feature set hears it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from math import isfinite
from numbers import Real
from typing import Any

import numpy as np

from optiresp.errors import InputError, suggest
from optiresp.features.base import FeatureSet

_ORDER = 4  # run forwards and backwards, so 48 dB an octave
_LOWEST_HIGH, _HIGHEST_HIGH = 50, 96_000
_SHORTEST = 0.05


@dataclass(frozen=True, kw_only=True)
class Audio:
    """A band in Hz, the most seconds to keep, and whether the band is stretched to fill a set's."""

    low: float | None = None
    high: float | None = None
    seconds: float | None = None
    zoom: bool = False

    @classmethod
    def of(cls, settings: dict[str, Any]) -> "Audio":
        for key, value in settings.items():
            if key not in (known := list(cls.__dataclass_fields__)):
                raise InputError(f"`audio` has no setting '{key}'. {suggest(key, known)}")
            if key == "zoom" and not isinstance(value, bool):
                raise InputError(f"audio.zoom must be true or false, but it is {value!r}.")
            if key != "zoom" and value is not None and not _is_amount(value):
                unit = "seconds" if key == "seconds" else "Hz"
                raise InputError(f"audio.{key} must be a number of {unit}, but it is {value!r}.")
        audio = cls(**settings)
        if audio.high is not None and not _LOWEST_HIGH <= audio.high <= _HIGHEST_HIGH:
            raise InputError(
                f"audio.high must be from {_LOWEST_HIGH} to {_HIGHEST_HIGH:,} Hz, "
                f"but it is {audio.high:g}."
            )
        if audio.low and audio.high and audio.low >= audio.high:
            raise InputError(
                f"audio.low is {audio.low:g} Hz and audio.high is {audio.high:g} Hz, so no band "
                "is left. Make `low` the lower."
            )
        if audio.seconds is not None and audio.seconds < _SHORTEST:
            raise InputError(f"audio.seconds must be {_SHORTEST} or more, not {audio.seconds:g}.")
        return audio

    def in_effect(self) -> dict[str, Any]:
        """One spelling for settings that do the same, so that they share an extraction."""
        amounts = {"low": self.low, "high": self.high, "seconds": self.seconds}
        found: dict[str, Any] = {key: float(value) for key, value in amounts.items() if value}
        return found | ({"zoom": True} if self.zoom and self.high else {})

    def words(self) -> str:
        band = {
            (True, True): f"{self.low or 0:,g} to {self.high or 0:,g} Hz",
            (True, False): f"above {self.low or 0:,g} Hz",
            (False, True): f"up to {self.high or 0:,g} Hz",
            (False, False): "",
        }[bool(self.low), bool(self.high)]
        zoom = "zoomed" if self.zoom and self.high else ""
        length = f"first {self.seconds:g} s" if self.seconds else ""
        return ", ".join(filter(None, [band, zoom, length])) or "as recorded"


def _is_amount(value: Any) -> bool:
    number = isinstance(value, Real) and not isinstance(value, bool)
    return number and isfinite(value) and float(value) >= 0


@dataclass(frozen=True, kw_only=True)
class Heard(FeatureSet):
    """Another set, behind the settings of `audio`.

    To zoom, the clip is sampled at twice `high` and handed on as if it were at the set's own rate.
    """

    inner: FeatureSet
    audio: Audio
    # A clip that this set cannot use stays in the study, with a gap for the model to fill.
    leaves_gaps: bool = False

    def __post_init__(self) -> None:
        audio = self.audio
        rate = round(2 * audio.high) if audio.zoom and audio.high else self.inner.rate
        object.__setattr__(self, "rate", rate)
        if audio.low and audio.low >= rate / 2:
            raise InputError(
                f"audio.low is {audio.low:g} Hz, and the feature set hears only up to "
                f"{rate / 2:g} Hz. Lower it, raise the set's `rate`, or give `high` and `zoom`."
            )

    @property
    def shape(self) -> tuple[int, ...]:
        return self.inner.shape

    def columns(self) -> list[str]:
        return self.inner.columns()

    def as_frames(self) -> dict[str, Any]:
        return self.inner.as_frames()

    def key(self) -> str:
        audio = self.audio.in_effect()
        return f"Heard v{self.version} {audio} {self.inner.key()}" if audio else self.inner.key()

    def pinned(self) -> dict[str, Any]:
        return dict(getattr(self.inner, "pinned", dict)())

    def preprocess(self, signal: np.ndarray) -> np.ndarray:
        return self.inner.preprocess(self._shaped(signal))

    def extract(self, signal: np.ndarray) -> np.ndarray:
        values = self.inner(self._shaped(signal))
        if times := getattr(self.inner, "time_columns", 0):
            values[:, :times] *= self.inner.rate / self.rate
        return values

    def _shaped(self, signal: np.ndarray) -> np.ndarray:
        audio = self.audio
        if audio.seconds:
            signal = signal[: round(audio.seconds * self.rate)]
        # Resampling has already taken away whatever lay above half the rate.
        high = audio.high if audio.high and audio.high < 0.499 * self.rate else None
        if not (audio.low or high):
            return signal
        from scipy.signal import sosfiltfilt

        padding = min(len(signal) - 1, round(3 * self.rate / (audio.low or high or 1)))
        return sosfiltfilt(_filter(audio.low, high, self.rate), signal, padlen=padding)


@cache
def _filter(low: float | None, high: float | None, rate: int) -> np.ndarray:
    from scipy.signal import butter

    kind = "bandpass" if low and high else "highpass" if low else "lowpass"
    return butter(_ORDER, [low, high] if low and high else low or high, kind, fs=rate, output="sos")


def behind_audio(settings: dict[str, Any], make: Callable[..., FeatureSet]) -> FeatureSet:
    """The set that `make` gives for these settings, less `audio` and `gaps`, which wrap it."""
    own = {key: value for key, value in settings.items() if key not in ("audio", "gaps")}
    audio = Audio.of(dict(settings["audio"]))
    return Heard(inner=make(**own), audio=audio, leaves_gaps=bool(settings.get("gaps")))


def with_audio(part: dict[str, Any], audio: dict[str, Any], *, gaps: bool) -> dict[str, Any]:
    """A study's entry for a feature set, behind `audio`. The entry's own `audio` comes first."""
    if not (audio or gaps):
        return part
    audio = Audio.of(audio | part.get("audio", {})).in_effect()
    return part | {"audio": audio} | ({"gaps": True} if gaps else {})
