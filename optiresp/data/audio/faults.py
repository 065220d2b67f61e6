"""What makes a recording unusable, and whose fault that is."""

from importlib import import_module
from typing import Any

import numpy as np

from optiresp.errors import InputError, RecordingError

LONGEST_SECONDS = 20 * 60
MOST_SAMPLES = LONGEST_SECONDS * 48_000
RATES = (500, 768_000)
SHORTEST_SECONDS = 0.01
LARGEST_FILE = 2 * 2**30


class AudioError(InputError):
    """A recording cannot be used. The message is the reason, as `kind` or `kind: detail`."""


class FaultyAudioError(AudioError, RecordingError):
    """The reason lies in the content, and not in reaching the file."""


def library(name: str) -> Any:
    """The module. Its absence is no AudioError, or every recording would be left out for it."""
    try:
        return import_module(name)
    except (ImportError, OSError) as error:
        raise InputError(
            f"the audio library '{name}' cannot be loaded ({error}). "
            f"Install it again: pip install --force-reinstall --no-deps {name}"
        ) from error


def unreadable(error: OSError) -> AudioError:
    missing = isinstance(error, FileNotFoundError)
    return AudioError("missing file" if missing else f"cannot be opened: {error.strerror}")


def check_size(size: int) -> None:
    if size == 0:
        raise FaultyAudioError("empty: the file has no bytes")
    if size > LARGEST_FILE:
        raise FaultyAudioError(
            f"too large: the limit is {LARGEST_FILE // 2**30} GB; cut it into parts"
        )


def check_length(samples: int, rate: int) -> None:
    if not RATES[0] <= rate <= RATES[1]:
        raise FaultyAudioError(
            f"unusable sample rate: {rate} Hz is outside {RATES[0]} to {RATES[1]}"
        )
    limit = min(LONGEST_SECONDS * rate, MOST_SAMPLES)
    if samples > limit:
        raise FaultyAudioError(
            f"too long: the limit at {rate} Hz is {limit / rate / 60:.3g} minutes; cut it up"
        )


def check_usable(signal: np.ndarray, rate: int) -> None:
    if len(signal) == 0:
        raise FaultyAudioError("empty: it holds no samples")
    lowest, highest = signal.min(), signal.max()
    if not (np.isfinite(lowest) and np.isfinite(highest)):
        raise FaultyAudioError("not finite: it holds NaN or infinite samples")
    if lowest == highest:
        raise FaultyAudioError("silent: every sample is the same")
    if len(signal) + 1 < SHORTEST_SECONDS * rate:
        raise FaultyAudioError(f"too short: under {SHORTEST_SECONDS:g} s")
