import numpy as np
import pytest
from scipy.ndimage import median_filter
from scipy.signal import butter, sosfilt, spectrogram
from scipy.stats import kurtosis
from sklearn.datasets import load_wine
from sklearn.metrics import roc_auc_score

from optiresp.data import audio, load


def sound(clip):
    signal, rate = audio.decode(clip.path)
    return audio.resample(audio.excerpt(signal, rate, clip.start, clip.end), rate, 4000)


def test_synthetic_cough_follows_from_its_seed_alone(tmp_path, monkeypatch):
    first = load("synthetic-cough", size=6)
    assert load("synthetic-cough", size=6, seed=1).digest != first.digest
    monkeypatch.setenv("OPTIRESP_CACHE", str(tmp_path))
    joined = load("Synthetic-Cough", size=12, sounds=["breath", "cough", "vowel"])
    assert all(tuple(item.clips) == ("breath", "cough", "vowel") for item in joined.items)
    assert [item.clips["cough"].digest for item in joined.items[:6]] == [
        item.clips["cough"].digest for item in first.items
    ]


def test_synthetic_cough_passes_its_own_audit():
    summary = load("synthetic-cough", size=36).summary()
    assert (summary["synthetic"], summary["subjects"]) == (True, 12)
    assert summary["classes"] == {"negative": 18, "positive": 18}
    assert summary["confounds"]["source"] == 0.5
    assert summary["warnings"] == summary["left_out"] == summary["near_copies"] == []


def test_synthetic_crackles_are_spiky_and_wheezes_are_tonal():
    items = load("synthetic-lung", size=30, task="four-class").items
    signals = [sound(item.clips["lung"]) for item in items]
    spectra = [spectrogram(signal, nperseg=400)[2][20:90] for signal in signals]
    band = butter(2, (300, 700), "bandpass", fs=4000, output="sos")
    for kind, scores in {
        "crackle": [kurtosis(sosfilt(band, signal)) for signal in signals],
        "wheeze": [(power / median_filter(power, (15, 1))).max(axis=0).mean() for power in spectra],
    }.items():
        assert roc_auc_score([item.label in (kind, "both") for item in items], scores) > 0.85


@pytest.mark.parametrize(
    ("task", "classes"),
    [
        ("binary", ("abnormal", "normal")),
        ("three-class", ("crackle", "normal", "wheeze")),
        ("recordings", ("abnormal", "normal")),
        ("diagnosis", ("asthma", "copd", "healthy", "pneumonia")),
    ],
)
def test_synthetic_lung_tasks(task, classes):
    assert load("synthetic-lung", size=30, task=task).classes == classes


def test_shipped_tables_are_scikit_learns():
    wine = load("wine")
    np.testing.assert_array_equal(wine.table, load_wine().data)
    assert [item.label for item in wine.items] == [f"class_{n}" for n in load_wine().target]
    assert load("breast-cancer").positive == "malignant"
