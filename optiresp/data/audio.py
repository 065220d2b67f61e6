"""Decoding audio to one channel, with no system ffmpeg."""

import io
import os
import struct
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from optiresp.errors import InputError, RecordingError

EXTENSIONS = frozenset(
    {".wav", ".wave", ".flac", ".mp3", ".ogg", ".oga", ".opus", ".webm", ".weba", ".m4a", ".mp4"}
    | {".aac", ".aif", ".aiff", ".caf", ".3gp", ".amr", ".wma"}
)
LONGEST_SECONDS = 20 * 60
MOST_SAMPLES = LONGEST_SECONDS * 48_000
RATES = (500, 768_000)
SHORTEST_SECONDS = 0.01
LARGEST_FILE = 2 * 2**30

_BLOCK = 2**18
# libsndfile reads MP3 too, but prints its complaints straight to the terminal.
_LIBSNDFILE_MARKS = (b"RIFF", b"RIFX", b"RF64", b"riff", b"fLaC", b"FORM", b"caff")
# Naming the containers keeps FFmpeg from following a playlist to other files or hosts.
_CONTAINERS = "mp3,ogg,matroska,webm,mov,mp4,m4a,3gp,aac,wav,w64,flac,aiff,caf,amr,asf"


class AudioError(InputError):
    """A recording cannot be used. The message is the reason, as `kind` or `kind: detail`."""


class FaultyAudioError(AudioError, RecordingError):
    """The reason lies in the content, and not in reaching the file."""


def decode(source: str | Path | bytes) -> tuple[np.ndarray, int]:
    """The mean of a recording's channels, as float32 with full scale at 1, and its sample rate.

    The format is found from the content, whatever the extension says.
    """
    try:
        with io.BytesIO(source) if isinstance(source, bytes) else Path(source).open("rb") as file:
            signal, rate = _read(file)
    except OSError as error:
        raise unreadable(error) from None
    _check_usable(signal, rate)
    return signal, rate


def resample(signal: np.ndarray, rate: float, target: float) -> np.ndarray:
    """The signal at `target` Hz."""
    if rate == target:
        return signal
    import soxr

    return soxr.resample(signal, rate, target)


def excerpt(signal: np.ndarray, rate: int, start: float | None, end: float | None) -> np.ndarray:
    """The part from `start` to `end` seconds; None stands for that end of the recording."""
    if start is None and end is None:
        return signal
    excerpt_seconds(len(signal) / rate, start, end)
    part = signal[round((start or 0) * rate) : None if end is None else round(end * rate)]
    _check_usable(part, rate)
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


def _read(file: BinaryIO) -> tuple[np.ndarray, int]:
    size = file.seek(0, os.SEEK_END)
    check_size(size)
    file.seek(0)
    mark = file.read(4)
    if mark == b"RIFF":
        _check_whole_wav(file, size)
    if mark in _LIBSNDFILE_MARKS and (decoded := _with_libsndfile(file)):
        return decoded
    return _with_ffmpeg(file)


def _check_whole_wav(file: BinaryIO, size: int) -> None:
    """Both decoders would return what is left of a cut-off WAV without a word."""
    position = 12
    for _ in range(100):
        file.seek(position)
        header = file.read(8)
        if len(header) < 8:
            raise FaultyAudioError("cut off: the file ends inside its header")
        name, length = struct.unpack("<4sI", header)
        position += 8
        if name == b"data":
            present = size - position
            if present == 0 and length == 0:
                raise FaultyAudioError("empty: it holds no samples")
            # A recorder that streams writes a huge length, as it cannot know the real one.
            if present + 8 < length < 0x7FFF0000:
                raise FaultyAudioError(
                    f"cut off: {present:,} of {length:,} bytes of audio are there"
                )
            return
        position += length + length % 2


def _with_libsndfile(file: BinaryIO) -> tuple[np.ndarray, int] | None:
    import soundfile

    file.seek(0)
    try:
        sound = soundfile.SoundFile(getattr(file, "name", file))
    except (soundfile.SoundFileError, UnicodeError):
        return None
    with sound:
        # A streamed file leaves its length at zero or unknown; FFmpeg reads those to the end.
        if not 0 < sound.frames < 2**62:
            return None
        _check_length(sound.frames, sound.samplerate)
        frames = max(1, _BLOCK // sound.channels)
        blocks = sound.blocks(frames, frames=sound.frames, dtype="float32", always_2d=True)
        try:
            return _mix((block.T for block in blocks), sound.samplerate), sound.samplerate
        except soundfile.SoundFileError:
            raise FaultyAudioError("cut off: the audio is damaged or ends early") from None


def _with_ffmpeg(file: BinaryIO) -> tuple[np.ndarray, int]:
    import av

    file.seek(0)
    options = {"format_whitelist": _CONTAINERS, "protocol_whitelist": "none"}
    # Before PyAV 19, which dropped this argument, a tag that is not UTF-8 is an error.
    tags: Any = {"metadata_errors": "ignore"} if int(av.__version__.split(".")[0]) < 19 else {}
    try:
        with av.open(_Unnamed(file), "r", options=options, **tags) as container:
            if not container.streams.audio or not container.streams.audio[0].codec_context:
                raise FaultyAudioError("does not decode: it has no audio track")
            stream = container.streams.audio[0]
            stream.codec_context.thread_count = 1
            frames = _frames(container, stream)
            first = next(frames, None)
            if first is None:
                raise FaultyAudioError("does not decode: no audio was found in it")
            rate = first.sample_rate
            _check_length(int((container.duration or 0) / av.time_base * rate), rate)
            return _mix(_planar_blocks(first, frames), rate), rate
    except AudioError:
        raise
    except (av.FFmpegError, ValueError):
        raise FaultyAudioError("does not decode: it is damaged, or is not audio") from None


class _Unnamed:
    """A file without its name, so that the extension cannot sway FFmpeg's choice of format."""

    def __init__(self, file: BinaryIO) -> None:
        self.read, self.tell, self._seek = file.read, file.tell, file.seek

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        try:
            return self._seek(offset, whence)
        except (OSError, ValueError):
            return -1


def _frames(container: Any, stream: Any) -> Iterator[Any]:
    import av

    packets = damaged = 0
    for packet in container.demux(stream):
        packets += 1
        try:
            yield from packet.decode()
        except av.InvalidDataError:
            # A tag in mid-stream or a last partial packet is common, and players skip it too.
            damaged += 1
    if damaged > max(2, packets / 20):
        raise FaultyAudioError(f"does not decode: {damaged} of its {packets} packets are damaged")


def _planar_blocks(first: Any, rest: Iterator[Any]) -> Iterator[np.ndarray]:
    """Blocks of (channels, samples). Gathering frames first spares a conversion for each one."""
    import av

    def emptied() -> np.ndarray:
        return converter.resample(queue.read())[0].to_ndarray()

    converter, queue = av.AudioResampler(format="fltp"), av.AudioFifo()
    first.pts = None
    queue.write(first)
    for frame in rest:
        if queue.samples >= _BLOCK:
            yield emptied()
        frame.pts = None
        queue.write(frame)
    if queue.samples:
        yield emptied()


def _mix(blocks: Iterable[np.ndarray], rate: int) -> np.ndarray:
    mixed, samples = [np.empty(0, np.float32)], 0
    for block in blocks:
        samples += block.shape[1]
        _check_length(samples, rate)
        with np.errstate(all="ignore"):
            mixed.append(sum(block[1:], block[0]) / np.float32(len(block)))
    return np.concatenate(mixed)


def _check_length(samples: int, rate: int) -> None:
    if not RATES[0] <= rate <= RATES[1]:
        raise FaultyAudioError(
            f"unusable sample rate: {rate} Hz is outside {RATES[0]} to {RATES[1]}"
        )
    limit = min(LONGEST_SECONDS * rate, MOST_SAMPLES)
    if samples > limit:
        raise FaultyAudioError(
            f"too long: the limit at {rate} Hz is {limit / rate / 60:.3g} minutes; cut it up"
        )


def _check_usable(signal: np.ndarray, rate: int) -> None:
    if len(signal) == 0:
        raise FaultyAudioError("empty: it holds no samples")
    lowest, highest = signal.min(), signal.max()
    if not (np.isfinite(lowest) and np.isfinite(highest)):
        raise FaultyAudioError("not finite: it holds NaN or infinite samples")
    if lowest == highest:
        raise FaultyAudioError("silent: every sample is the same")
    if len(signal) + 1 < SHORTEST_SECONDS * rate:
        raise FaultyAudioError(f"too short: under {SHORTEST_SECONDS:g} s")
