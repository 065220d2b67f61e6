"""synthetic-cough: subjects who cough, breathe and hold a vowel, in two overlapping classes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.random import Generator

from optiresp._support.storage import cache_folder
from optiresp.data.items import Clip, Item
from optiresp.data.layouts.base import Listing
from optiresp.data.named.base import NamedSet
from optiresp.data.options import COMMON, number
from optiresp.data.synthetic import studio
from optiresp.data.threads import Progress

# Raise this whenever the sound changes, so that cached files are not reused.
VERSION = 2
RATE = 16_000
TAKES = 3
# The classes' means differ by this many standard deviations in each of four traits.
SEPARATION = 1.4
DEVICES = (
    studio.Device("phone", 16_000, 100, 6500),
    studio.Device("laptop", 22_050, 160, 5000),
    studio.Device("telephone", 8000, 250, 3400),
)


@dataclass(frozen=True)
class Subject:
    """The last four fields are standard scores, and all that the label affects."""

    pitch: float
    formants: list[float]
    wetness: float
    dullness: float
    slowness: float
    hoarseness: float

    def tract(self, hz: np.ndarray) -> np.ndarray:
        """The airway's gain: three resonances on a slope, which dullness steepens."""
        peaks = sum(1 / (1 + ((hz - centre) / (0.18 * centre)) ** 2) for centre in self.formants)
        return (0.25 + peaks) * (1 + hz / 600) ** -(0.9 + 0.3 * self.dullness)

    def voice(self, samples: int, rng: Generator) -> np.ndarray:
        """Glottal pulses through the tract, less regular and more breathy when hoarse."""
        rough = np.exp(0.5 * self.hoarseness)
        jitter = studio.noise(samples, RATE, lambda hz: 1 / (1 + (hz / 40) ** 2), rng)
        cycles = np.cumsum(self.pitch * rng.uniform(0.9, 1.1) * (1 + 0.02 * rough * jitter)) / RATE
        pulses = np.diff(np.floor(cycles), prepend=0)
        source = (pulses - pulses.mean()) / pulses.std() + 0.7 * rough * (rng.random(samples) - 0.5)
        voiced = studio.filtered(source, RATE, self.tract)
        return voiced / voiced.std()


def _cough(subject: Subject, rng: Generator) -> np.ndarray:
    """Two or three coughs, each an explosive, an intermediate and a voiced phase."""
    signal = np.zeros(int(rng.uniform(1.8, 2.6) * RATE))
    at = rng.uniform(0.1, 0.3)
    for _ in range(rng.integers(2, 4)):
        middle = 0.15 * math.exp(0.25 * subject.slowness + rng.normal(0, 0.15))
        time = np.arange(int((middle + 0.2) * RATE), dtype=np.float32) / RATE
        explosive = np.minimum(time / 0.005, 1) * np.exp(-time / 0.03)
        intermediate = 0.35 * np.minimum(time / 0.04, 1) * np.exp(-((time / middle) ** 2))
        voiced = 0.4 * np.exp(-0.3 * subject.hoarseness - ((time - middle - 0.08) / 0.035) ** 2)
        one = (explosive + intermediate) * studio.noise(len(time), RATE, subject.tract, rng)
        one += voiced * subject.voice(len(time), rng)
        _add_crackles(one[: int((middle + 0.05) * RATE)], 5, subject, rng)
        studio.add(signal, one * rng.uniform(0.6, 1), int(at * RATE))
        at += time[-1] + rng.uniform(0.1, 0.3)
    return signal


def _breath(subject: Subject, rng: Generator) -> np.ndarray:
    time = np.arange(int(rng.uniform(2.5, 3.2) * RATE)) / RATE
    flow = np.sin(2 * np.pi * time / (2.2 * np.exp(0.15 * subject.slowness)))
    loudness = np.abs(flow) * np.where(flow > 0, 1, 0.6)
    signal = 0.3 * loudness * studio.noise(len(time), RATE, subject.tract, rng)
    _add_crackles(signal, 8, subject, rng)
    return signal


def _vowel(subject: Subject, rng: Generator) -> np.ndarray:
    time = np.arange(int(rng.uniform(1.5, 2.2) * RATE)) / RATE
    loudness = np.clip(np.minimum(time - 0.1, time[-1] - 0.1 - time) / 0.1, 0, 1)
    return loudness * subject.voice(len(time), rng)


def _add_crackles(signal: np.ndarray, usual: float, subject: Subject, rng: Generator) -> None:
    for _ in range(rng.poisson(usual * np.exp(0.6 * subject.wetness))):
        bubble = rng.uniform(0.8, 2) * studio.crackle(RATE, rng.uniform(250, 500))
        studio.add(signal, bubble, int(rng.integers(len(signal))))


SOUNDS = {"cough": _cough, "breath": _breath, "vowel": _vowel}


def _record(
    seed: int, person: int, take: int, sound: str, positive: bool, device: studio.Device
) -> tuple[np.ndarray, int]:
    own, rng = (
        studio.generator(seed, "subject", person),
        studio.generator(seed, person, take, sound),
    )
    traits = own.normal(SEPARATION * (positive - 0.5), 1, 4) + rng.normal(0, 0.3, 4)
    formants = np.array([550, 1500, 2600]) * np.exp(own.normal(0, 0.07) + own.normal(0, 0.04, 3))
    subject = Subject(own.uniform(110, 240), formants.tolist(), *traits.tolist())
    return device.record(SOUNDS[sound](subject, rng), RATE, rng.uniform(15, 35), rng), device.rate


def fetch(progress: Progress, *, size: int, seed: int, sounds: Sequence[str]) -> Listing:
    folder = cache_folder("data") / f"synthetic-cough-{VERSION}-seed-{seed}"
    listing, makers = Listing(positive="positive"), {}
    for index in range(size):
        person, take = divmod(index, TAKES)
        # Both classes take the devices in turn, so the device says nothing of the label.
        positive, device = person % 2 == 1, DEVICES[person // 2 % len(DEVICES)]
        subject = f"s{person + 1:03}"
        paths = {sound: folder / subject / f"{sound}-{take + 1}.wav" for sound in sounds}
        for sound, path in paths.items():
            makers[path] = partial(_record, seed, person, take, sound, positive, device)
        name = f"{subject}/{'+'.join(sounds)}-{take + 1}.wav"
        label = "positive" if positive else "negative"
        clips = {sound: Clip(path) for sound, path in paths.items()}
        listing.items.append(Item(name, label, subject, device.name, recording=name, clips=clips))
    studio.write_missing(makers, progress)
    return listing


SET = NamedSet(
    summary="300 generated coughs of 100 subjects, with breaths and vowels on request",
    layout="synthetic",
    fetch=fetch,
    sounds=tuple(SOUNDS),
    options={
        "size": number(300, 6, 100_000, whole=True),
        "seed": COMMON["seed"],
        "sounds": COMMON["sounds"],
    },
    credit=studio.CREDIT,
    synthetic=True,
)
