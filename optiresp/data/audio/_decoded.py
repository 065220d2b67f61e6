"""Decoded audio on disk, by the file's content, for every process that reads it again.

Nothing is held in memory. A cache that cannot be used only makes decoding slower.
"""

import hashlib
import os
import shutil
import struct
import time
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

import numpy as np

from optiresp._support.storage import cache_folder, replacing
from optiresp.data.audio import headers
from optiresp.errors import InputError

_VERSION = 1  # Raise this whenever decoding changes.
_USUAL_MEGABYTES = 4000
# Plain samples are read from their own file as quickly as from a copy.
_UNCOMPRESSED = (b"RIFF", b"RIFX", b"RF64", b"riff", b"FORM")
_HEAD = struct.Struct("<qq??6x")  # samples, rate, whether the channels cancel, whether 16-bit
_STALE_SECONDS = 24 * 3600
_RECOUNT_SECONDS = 5
_room: dict[Path, tuple[float, int]] = {}  # when it was counted, and the bytes that were free


def key_of(file: BinaryIO) -> str:
    """Empty if the file is not worth keeping."""
    if not _limit() or headers.read_at(file, 0, 4) in _UNCOMPRESSED:
        return ""
    file.seek(0)
    return f"{hashlib.file_digest(file, 'sha256').hexdigest()[:32]}-{_VERSION}"  # type: ignore[call-overload]


def recall(key: str) -> tuple[np.ndarray, int, bool] | None:
    try:
        with (path := cache_folder("decoded") / key).open("rb") as file:
            count, rate, cancels, whole = _HEAD.unpack(file.read(_HEAD.size))
            signal = np.fromfile(file, "<i2" if whole else "<f4")
    except (OSError, struct.error):
        return None
    if len(signal) != count or not count:  # cut short by a power failure
        return None
    with suppress(OSError):
        os.utime(path)
    return (signal * np.float32(2**-15) if whole else signal), rate, cancels


def keep(key: str, signal: np.ndarray, rate: int, cancels: bool) -> None:
    with np.errstate(all="ignore"):
        whole = all(_is_16_bit(part) for part in (signal[len(signal) // 2 :][:256], signal))
    samples = (signal * 2**15).astype("<i2") if whole else signal.astype("<f4", copy=False)
    with suppress(OSError):
        if _take_room(folder := cache_folder("decoded"), samples.nbytes):
            with replacing(folder / key) as scratch, scratch.open("wb") as file:
                file.write(_HEAD.pack(len(samples), rate, cancels, whole))
                file.write(np.ascontiguousarray(samples).data)


def _is_16_bit(signal: np.ndarray) -> bool:
    return bool(((signal * 2**15).astype(np.int16) == signal * 2**15).all())


def _limit() -> int:
    typed = os.environ.get("OPTIRESP_AUDIO_CACHE_MB") or str(_USUAL_MEGABYTES)
    if not typed.isdecimal():
        raise InputError(f"OPTIRESP_AUDIO_CACHE_MB must be a whole number, not '{typed}'.")
    return int(typed) * 10**6


def _take_room(folder: Path, size: int) -> bool:
    """Only what has lain unused for a day makes room.

    A set that is too large would otherwise push out each recording just before it is needed.
    """
    counted, free = _room.get(folder, (-np.inf, 0))
    if time.monotonic() - counted > _RECOUNT_SECONDS:
        with os.scandir(folder) as entries:
            files = sorted((e.stat().st_mtime, e.stat().st_size, e.path) for e in entries)
        free = _limit() - sum(own for _, own, _ in files)
        for used, own, path in files:
            if free > _limit() // 2 or time.time() - used < _STALE_SECONDS:
                break
            Path(path).unlink(missing_ok=True)
            free += own
        counted, free = time.monotonic(), min(free, shutil.disk_usage(folder).free // 2)
    _room[folder] = counted, free - size * (size <= free)
    return size <= free
