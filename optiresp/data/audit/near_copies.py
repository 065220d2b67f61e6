"""Near-copies: one recording re-encoded, resampled, trimmed, rescaled or lightly noised.

A recording is reduced to its strongest spectrogram peaks, which survive those changes. Triples of
neighbouring peaks are hashed, and only recordings that share a hash are compared, so the work
grows with the number of recordings and not with the number of pairs.
"""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from optiresp.data.audio import resample

RATE, WINDOW, HOP = 4000, 256, 32
BINS = slice(5, 120)  # 80 to 1,870 Hz, which telephones and stethoscopes both record
FIRST_SECONDS = 120
PEAKS = 96
PEAKS_AT_A_FREQUENCY = 4
FEWEST_SHARED = 8
LEAST_SHARE = 0.5
_NEIGHBOURS = 4
_STEPS = np.array([(0, *pair) for pair in combinations(range(1, _NEIGHBOURS + 1), 2)])
_COMPARED_IN_A_BUCKET = 6
_CANDIDATES_OF_A_RECORDING = 3
_AT_A_TIME = 1024  # recordings, which bounds the memory
# A hash has 37 bits: five choose its share, and the rest are its key.
_ENTRY = np.dtype([("key", "u4"), ("owner", "i4"), ("time", "i2")])


def landmarks(signal: np.ndarray, rate: int) -> bytes:
    """The (frame, bin) of the strongest peaks, as 16-bit integers."""
    signal = signal[: FIRST_SECONDS * rate]
    signal = resample(signal / max(signal.max(), -signal.min(), 1e-30), rate, RATE)
    frames = sliding_window_view(np.pad(signal, WINDOW // 2), WINDOW)[::HOP]
    magnitude = np.abs(np.fft.rfft(frames * np.hanning(WINDOW).astype(np.float32))[:, BINS])
    surroundings = _running_maximum(_running_maximum(magnitude, 4).T, 2).T
    # Peaks 50 dB down are left to the codec's or the dither's whim.
    times, bins = np.nonzero((magnitude == surroundings) & (magnitude > magnitude.max() / 300))
    strongest = np.argsort(-magnitude[times, bins], kind="stable")
    times, bins = times[strongest], bins[strongest]
    # A hum or a steady tone would otherwise take every place.
    kept = np.flatnonzero(_places(bins) < PEAKS_AT_A_FREQUENCY)[:PEAKS]
    return np.column_stack([times[kept], bins[kept]]).astype("<i2").tobytes()


def find(recordings: Sequence[bytes]) -> list[tuple[int, int]]:
    """Pairs of positions in `recordings` whose landmarks agree at some offset in time."""
    peaks = [np.frombuffer(marks, "<i2").reshape(-1, 2) for marks in recordings]
    pairs = {
        (first, second)
        for first, second, offset in _candidates(peaks)
        if _agree(peaks[first], peaks[second], offset)
    }
    return sorted(pairs)


def _running_maximum(values: np.ndarray, reach: int) -> np.ndarray:
    highest = values.copy()
    for step in range(1, reach + 1):
        np.maximum(highest[step:], values[:-step], out=highest[step:])
        np.maximum(highest[:-step], values[step:], out=highest[:-step])
    return highest


def _hashes(peaks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A hash for each peak with each two of its next neighbours, and that peak's frame."""
    times, bins = peaks[np.lexsort((peaks[:, 1], peaks[:, 0]))].astype(np.int64).T
    triples = (np.arange(len(times))[:, None, None] + _STEPS).reshape(-1, 3)
    a, b, c = triples[triples[:, 2] < len(times)].T
    gaps = (times[b] - times[a]) % 256 << 8 | (times[c] - times[a]) % 256
    return gaps << 21 | bins[a] << 14 | bins[b] << 7 | bins[c], times[a]


def _candidates(peaks: Sequence[np.ndarray]) -> list[list[int]]:
    """(first, second, offset in frames) for the recordings that share hashes at one offset."""
    if len(peaks) < 2:
        return []
    shares = _sorted_shares(peaks)
    tallies = [
        _tally(shares, range(first, first + _AT_A_TIME), len(peaks))
        for first in range(0, len(peaks), _AT_A_TIME)
    ]
    votes, counts = map(np.concatenate, zip(*tallies, strict=True))
    likeliest = votes[np.argsort(-counts, kind="stable")]
    first, second = np.divmod(likeliest >> 16, len(peaks))
    # Chance matches grow with the square of the set, and a true copy has far more votes.
    kept = np.minimum(_places(first), _places(second)) < _CANDIDATES_OF_A_RECORDING
    return np.column_stack([first, second, (likeliest & 0xFFFF) - 2**15])[kept].tolist()


def _places(values: np.ndarray) -> np.ndarray:
    """How many times each value has occurred before."""
    order = np.argsort(values, kind="stable")
    places = np.empty(len(values), int)
    places[order] = np.arange(len(values)) - np.searchsorted(values[order], values[order])
    return places


def _sorted_shares(peaks: Sequence[np.ndarray]) -> list[np.ndarray]:
    """Every hash with its recording and frame, in shares small enough to sort in little memory."""
    pieces: list[list[np.ndarray]] = [[] for _ in range(32)]
    for first in range(0, len(peaks), _AT_A_TIME):
        hashed = [_hashes(marks) for marks in peaks[first : first + _AT_A_TIME]]
        keys, times = map(np.concatenate, zip(*hashed, strict=True))
        entries = np.empty(len(keys), _ENTRY)
        entries["key"], entries["time"] = keys >> 5, times
        entries["owner"] = first + np.repeat(range(len(hashed)), [len(own) for own, _ in hashed])
        shares = (keys & 31).astype(np.uint8)
        for share, own in enumerate(pieces):
            own.append(entries[shares == share])
    joined = (np.concatenate(pieces.pop()) for _ in range(len(pieces)))
    return [entries[np.argsort(entries["key"], kind="stable")] for entries in joined]


def _tally(shares: list[np.ndarray], firsts: range, total: int) -> tuple[np.ndarray, np.ndarray]:
    """Each (first, second, offset) with two votes or more, packed in a number, and its votes."""
    votes = []
    for entries in shares:
        keys, owners, times = entries["key"], entries["owner"], entries["time"]
        at = np.flatnonzero((owners >= firsts.start) & (owners < firsts.stop))
        # Many copies of one recording still form a chain, though not every pair is compared.
        for step in range(1, _COMPARED_IN_A_BUCKET):
            at = at[at + step < len(keys)]
            at = at[keys[at] == keys[at + step]]
            own = at[owners[at] != owners[at + step]]
            pair = owners[own].astype(np.int64) * total + owners[own + step]
            votes.append(pair << 16 | times[own + step].astype(np.int64) - times[own] + 2**15)
    distinct, counts = np.unique(np.concatenate(votes), return_counts=True)
    return distinct[counts >= 2], counts[counts >= 2]


def _agree(first: np.ndarray, second: np.ndarray, offset: int) -> bool:
    """Whether most of one recording's peaks recur in the other, at many frequencies."""
    close = (np.abs(first[:, None, 0] + offset - second[:, 0]) <= 1) & (
        np.abs(first[:, None, 1] - second[:, 1]) <= 1
    )
    shared = first[close.any(axis=1)]
    if len(set(shared[:, 1].tolist())) < FEWEST_SHARED:
        return False
    return len(shared) >= LEAST_SHARE * min(len(first), len(second))
