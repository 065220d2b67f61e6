"""The two decoders. Each gives the mean of the channels, and the sample rate."""

import os
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import Any, BinaryIO

import numpy as np

from optiresp.data.audio import headers
from optiresp.data.audio.faults import FaultyAudioError, check_length, library
from optiresp.errors import InputError

_BLOCK = 2**18
# Naming the containers keeps FFmpeg from following a playlist to other files or hosts.
_CONTAINERS = (
    "mp3,ogg,matroska,webm,mov,mp4,m4a,3gp,aac,wav,w64,flac,aiff,caf,amr,asf,"
    "au,wv,ac3,eac3,avi,mpeg,mpegts"
)
# The samples in a frame of AMR. A phone sends a frame of a few bytes in place of each quiet one.
_AMR_FRAMES = {"amrnb": 160, "amrwb": 320}
_AMR_PAUSE_BYTES = 7
_CANCELLED = 1e-4  # of a channel's power, which leaves only rounding and a codec's noise


class _FirstChannel(np.ndarray):
    """A signal whose channels cancel in their mean, as when one microphone is wired backwards."""


def with_libsndfile(file: BinaryIO) -> tuple[np.ndarray, int] | None:
    soundfile = library("soundfile")
    file.seek(0)
    try:
        sound = soundfile.SoundFile(getattr(file, "name", None) or _Unnamed(file))
    except (soundfile.SoundFileError, UnicodeError):
        return None
    with sound:
        # A streamed file leaves its length at zero or unknown; FFmpeg reads those to the end.
        if not 0 < sound.frames < 2**62:
            return None
        check_length(sound.frames, sound.samplerate)
        frames = max(1, _BLOCK // sound.channels)
        blocks = sound.blocks(frames, frames=sound.frames, dtype="float32", always_2d=True)
        try:
            return _mix((block.T for block in blocks), sound.samplerate), sound.samplerate
        except soundfile.SoundFileError:
            raise FaultyAudioError("cut off: the audio is damaged or ends early") from None


def with_ffmpeg(file: BinaryIO) -> tuple[np.ndarray, int]:
    try:
        return _join(_frames(file))
    except FaultyAudioError:
        # FFmpeg reads Ogg streams that follow one another only if they are alike.
        if len(links := headers.ogg_links(file)) < 2:
            raise
    return _join(frame for link in links for frame in _frames(link))


def _frames(file: BinaryIO) -> Iterator[Any]:
    av = library("av")
    file.seek(0)
    options = {"format_whitelist": _CONTAINERS, "protocol_whitelist": "none"}
    # Before PyAV 19, which dropped this argument, a tag that is not UTF-8 is an error.
    tags = {"metadata_errors": "ignore"} if int(av.__version__.split(".")[0]) < 19 else {}
    with av.open(_Unnamed(file), "r", options=options, **tags) as container:
        stream = next((track for track in container.streams.audio if track.codec_context), None)
        if stream is None:
            raise FaultyAudioError("does not decode: it has no audio track")
        stream.codec_context.thread_count = 1
        yield from _decoded(container, stream)


class _Unnamed:
    """A file without its name, so that the extension cannot sway FFmpeg's choice of format.

    An impossible seek fails as it would in C, where an exception would only be printed.
    """

    def __init__(self, file: BinaryIO) -> None:
        self.read, self.tell, self._seek = file.read, file.tell, file.seek

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        try:
            return self._seek(offset, whence)
        except (OSError, ValueError, OverflowError):
            return -1


def _decoded(container: Any, stream: Any) -> Iterator[Any]:
    av = library("av")
    packets = damaged = 0
    amr_samples = _AMR_FRAMES.get(stream.codec_context.name)
    for packet in container.demux(stream):
        packets += 1
        if amr_samples and 0 < packet.size <= _AMR_PAUSE_BYTES:
            # FFmpeg refuses these frames, and skipping them would shorten the recording.
            pause = av.AudioFrame.from_ndarray(np.zeros((1, amr_samples), "f4"), "fltp", "mono")
            pause.sample_rate = 50 * amr_samples
            yield pause
            continue
        try:
            yield from packet.decode()
        except av.FFmpegError:
            # A tag in mid-stream or a last partial packet is common, and players skip it too.
            damaged += 1
    if damaged > max(2, packets / 20):
        raise FaultyAudioError(f"does not decode: {damaged} of its {packets} packets are damaged")


def _join(frames: Iterator[Any]) -> tuple[np.ndarray, int]:
    """The rate and the channels may change midway, as when a headset is plugged in.

    The whole is given the rate that lasts longest.
    """
    parts: list[tuple[np.ndarray, int]] = []
    seconds: dict[int, float] = defaultdict(float)
    failures = (library("av").FFmpegError, ValueError)
    try:
        for (rate, *_), run in groupby(frames, _kind):
            signal = _mix(_blocks(run), rate)
            parts.append((signal, rate))
            seconds[rate] += len(signal) / rate
            check_length(round(sum(seconds.values()) * rate), rate)
    except InputError:
        raise
    except failures:
        raise FaultyAudioError("does not decode: it is damaged, or is not audio") from None
    if not parts:
        raise FaultyAudioError("does not decode: no audio was found in it")
    main = max(seconds, key=seconds.__getitem__)
    check_length(round(sum(seconds.values()) * main), main)
    signals = [
        signal if rate == main else library("soxr").resample(signal, rate, main)
        for signal, rate in parts
    ]
    return (np.concatenate(signals) if signals[1:] else signals[0]), main


def _kind(frame: Any) -> tuple[int, str, str]:
    return frame.sample_rate, frame.format.name, frame.layout.name


def _blocks(frames: Iterator[Any]) -> Iterator[np.ndarray]:
    """Blocks of (channels, samples). Gathering frames first spares a conversion for each one."""
    av = library("av")

    def emptied() -> np.ndarray:
        # Interleaved, since PyAV miscounts the planes of eight or more channels.
        frame = converter.resample(queue.read())[0]
        return frame.to_ndarray().reshape(frame.samples, -1).T

    converter, queue = av.AudioResampler(format="flt"), av.AudioFifo()
    for frame in frames:
        if queue.samples >= _BLOCK:
            yield emptied()
        frame.pts = None
        queue.write(frame)
    if queue.samples:
        yield emptied()


def _mix(blocks: Iterable[np.ndarray], rate: int) -> np.ndarray:
    check_length(0, rate)
    mixed, samples = [np.empty(0, np.float32)], 0
    first: list[np.ndarray] = []
    power = np.zeros(2)  # of the mean, and of the first channel
    for block in blocks:
        samples += block.shape[1]
        check_length(samples, rate)
        with np.errstate(all="ignore"):
            mixed.append(sum(block[1:], block[0]) / np.float32(len(block)))
            if len(block) > 1:
                power += [np.square(each[::7], dtype=float).sum() for each in (mixed[-1], block[0])]
                # The first channel is kept only while it may be needed.
                first = [*first, block[0].copy()] if power[0] <= _CANCELLED * power[1] else []
    if power[1] and sum(map(len, first)) == samples:
        return np.concatenate(first).view(_FirstChannel)
    return np.concatenate(mixed)
