from concurrent.futures import Future

import numpy as np
import pytest
import soundfile

from optiresp import data
from optiresp.errors import InputError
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


OWN_SET = """
import os
from dataclasses import dataclass
from optiresp import InputError
from optiresp.features import FeatureSet

@dataclass(frozen=True)
class Own(FeatureSet):
    def columns(self):
        return ["peak"]

    def extract(self, signal):
        if os.environ.get("BROKEN") == "weights":
            raise InputError("the weights are missing")
        if os.environ.get("BROKEN") == "noise" and signal.std() < 0.15:
            raise InputError("no cough was found")
        return [signal.max()]
"""


class BrokenWorkers(CountingWorkers):
    def submit(self, function, *arguments):
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("BROKEN", "weights")
            return super().submit(function, *arguments)


def extract_own(folder, workers):
    (folder / "own.py").write_text(OWN_SET)
    dataset = data.load(folder / "sounds", workers=1)
    inputs = Inputs([{"name": f"{folder / 'own.py'}:Own"}], dataset.sounds)
    return extract(dataset.items, [inputs], workers, lambda *_: None)


def test_a_fault_of_one_workers_set_up_stops_the_study(extracted, tmp_path):
    with pytest.raises(InputError, match=r"the weights are missing\. No recording is at fault"):
        extract_own(tmp_path, BrokenWorkers())


def test_missing_weights_of_a_built_in_set_leave_nothing_out(extracted, tmp_path, monkeypatch):
    def missing(self, signal):
        raise InputError("its weights are missing")

    monkeypatch.setattr(type(feature_set("mfcc")), "extract", missing)
    with pytest.raises(InputError, match="No recording is at fault"):
        extracted({"name": "mfcc"})


def test_a_set_that_turns_noise_down_on_purpose_only_leaves_out(extracted, tmp_path, monkeypatch):
    monkeypatch.setenv("BROKEN", "noise")
    found = extract_own(tmp_path, CountingWorkers())
    assert set(found.left_out.values()) == {"no cough was found"}
