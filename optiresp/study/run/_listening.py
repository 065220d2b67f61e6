"""What is taken from the audio once the runs have ended, while the data is still at hand."""

from typing import Any

import numpy as np

from optiresp.data import Clip, audio
from optiresp.errors import InputError, RecordingError
from optiresp.study.method import Method
from optiresp.study.plan.preparation import Prepared
from optiresp.study.record._listening import worst_errors
from optiresp.study.record.results import Results

_MOST_CLIPS, _MOST_SECONDS, _HIGHEST = 5, 10, 4000
_WINDOW, _MOST_FRAMES, _DECIBELS = 96, 240, 55


def sounds_of_errors(
    prepared: Prepared, names: list[str], results: Results, method: Method
) -> dict[str, list[dict[str, Any]]]:
    """For each of the method's worst errors, its clips. `names` gives each item's case."""
    assert prepared.dataset is not None
    clips: dict[str, list[tuple[str, Clip]]] = {e.item: [] for e in worst_errors(results, method)}
    for name, item in zip(names, prepared.dataset.items, strict=True):
        if name in clips:
            clips[name] += [(item.name, clip) for clip in item.clips.values()]
    top = float(method.audio.get("high") or _HIGHEST)
    return {
        name: [
            {"name": called, "path": str(clip.path.absolute()), "span": [clip.start, clip.end]}
            | (_spectrogram(clip, top) if place < _MOST_CLIPS else {})
            for place, (called, clip) in enumerate(own)
        ]
        for name, own in clips.items()
    }


def _spectrogram(clip: Clip, top: float) -> dict[str, Any]:
    """`shades` runs from 0 to 1, by frequency and then time."""
    try:
        whole, rate = audio.decode(clip.path)
        signal = audio.excerpt(whole, rate, clip.start, clip.end)[: _MOST_SECONDS * rate]
    except (InputError, RecordingError, OSError):  # It has gone since its features were made.
        return {}
    seconds, top = len(signal) / rate, min(top, rate / 2)
    signal = np.pad(audio.resample(signal, rate, 2 * top), _WINDOW // 2)
    frames = np.lib.stride_tricks.sliding_window_view(signal, _WINDOW)[:: _WINDOW // 4]
    powers = abs(np.fft.rfft(frames * np.hanning(_WINDOW))) ** 2
    # The greatest of each stretch, so that a crackle is not thinned away.
    starts = np.unique(np.linspace(0, len(powers), _MOST_FRAMES, endpoint=False).astype(int))
    levels = 10 * np.log10(np.maximum.reduceat(powers, starts).T + 1e-20)
    shades = (1 + (levels - np.quantile(levels, 0.999)) / _DECIBELS).clip(0, 1)
    return {"seconds": seconds, "top": top, "shades": shades}
