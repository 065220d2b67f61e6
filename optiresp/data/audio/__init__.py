"""Decoding audio to one channel, with no system ffmpeg."""

import io
import os
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from optiresp.data.audio import _decoded, decoders, headers
from optiresp.data.audio.faults import (
    LARGEST_FILE,
    LONGEST_SECONDS,
    MOST_SAMPLES,
    RATES,
    SHORTEST_SECONDS,
    AudioError,
    FaultyAudioError,
    check_size,
    check_usable,
    library,
    unreadable,
)

__all__ = [
    "EXTENSIONS",
    "LARGEST_FILE",
    "LONGEST_SECONDS",
    "MOST_SAMPLES",
    "RATES",
    "SHORTEST_SECONDS",
    "AudioError",
    "FaultyAudioError",
    "check_size",
    "decode",
    "excerpt",
    "excerpt_seconds",
    "resample",
    "unreadable",
]

EXTENSIONS = frozenset(
    {".wav", ".wave", ".bwf", ".rf64", ".w64", ".aif", ".aiff", ".aifc", ".caf", ".au", ".flac"}
    | {".mp3", ".mp2", ".mpga", ".ogg", ".oga", ".opus", ".spx", ".weba", ".mka", ".wma", ".wv"}
    | {".m4a", ".m4b", ".aac", ".ac3", ".amr", ".awb", ".3ga"}
    | {".mp4", ".m4v", ".mov", ".3gp", ".3gpp", ".3g2", ".webm", ".mkv", ".avi", ".wmv", ".ogv"}
    | {".mpeg", ".mpg", ".mts"}
)
# libsndfile reads MP3 too, but prints its complaints straight to the terminal.
_LIBSNDFILE_MARKS = (b"RIFF", b"RIFX", b"RF64", b"riff", b"fLaC", b"FORM", b"caff")


class _Decoded(tuple[np.ndarray, int]):
    """The signal and its rate, with a note for the audit of whether the channels cancel."""

    cancels: bool

    def __new__(cls, signal: np.ndarray, rate: int, cancels: bool = False) -> "_Decoded":
        pair = super().__new__(cls, (signal, rate))
        pair.cancels = cancels
        return pair

    def __reduce__(self) -> tuple[Any, ...]:
        return _Decoded, (*self, self.cancels)


def decode(source: str | Path | bytes) -> tuple[np.ndarray, int]:
    """The mean of a recording's channels, as float32 with full scale at 1, and its sample rate.

    The format is found from the content, whatever the extension says. If the channels cancel each
    other, the first is given. Compressed audio is decoded once, and then comes from the cache.
    """
    try:
        with io.BytesIO(source) if isinstance(source, bytes) else Path(source).open("rb") as file:
            check_size(file.seek(0, os.SEEK_END))
            key = _decoded.key_of(file)
            if key and (known := _decoded.recall(key)):
                return _Decoded(*known)
            signal, rate = _read(file)
    except OSError as error:
        raise unreadable(error) from None
    found = np.asarray(signal), rate, isinstance(signal, decoders._FirstChannel)
    check_usable(*found[:2])
    if key:
        _decoded.keep(key, *found)
    return _Decoded(*found)


def resample(signal: np.ndarray, rate: float, target: float) -> np.ndarray:
    """The signal at `target` Hz."""
    if rate == target:
        return signal
    return library("soxr").resample(signal, rate, target)


def excerpt(signal: np.ndarray, rate: int, start: float | None, end: float | None) -> np.ndarray:
    """The part from `start` to `end` seconds; None stands for that end of the recording."""
    if start is None and end is None:
        return signal
    excerpt_seconds(len(signal) / rate, start, end)
    part = signal[round((start or 0) * rate) : None if end is None else round(end * rate)]
    check_usable(part, rate)
    return part


def excerpt_seconds(duration: float, start: float | None, end: float | None) -> float:
    """The length of an excerpt. Annotations often overrun the end a little, and are cut there."""
    first, last = start or 0.0, duration if end is None else end
    if first >= duration:
        raise FaultyAudioError(f"outside its recording: starts at {first:g} s of {duration:g} s")
    if first < 0 or last <= first:
        raise FaultyAudioError(f"impossible times: from {first:g} s to {last:g} s")
    seconds = min(last, duration) - first
    if seconds < SHORTEST_SECONDS:
        raise FaultyAudioError(f"too short: under {SHORTEST_SECONDS:g} s")
    return seconds


def _read(file: BinaryIO) -> tuple[np.ndarray, int]:
    size = file.seek(0, os.SEEK_END)
    start = headers.after_tags(file)
    mark = headers.read_at(file, start, 4)
    if start and (mark in _LIBSNDFILE_MARKS or headers.is_adts(mark)):
        # A large tag, as of cover art, makes a decoder take whatever follows it for an MP3.
        file, size = io.BytesIO(headers.read_at(file, start, size)), size - start
    file = headers.checked(file, size)
    if headers.read_at(file, 0, 4) in _LIBSNDFILE_MARKS and (
        decoded := decoders.with_libsndfile(file)
    ):
        return decoded
    return decoders.with_ffmpeg(file)
