from concurrent.futures import Future

import numpy as np
import pytest
import soundfile

from optiresp import data
from optiresp.features import feature_set
from optiresp.study.plan.extraction import extract
from optiresp.study.plan.inputs import Inputs
from tests.commands import write_recordings


class CountingWorkers:
    capacity, tasks = 1, 0

    def share(self, wrapped):
        return wrapped.value

    def release(self, handle):
        pass

    def submit(self, function, *arguments):
        self.tasks += 1
        future = Future()
        future.set_result(function(*arguments))
        return future


@pytest.fixture
def extracted(tmp_path, monkeypatch):
    monkeypatch.setenv("OPTIRESP_CACHE", str(tmp_path / "cache"))
    write_recordings(tmp_path / "sounds", each=2)

    def run(*parts, flat=False):
        dataset, workers = data.load(tmp_path / "sounds", workers=1), CountingWorkers()
        inputs = Inputs(parts, dataset.sounds, flat=flat)
        found = extract(dataset.items, [inputs], workers, lambda *_: None)
        return found.tables[inputs.key], workers.tasks

    return run


def test_sets_lie_side_by_side_and_a_recording_is_decoded_once(extracted, tmp_path):
    table, tasks = extracted({"name": "statistical"}, {"name": "mfcc-frames"}, flat=True)
    sound, _ = soundfile.read(tmp_path / "sounds/normal/normal-0.wav")
    direct = [feature_set(name)(sound).ravel() for name in ("statistical", "mfcc-frames")]
    np.testing.assert_allclose(table[0], np.concatenate(direct), atol=1e-4)
    assert tasks == 4


def test_the_cache_goes_by_content_and_settings(extracted, tmp_path):
    first, _ = extracted({"name": "mfcc"})
    wav = tmp_path / "sounds/wheeze/wheeze-1.wav"
    wav = wav.rename(wav.with_name("wheeze-renamed.wav"))
    again, tasks = extracted({"name": "mfcc"})
    assert tasks == 0
    np.testing.assert_array_equal(again, first)
    soundfile.write(wav, soundfile.read(wav)[0][::-1], 8000)
    assert extracted({"name": "mfcc"})[1] == 1
    assert extracted({"name": "mfcc", "rate": 4000})[1] == 4


def test_a_damaged_cache_entry_is_computed_again(extracted, tmp_path):
    first, _ = extracted({"name": "mfcc"})
    next((tmp_path / "cache/features").glob("*/*")).write_bytes(b"cut")
    again, tasks = extracted({"name": "mfcc"})
    assert tasks == 1
    np.testing.assert_array_equal(again, first)
