"""Features for every item: from the cache where it has them, from the workers where not."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass
from hashlib import blake2b
from pathlib import Path

import numpy as np

from optiresp._support.registry import WithSources
from optiresp._support.storage import cache_folder, replacing
from optiresp.data import Clip, Item, audio
from optiresp.errors import InputError, RecordingError
from optiresp.features import FeatureSet
from optiresp.features._heard import Heard
from optiresp.study.executors import Shared, WorkerDied, Workers
from optiresp.study.plan.inputs import Inputs

Progress = Callable[[str, int, int], None]
Request = tuple[int, float | None, float | None]  # which feature set; the clip's start and end


class FeatureCache:
    """One feature set's values, a file a clip, named by the audio's content and the excerpt."""

    def __init__(self, features: FeatureSet) -> None:
        self.shape = features.shape
        self.folder = cache_folder("features") / _digest(features.key())
        self.folder.mkdir(exist_ok=True)

    def read(self, clip: Clip) -> np.ndarray | None:
        try:
            return np.frombuffer(self._path(clip).read_bytes(), dtype="<f4").reshape(self.shape)
        except (FileNotFoundError, ValueError):  # absent, or cut short by a power failure
            return None

    def write(self, clip: Clip, values: np.ndarray) -> None:
        with replacing(self._path(clip)) as scratch:
            scratch.write_bytes(values.astype("<f4").tobytes())

    def _path(self, clip: Clip) -> Path:
        return self.folder / _digest(f"{clip.digest} {clip.start} {clip.end}")


def _digest(text: str) -> str:
    return blake2b(text.encode(), digest_size=16).hexdigest()


@dataclass(frozen=True)
class Extracted:
    """A table for each `Inputs`, with a row for every item that is not in `left_out`."""

    tables: dict[str, np.ndarray]  # by Inputs.key
    left_out: dict[str, str]  # item name: reason


def extract(
    items: Sequence[Item],
    layouts: Iterable[Inputs],
    workers: Workers,
    progress: Progress,
    *,
    keep_unheard: bool = False,
) -> Extracted:
    """A set that `leaves_gaps` gives NaN for a clip that it cannot use.

    An item that is all gaps is left out, unless `keep_unheard`.
    """
    distinct = list({inputs.key: inputs for inputs in layouts}.values())
    extraction = _Extraction(items, distinct)
    extraction.compute(workers, progress)
    if not keep_unheard:
        extraction.leave_out_the_unheard()
    usable = [row for row, item in enumerate(items) if item.name not in extraction.left_out]
    tables = {
        inputs.key: inputs.join(
            [
                [extraction.block(features, sound)[usable] for features in inputs.sets]
                for sound in inputs.sounds
            ]
        )
        for inputs in distinct
    }
    return Extracted(tables, dict(sorted(extraction.left_out.items())))


@dataclass(frozen=True)
class _Gap:
    """A row of a block that the cache could not fill."""

    set_number: int
    sound: str
    row: int
    clip: Clip


class _Extraction:
    def __init__(self, items: Sequence[Item], all_inputs: list[Inputs]) -> None:
        self.items = items
        by_key = {features.key(): features for inputs in all_inputs for features in inputs.sets}
        self.sets = list(by_key.values())
        self.numbers = {key: number for number, key in enumerate(by_key)}
        self.caches = [FeatureCache(features) for features in self.sets]
        self.blocks: dict[tuple[int, str], np.ndarray] = {}
        self.gaps: dict[Path, list[_Gap]] = {}  # by recording, so that each is decoded once
        self.left_out: dict[str, str] = {}
        self.unheard: dict[int, list[str]] = {}  # by row, the reason for each of its gaps
        strict = {f.key() for each in all_inputs for f in each.sets if not _leaves_gaps(f)}
        self._leaves_gaps = [key not in strict for key in by_key]
        for inputs in all_inputs:
            for features in inputs.sets:
                for sound in inputs.sounds:
                    self._fill_from_cache(self.numbers[features.key()], sound)

    def block(self, features: FeatureSet, sound: str) -> np.ndarray:
        return self.blocks[self.numbers[features.key()], sound]

    def leave_out_the_unheard(self) -> None:
        for row, reasons in self.unheard.items():
            if len(reasons) == len(self.blocks):
                self.left_out.setdefault(self.items[row].name, min(reasons))

    def _fill_from_cache(self, number: int, sound: str) -> None:
        if (number, sound) in self.blocks:
            return
        cache = self.caches[number]
        block = self.blocks[number, sound] = np.zeros((len(self.items), *cache.shape), np.float32)
        for row, item in enumerate(self.items):
            clip = item.clips.get(sound)
            if clip is None:
                self.left_out[item.name] = f"it has no {sound} sound"
            elif (values := cache.read(clip)) is not None:
                block[row] = values
            else:
                self.gaps.setdefault(Path(clip.path), []).append(_Gap(number, sound, row, clip))

    def compute(self, workers: Workers, progress: Progress) -> None:
        if not self.gaps:
            return
        for done, (gaps, results) in enumerate(self._stream(workers), start=1):
            for gap, result in zip(gaps, results, strict=True):
                if isinstance(result, _AlsoOnNoise):
                    self._stop_unless_it_refuses_noise(self.sets[gap.set_number], result)
                if isinstance(result, str) and self._leaves_gaps[gap.set_number]:
                    self.blocks[gap.set_number, gap.sound][gap.row] = np.nan
                    self.unheard.setdefault(gap.row, []).append(result)
                elif isinstance(result, str):
                    name = self.items[gap.row].name
                    self.left_out[name] = min(result, self.left_out.get(name, result))
                else:
                    self.blocks[gap.set_number, gap.sound][gap.row] = result
                    self.caches[gap.set_number].write(gap.clip, result)
            progress("Extracting features", done, len(self.gaps))

    @staticmethod
    def _stop_unless_it_refuses_noise(features: FeatureSet, reason: str) -> None:
        """A user's own set may turn noise down on purpose. If so, it does that here too."""
        plain = features.inner if isinstance(features, Heard) else features
        if type(plain).__module__.startswith("optiresp.") or _on_noise(features) != reason:
            raise _fault_of_set_up(reason)

    def _stream(self, workers: Workers) -> Iterator[tuple[list[_Gap], list[np.ndarray | str]]]:
        """Only a few recordings are in memory at once, and they travel with their task."""
        sets = workers.share(WithSources(self.sets))
        waiting = iter(self.gaps.items())
        running: dict[Future[list[np.ndarray | str]], list[_Gap]] = {}
        while True:
            while len(running) < 3 * max(workers.capacity, 1) and (entry := next(waiting, None)):
                running[_submit(workers, sets, *entry)] = entry[1]
            if not running:
                break
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                gaps = running.pop(future)
                try:
                    yield gaps, future.result()
                except WorkerDied:
                    yield gaps, ["reading it crashes a worker"] * len(gaps)
        workers.release(sets)


def _leaves_gaps(features: FeatureSet) -> bool:
    return isinstance(features, Heard) and features.leaves_gaps


def _submit(
    workers: Workers, sets: Shared, path: Path, gaps: list[_Gap]
) -> Future[list[np.ndarray | str]]:
    requests = [(gap.set_number, gap.clip.start, gap.clip.end) for gap in gaps]
    return workers.submit(extract_recording, sets, path.read_bytes(), requests)


def extract_recording(
    sets: list[FeatureSet], content: bytes, requests: list[Request]
) -> list[np.ndarray | str]:
    """For each request, its values or the reason why it has none. A fault of the set-up raises."""
    try:
        signal, rate = audio.decode(content)
    except RecordingError as error:
        return [str(error)] * len(requests)
    results: list[np.ndarray | str] = []
    for number, start, end in requests:
        try:
            clip = audio.excerpt(signal, rate, start, end)
            results.append(sets[number](audio.resample(clip, rate, sets[number].rate)))
        except InputError as error:
            reason = str(error)
            if isinstance(error.__cause__, OSError | ImportError | MemoryError):
                raise _fault_of_set_up(reason) from error
            results.append(_AlsoOnNoise(reason) if _on_noise(sets[number]) == reason else reason)
    return results


class _AlsoOnNoise(str):
    """A reason that a faultless signal gets too, so that it is probably not the recording's."""


def _on_noise(features: FeatureSet) -> str | None:
    """Why two seconds of noise give no features; None if they give some."""
    try:
        features(0.1 * np.random.default_rng(0).standard_normal(2 * features.rate))
    except InputError as error:
        return str(error)
    return None


def _fault_of_set_up(reason: str) -> InputError:
    return InputError(
        f"a worker cannot extract features: {reason.rstrip('.')}. No recording is at fault, so "
        "none is left out. Mend that wherever the workers run, and the same command goes on."
    )
