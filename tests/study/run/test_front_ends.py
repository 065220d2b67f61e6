"""A search of what the model hears, on noise in which only 1,500 Hz tells the classes apart."""

import shutil

import numpy as np
import pytest
import soundfile

import optiresp
from optiresp import InputError, data
from optiresp.study.file.loading import load_study
from optiresp.study.plan._front_ends import distinct_sets
from optiresp.study.plan.planner import make_plan

RATE = 8000
FEATURES = """
import numpy as np

def bands(signal, rate, count=6):
    with open({log!r}, "a") as log:
        log.write(f"{{count}} {{signal[:50].sum()}}\\n")
    powers = np.abs(np.fft.rfft(signal)) ** 2
    return {{f"b{{n}}": np.log(1 + p.mean()) for n, p in enumerate(np.array_split(powers, count))}}

def fussy(signal, rate):
    if len(signal) < rate // 3:
        raise ValueError("too short")
    return {{"peak": abs(signal).max()}}
"""


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    home, rng = tmp_path_factory.mktemp("planted"), np.random.default_rng(0)
    for number in range(40):
        time = np.arange(RATE // (4 if number < 3 else 2)) / RATE
        sound = 0.05 * rng.normal(size=len(time)) + 0.05 * (number % 2) * np.sin(
            3000 * np.pi * time
        )
        (folder := home / "data" / ["well", "ill"][number % 2]).mkdir(parents=True, exist_ok=True)
        soundfile.write(folder / f"{number}.wav", sound, RATE)
    (home / "own.py").write_text(FEATURES.format(log=str(home / "calls.log")))
    return home


def study_of(home, **keys):
    source = {"path": str(home / "data"), "positive": "ill"}
    return {"name": "s", "data": source, "metric": "auc", "tracking": {"enabled": False}} | keys


@pytest.fixture(scope="module")
def study(home):
    space = {
        "audio.high": [300, 3000],
        "features": [f"{home}/own.py:bands", f"{home}/own.py:fussy"],
        "features.count": [4, 8],
        "model": ["ridge", "logistic"],
    }
    keys = {"space": space, "blend": True, "validation": 3, "folds": 2, "evaluations": 16}
    return study_of(home, optimisers=["mcmbo", "random"], population=8, **keys)


@pytest.fixture(scope="module")
def results(home, study):
    return optiresp.run_study(study, out=home / "out", workers=1, quiet=True)


def test_the_search_finds_the_band_and_says_that_the_audio_earned_it(results):
    for details in results.runs.details:
        assert details["members"][0]["params"]["audio.high"] == 3000
        assert details["stages"]["audio"] > 0.95 or details["stages"]["untuned"] > 0.95
    assert {"audio.high", "features", "features.count", "model", "ridge.alpha"} < {*results.trials}
    off = results.trials["features.count"].isna()
    assert (off == (results.trials.features == "fussy")).all()


def test_each_front_end_is_extracted_once_for_all_folds_and_methods(home, results):
    calls = (home / "calls.log").read_text().splitlines()
    noise = np.random.default_rng(0).normal(scale=0.1, size=50).sum()  # on which a set is tried
    of_clips = [call for call in calls if not call.endswith(str(noise))]
    assert len(of_clips) == len(set(of_clips)) >= 40 * (2 * 2 + 1)


def test_a_set_that_fails_on_some_clips_changes_no_trials_items(results):
    assert (results.trials.status == "complete").all()
    assert results.predictions.groupby("method").size().tolist() == [40, 40]


def test_the_export_predicts_from_raw_recordings(home, results):
    model = optiresp.load_model(home / "out", trust=True)
    files = [home / "data" / "well" / "0.wav", home / "data" / "ill" / "1.wav"]
    assert model.predict(files).predicted.tolist() == ["well", "ill"]


def test_a_blend_is_chosen_again_from_the_journal_alone(home, study, results, tmp_path):
    out = shutil.copytree(home / "out", tmp_path / "out")
    lines = (out / "journal.log").read_text().splitlines(keepends=True)
    first_end = next(at for at, line in enumerate(lines) if '"result"' in line)
    (out / "journal.log").write_text("".join(lines[:first_end]))
    again = optiresp.run_study(study | {"export": False}, out=out, workers=1, quiet=True)
    assert again.predictions.equals(results.predictions)


def test_a_poor_front_end_is_dropped_before_most_recordings_are_heard(tmp_path):
    rng, time = np.random.default_rng(0), np.arange(RATE // 4) / RATE
    for number in range(120):
        sound = 0.05 * (rng.normal(size=len(time)) + (number % 2) * np.sin(3000 * np.pi * time))
        (folder := tmp_path / "data" / ["well", "ill"][number % 2]).mkdir(
            parents=True, exist_ok=True
        )
        soundfile.write(folder / f"{number}.wav", sound, RATE)
    deaf = "def deaf(signal, rate):\n    return {'first': bands(signal, rate, 7)['b6']}"
    (tmp_path / "own.py").write_text(FEATURES.format(log=str(tmp_path / "calls.log")) + deaf)
    space = {"features": [f"{tmp_path}/own.py:{name}" for name in ("bands", "deaf")]}
    keys = {"space": space, "start": {"features": "bands"}, "screen": 0.5, "evaluations": 2}
    study = study_of(tmp_path, model="ridge", optimisers=["grid"], folds=3, export=False, **keys)

    trials = optiresp.run_study(study, out=tmp_path / "out", workers=1, quiet=True).trials

    assert set(zip(trials.features, trials.status, strict=True)) == {
        ("bands", "complete"),
        ("deaf", "pruned"),
    }
    calls = (tmp_path / "calls.log").read_text().splitlines()
    assert 40 <= len({call for call in calls if call.startswith("7 ")}) <= 60 + 1


def plan(home, **keys):
    file = load_study(study_of(home, **{"features": "mfcc", "model": "svm"} | keys))
    return make_plan(file, data.load(home / "data", positive="ill"))


def test_a_range_of_the_front_end_is_tried_at_a_few_values(home):
    found = plan(
        home, space={"audio.high": {"type": "float", "low": 200, "high": 3200, "log": True}}
    )
    assert found.methods[0].space["audio.high"]["values"] == [200, 400, 800, 1600, 3200]
    assert "200, 400, 800, 1600, 3200" in found.notices[0]


def test_a_constraint_may_keep_the_band_in_order(home):
    space = {"audio.low": [100, 500], "audio.high": [400, 1000]}
    (method,) = plan(home, space=space, constraints="audio.low < audio.high").methods
    assert len(distinct_sets(method)) == 1 + 3


def test_odecs_own_variable_called_features_keeps_its_meaning(home):
    (method,) = plan(home, model="odec", space={"features": [[0, 1], [2, 3]]}).methods
    assert not method.searches_front_end


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"audio": {"high": 6000}}, "nothing above 4,000 Hz"),
        ({"space": {"audio.high": [400, 6000]}}, "with audio.high = 6000: .* nothing above"),
        ({"space": {"audio.low": [25, 500], "audio.high": [400, 900]}}, "no band is left"),
        ({"space": {"audio.top": [400, 900]}}, "no setting 'top'"),
        ({"space": {"features.colour": [1, 2]}}, "'colour' is no setting of 'mfcc'"),
        ({"space": {"features.coefficients": [13, -1]}}, "must be a whole number"),
        ({"space": {"features": ["mfcc", "textur"]}}, "Did you mean 'texture'"),
        ({"space": {"features": ["mfcc", "log-mel"]}}, "cannot take"),
        ({"space": {"model": ["svm", "knn"], "model.depth": [1, 2]}}, "no setting of 'svm' or"),
        ({"space": {"features": ["mfcc", "texture"]}, "weigh": "families"}, "columns are others"),
    ],
)
def test_a_bad_front_end_is_refused_before_any_training(home, keys, said):
    with pytest.raises(InputError, match=said):
        plan(home, **keys)


def test_autotune_offline_says_so_and_keeps_to_what_it_has(home, monkeypatch):
    def absent(weights, **_):
        raise InputError("missing")

    monkeypatch.setattr("optiresp._support.pretrained.locate", absent)
    found = make_plan(load_study("autotune"), data.load(home / "data", positive="ill"))
    assert [method.name for method in found.methods] == ["autotune", "untuned"]
    assert list(found.methods[0].choices["features"]) == ["texture"]
    assert "works offline" in found.notices[0]
    assert [each["audio.high"] for each in found.methods[0].unscreened] == [None, 1000]
