"""synthetic-lung: breathing cycles heard through a stethoscope, some with wheezes or crackles."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from numpy.random import Generator

from optiresp._support.storage import cache_folder
from optiresp.data.layouts import lung_tasks
from optiresp.data.layouts.base import Listing
from optiresp.data.layouts.lung_tasks import Event
from optiresp.data.named.base import NamedSet
from optiresp.data.options import COMMON, number, one_of
from optiresp.data.synthetic import studio
from optiresp.data.threads import Progress

# Raise this whenever the sound changes, so that cached files are not reused.
VERSION = 1
RATE = 8000
TAKES, CYCLES = 2, 4
DEVICES = (
    studio.Device("bell", 4000, 40, 1200),
    studio.Device("diaphragm", 8000, 90, 2000),
    studio.Device("electret", 8000, 60, 3000),
)
# Subjects take these in turn: a diagnosis, and each cycle's chance of crackles and of wheezes.
DIAGNOSES = (
    ("healthy", 0.0, 0.0),
    ("asthma", 0.05, 0.75),
    ("pneumonia", 0.75, 0.05),
    ("copd", 0.65, 0.65),
    ("healthy", 0.0, 0.0),
)


def _cycles(seed: int, person: int, take: int) -> list[Event]:
    rng = studio.generator(seed, "cycles", person, take)
    _, crackles, wheezes = DIAGNOSES[person % len(DIAGNOSES)]
    period = studio.generator(seed, "period", person).uniform(1.2, 2.0)
    edges = np.cumsum([0.1, *period * rng.uniform(0.85, 1.15, CYCLES)]).round(2).tolist()
    return [
        Event(edges[cycle], edges[cycle + 1], rng.random() < crackles, rng.random() < wheezes)
        for cycle in range(CYCLES)
    ]


def _record(
    seed: int, person: int, take: int, cycles: Sequence[Event], device: studio.Device
) -> tuple[np.ndarray, int]:
    own, rng = studio.generator(seed, "chest", person), studio.generator(seed, "lung", person, take)
    chest = studio.band(own.uniform(80, 130), own.uniform(220, 400))
    wheeze_hz, crackle_hz = own.uniform(250, 700), own.uniform(250, 650)
    # Some subjects' added sounds are barely above their breath, so the classes overlap.
    strength = own.lognormal(0, 0.45)
    signal = np.zeros(int((cycles[-1].end + 0.1) * RATE))
    for cycle in cycles:
        phase = np.linspace(0, 1, int((cycle.end - cycle.start) * RATE))
        breathing_in = np.sin(np.pi * np.minimum(phase / 0.45, 1))
        breathing_out = np.sin(np.pi * np.maximum((phase - 0.45) / 0.55, 0))
        one = (breathing_in + 0.5 * breathing_out) * studio.noise(len(phase), RATE, chest, rng)
        if cycle.wheezes:
            one += 0.6 * strength * rng.lognormal(0, 0.3) * _wheeze(phase, wheeze_hz, rng)
        for _ in range(rng.integers(5, 14) * cycle.crackles):
            pop = studio.crackle(RATE, crackle_hz * rng.uniform(0.8, 1.25))
            at = int(rng.uniform(0.15, 0.55) * len(phase))
            studio.add(one, 6 * strength * rng.lognormal(0, 0.3) * pop, at)
        studio.add(signal, one, int(cycle.start * RATE))
    for beat in np.arange(rng.uniform(0, 0.5), len(signal) / RATE, 60 / own.uniform(65, 110)):
        studio.add(signal, rng.uniform(1, 2) * studio.crackle(RATE, 45), int(beat * RATE))
    return device.record(signal, RATE, rng.uniform(14, 30), rng), device.rate


def _wheeze(phase: np.ndarray, hz: float, rng: Generator) -> np.ndarray:
    """A gliding tone with one harmonic, while breathing out."""
    pitch = hz * rng.uniform(0.85, 1.15) * (1 + rng.uniform(-0.3, 0.3) * (phase - 0.7))
    angle = 2 * np.pi * np.cumsum(pitch) / RATE
    loudness = np.exp(-(((phase - rng.uniform(0.62, 0.78)) / rng.uniform(0.1, 0.18)) ** 4))
    return loudness * (np.sin(angle) + 0.3 * np.sin(2 * angle))


def fetch(progress: Progress, *, size: int, seed: int, task: str) -> Listing:
    folder = cache_folder("data") / f"synthetic-lung-{VERSION}-seed-{seed}"
    listing, makers = lung_tasks.start_listing(task), {}
    for index in range(size):
        person, take = divmod(index, TAKES)
        subject, device = f"s{person + 1:03}", DEVICES[person % len(DEVICES)]
        name, cycles = f"{subject}/lung-{take + 1}.wav", _cycles(seed, person, take)
        makers[folder / name] = partial(_record, seed, person, take, cycles, device)
        diagnosis = DIAGNOSES[person % len(DIAGNOSES)][0] if task == "diagnosis" else None
        known = {"subject": subject, "source": device.name}
        if task in lung_tasks.CHALLENGE_TASKS:
            known["split"] = "test" if person % 5 == 4 else "train"
        lung_tasks.add_recording(
            listing, task, name, folder / name, cycles, label=diagnosis, **known
        )
    studio.write_missing(makers, progress)
    return listing


SET = NamedSet(
    summary="480 generated breathing cycles of 60 subjects, with wheezes and crackles",
    layout="synthetic",
    fetch=fetch,
    sounds=("lung",),
    options={
        "size": number(120, 6, 100_000, whole=True),
        "seed": COMMON["seed"],
        "task": one_of(*lung_tasks.SHARED_TASKS, "diagnosis", *lung_tasks.CHALLENGE_TASKS),
    },
    credit=studio.CREDIT,
    synthetic=True,
)
