import shutil

import numpy as np
import soundfile
import soxr

from optiresp import data
from optiresp.data.overlap import Traces, kept_apart, shared_items


def write_noises(folder, seed):
    rng = np.random.default_rng(seed)
    for number in range(6):
        (home := folder / ("ill", "well")[number % 2]).mkdir(parents=True, exist_ok=True)
        soundfile.write(home / f"take{seed}{'abcdef'[number]}.wav", rng.normal(0, 0.1, 16000), 8000)


def test_copies_and_resampled_copies_are_found_from_stored_traces(tmp_path):
    own, other = tmp_path / "own", tmp_path / "other"
    write_noises(own, 0), write_noises(other, 1)
    shutil.copy(own / "ill/take0a.wav", other / "ill/same.wav")
    signal, rate = soundfile.read(own / "well/take0b.wav")
    soundfile.write(other / "well/alike.flac", soxr.resample(signal[800:] / 2, rate, 16000), 16000)
    Traces.of(data.load(own, workers=1)).write(tmp_path / "traces.json")
    known, dataset = Traces.read(tmp_path / "traces.json"), data.load(other, workers=1)
    assert shared_items(known, dataset) == {
        "ill/same.wav": "copy: it is the same as ill/take0a.wav",
        "well/alike.flac": "near-copy: it matches well/take0b.wav",
    }
    assert len(kept_apart(known, dataset, keep_shared=False)[0].items) == 6
    kept, notice = kept_apart(known, dataset, keep_shared=True)
    assert (len(kept.items), "flatters" in notice, "alike.flac" in notice) == (8, True, True)
