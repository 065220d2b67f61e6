import pickle

import librosa
import numpy as np
import pytest
from scipy import stats

from optiresp.errors import InputError, OptirespWarning
from optiresp.features import feature_set
from optiresp.features._librosa.functions import feature_names
from optiresp.features.catalogue import with_frames
from optiresp.report.words.parts import part_words
from optiresp.study.file.loading import load_study
from optiresp.study.plan.families import column_families
from optiresp.study.plan.planner import make_plan
from tests.features.signals import bursts, tone

RATE = 22_050
SOUND = bursts(RATE, 0.6)


def plainly(name):
    feature, clip = librosa.feature, {"y": SOUND, "sr": RATE}
    function = getattr(feature, name)
    if name in ("delta", "stack_memory"):
        return function(feature.mfcc(**clip))
    if name == "metrogram":
        tempi = librosa.fourier_tempo_frequencies(sr=RATE)
        return function(tg=np.abs(feature.fourier_tempogram(**clip)), freqs=tempi)
    if name in ("rms", "spectral_flatness", "zero_crossing_rate"):
        return function(y=SOUND)
    return function(**clip, **{"intervals": "equal"} if name == "chroma_vqt" else {})


@pytest.mark.filterwarnings("ignore::UserWarning", "ignore::FutureWarning")
@pytest.mark.parametrize("name", feature_names())
def test_every_feature_function_is_a_set(name):
    features, rows = feature_set(f"librosa.feature:{name}"), plainly(name)
    rows = np.abs(rows) if np.iscomplexobj(rows) else rows
    expected = rows if name == "tempo" else np.column_stack([rows.mean(1), rows.std(1)]).ravel()
    np.testing.assert_allclose(features(SOUND), expected, rtol=1e-4, atol=1e-6)
    assert len(set(features.columns())) == len(expected)
    assert np.isfinite(features(SOUND[:40])).all()


@pytest.mark.parametrize(
    "name",
    [
        *("librosa.feature.spectral_contrast", "librosa:feature.spectral_contrast"),
        *("librosa:spectral_contrast", "librosa.spectral_contrast"),
        *("spectral_contrast", "Spectral-Contrast"),
    ],
)
def test_every_spelling_is_one_set(name):
    features = feature_set(name, sr=8000, n_bands=4)
    assert features.pinned() == {"name": "librosa.feature.spectral_contrast"}
    same = feature_set("librosa", function="spectral_contrast", rate=8000, n_bands=4)
    assert (features.key(), features.shape) == (same.key(), (10,))


def test_our_own_mfcc_keeps_its_name():
    assert feature_set("mfcc").columns()[0] == "mfcc_curve_00_mean"


def test_settings_reach_librosa_the_key_and_a_worker():
    given = {"n_mfcc": 3, "n_fft": 256, "n_mels": 20, "window": ["kaiser", 4]}
    names = ["min", "q1", "median", "q3", "max", "variance", "skew", "kurtosis"]
    features = feature_set("librosa:mfcc", rate=8000, statistics=names, **given)
    rows = librosa.feature.mfcc(y=SOUND, sr=8000, **given | {"window": ("kaiser", 4)})
    expected = [*np.percentile(rows, [0, 25, 50, 75, 100], axis=1), rows.var(axis=1)]
    expected += [stats.skew(rows, axis=1), stats.kurtosis(rows, axis=1, fisher=False)]
    sent = pickle.dumps(features)
    assert b"librosa.feature.spectral" not in sent
    np.testing.assert_allclose(pickle.loads(sent)(SOUND), np.transpose(expected).ravel(), rtol=1e-5)
    assert features.columns()[8:10] == ["mfcc_01_min", "mfcc_01_q1"]
    changes = [{}, {"rate": 8000}, {"frames": 4}, {"statistics": "max"}, {"decibels": True}]
    changes += [{"hop_length": 100}]
    assert len({feature_set("rms", **change).key() for change in changes}) == len(changes)


def test_a_tone_has_its_known_level_and_centroid():
    sound = 0.1 * tone(1000, RATE)
    level = feature_set("rms", statistics="median", decibels=True)
    assert level(sound) == pytest.approx([-23.01], abs=0.02)
    centroid = feature_set("spectral_centroid", statistics="median")
    assert centroid(sound) == pytest.approx([1000], rel=0.01)


def test_frames_are_time_by_values():
    rows = librosa.power_to_db(librosa.feature.melspectrogram(y=SOUND, sr=RATE, n_mels=8))
    features = feature_set("melspectrogram", n_mels=8, decibels=True, frames=13)
    np.testing.assert_allclose(features(SOUND), rows.T.reshape(13, 2, 8).mean(axis=1), rtol=1e-5)


def test_frames_are_added_only_where_nothing_else_was_asked_for():
    assert with_frames({"name": "rms"}) == {"name": "rms", "frames": 96}
    for part in ({"name": "rms", "frames": 5}, {"name": "rms", "statistics": "max"}):
        assert with_frames(part) == part
    assert with_frames({"name": "lpcc"}) == {"name": "lpcc"}


@pytest.mark.parametrize(("model", "added"), [("hmm", {"frames": 96}), ("svm", {})])
def test_a_study_asks_for_frames_if_its_model_needs_them(model, added):
    part = {"name": "librosa.feature:mfcc", "n_mfcc": 4}
    study = {"data": "synthetic-cough", "features": part, "model": model, "optimisers": []}
    assert make_plan(load_study(study)).methods[0].features == [part | added]


def test_a_report_credits_librosa_and_not_the_paper_of_our_mfcc():
    part = {"name": "librosa.feature:delta", "of": {"name": "mfcc", "n_mfcc": 13}}
    assert part_words(part) == "delta (from librosa; of mfcc (from librosa; n_mfcc 13))"


def test_each_function_is_a_family():
    second = feature_set("delta", order=2, of={"name": "mfcc", "n_mfcc": 2})
    sets = [second, *map(feature_set, ["spectral_centroid", "spectral_rolloff"])]
    families = column_families([name for one in sets for name in one.columns()])
    assert families == ["mfcc-delta2"] * 4 + ["spectral-centroid"] * 2 + ["spectral-rolloff"] * 2


def test_empty_mel_bands_get_a_notice():
    with pytest.warns(OptirespWarning, match="Empty filters"):
        feature_set("melspectrogram", n_fft=64)


@pytest.mark.parametrize(
    ("name", "settings", "message"),
    [
        ("spectral_contrat", {}, "Did you mean 'spectral_contrast'"),
        ("librosa.feature:mfc", {}, "Did you mean 'mfcc'"),
        ("librosa.nowhere:mfcc", {}, "has no function"),
        ("librosa", {}, "name one of librosa's functions"),
        ("librosa:load", {}, "does not take audio"),
        ("librosa:mfcc", {"n_mel": 20}, "no setting 'n_mel'. Did you mean 'n_mels'"),
        ("librosa:mfcc", {"statistic": "max"}, "Did you mean 'statistics'"),
        ("librosa:mfcc", {"S": [1]}, "comes from the clip"),
        ("librosa:mfcc", {"dct_type": 9}, "fails at 22,050 Hz with dct_type: 9"),
        ("librosa:mfcc", {"n_mfcc": 0}, "gives no values"),
        ("librosa:mfcc", {"decibels": True}, "below zero"),
        ("rms", {"hop": 20}, "no setting 'hop'"),
        ("rms", {"hop_length": 0}, "'hop_length' must be a whole number"),
        ("rms", {"statistics": ["medain"]}, "Did you mean 'median'"),
        ("rms", {"statistics": []}, "'statistics' cannot"),
        ("rms", {"statistics": "max", "frames": 4}, "Remove 'frames' or 'statistics'"),
        ("rms", {"sr": 8000, "rate": 4000}, "one setting"),
        ("delta", {"n_mfcc": 13}, "of: {name: mfcc, n_mfcc: ...}"),
        ("delta", {"of": "tempo"}, "fails"),
        ("tempo", {"frames": 8}, "gives no frames"),
        ("spectral_contrast", {"rate": 8000}, "Raise 'rate', or lower 'fmin' or 'n_bands'"),
        ("tonnetz", {"rate": 4000, "tuning": 0}, "Raise 'rate', or lower .*'n_octaves'"),
    ],
)
def test_a_mistake_is_named_before_any_clip_is_read(name, settings, message):
    with pytest.raises(InputError, match=message):
        feature_set(name, **settings)
