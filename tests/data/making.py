"""Small recordings for the tests to lay out as they please."""

import itertools
from fractions import Fraction

import av
import numpy as np
import soundfile

_SEEDS = itertools.count(1000)


def chirps(seed, seconds=1.0, rate=8000):
    """Short tones at random pitches and times. The same seed gives the same sound at any rate."""
    rng, time = np.random.default_rng(seed), np.arange(int(seconds * rate)) / rate
    signal = np.zeros(len(time))
    for hz, at, level in rng.uniform((150, 0, 0.3), (1700, seconds, 1), (int(30 * seconds) + 2, 3)):
        near = slice(max(0, int((at - 0.1) * rate)), int((at + 0.1) * rate))
        envelope = np.exp(-(((time[near] - at) / 0.02) ** 2))
        signal[near] += level * envelope * np.sin(2 * np.pi * hz * time[near])
    return 0.8 * signal / np.abs(signal).max()


def wav(path, signal=None, rate=8000, seconds=0.25, **options):
    """A WAV under any name: by default, noise that no other file holds."""
    if signal is None:
        signal = np.random.default_rng(next(_SEEDS)).uniform(-0.5, 0.5, int(seconds * rate))
    path.parent.mkdir(parents=True, exist_ok=True)
    soundfile.write(path, signal, rate, **{"format": "WAV", **options})
    return path


def wavs(root, *names, **options):
    return [wav(root / name, **options) for name in names]


def encoded(path, signal, rate, container, codec):
    path.parent.mkdir(parents=True, exist_ok=True)
    with av.open(str(path), "w", format=container) as output:
        stream = output.add_stream(codec, rate=rate, layout="mono")
        frame = av.AudioFrame.from_ndarray(signal[None].astype("f4"), format="fltp", layout="mono")
        frame.sample_rate, frame.pts, frame.time_base = rate, 0, Fraction(1, rate)
        output.mux([*stream.encode(frame), *stream.encode(None)])
    return path


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
    return path


def labels(dataset):
    return {item.name: item.label for item in dataset.items}


def reasons(dataset):
    """The kind of reason for each file that is left out."""
    return {file: reason.partition(":")[0] for file, reason in dataset.left_out}


def warned(dataset, words):
    return any(words in warning for warning in dataset.warnings)
