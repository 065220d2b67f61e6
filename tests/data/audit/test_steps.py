import json
import shutil

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.metrics import roc_auc_score

from optiresp.data import Clip, Item, audio, describe, load
from optiresp.data.audit import near_copies, probes
from optiresp.data.audit.findings import confounds
from optiresp.errors import InputError
from tests.data.making import chirps, encoded, labels, reasons, warned, wav, wavs, write


def test_bad_files_are_listed_and_stray_ones_ignored(tmp_path):
    wavs(tmp_path, "a/1.WAV", "b/2.Wav")
    wav(tmp_path / "a/zero.wav", np.zeros(800))
    cut = wav(tmp_path / "a/cut.wav")
    cut.write_bytes(cut.read_bytes()[:999])
    for name in ("a/empty.wav", "b/empty.wav", "a/._1.wav", ".DS_Store", "__MACOSX/a/1.wav"):
        write(tmp_path / name, "")
    dataset = load(tmp_path)
    assert labels(dataset) == {"a/1.WAV": "a", "b/2.Wav": "b"}
    assert reasons(dataset) == {
        "a/zero.wav": "silent",
        "a/cut.wav": "cut off",
        "a/empty.wav": "empty",
        "b/empty.wav": "empty",
    }
    assert "a/cut.wav: cut off" in describe(dataset.summary())
    assert "a/cut.wav" not in describe(dataset.summary(), short=True)


def test_exact_copies(tmp_path):
    wavs(tmp_path, "a/1.wav", "a/2.wav", "b/3.wav")
    shutil.copy(tmp_path / "a/1.wav", tmp_path / "a/again.wav")
    shutil.copy(tmp_path / "a/2.wav", tmp_path / "b/rival.wav")
    assert reasons(load(tmp_path)) == {
        "a/again.wav": "exact copy",
        "a/2.wav": "exact copy with the opposite label",
        "b/rival.wav": "exact copy with the opposite label",
    }


def test_near_copies_share_a_group_and_others_do_not(tmp_path):
    for seed in range(12):
        wav(tmp_path / f"{'ab'[seed % 2]}/{seed}.wav", chirps(seed, 2))
    noise = np.random.default_rng(0).normal(0, 0.01, 16_000)
    wav(tmp_path / "a/quieter.wav", chirps(0, 2) / 5)
    wav(tmp_path / "a/trimmed.wav", chirps(2, 2)[2345:])
    wav(tmp_path / "a/noisy.wav", chirps(4, 2) + noise)
    encoded(tmp_path / "b/encoded.webm", chirps(6, 2, 48_000), 48_000, "webm", "libopus")
    dataset = load(tmp_path)
    assert dataset.near_copies == (
        ("a/0.wav", "a/quieter.wav"),
        ("a/2.wav", "a/trimmed.wav"),
        ("a/4.wav", "a/noisy.wav"),
        ("a/6.wav", "b/encoded.webm"),
    )
    group = {item.name: item.group for item in dataset.items}
    assert all(group[first] == group[second] for first, second in dataset.near_copies)
    assert len(set(group.values())) == 12
    assert warned(dataset, "among whose copies the labels differ: 1.")


def test_near_copies_are_sought_without_comparing_all_pairs(monkeypatch):
    rng, compared, agree = np.random.default_rng(0), [], near_copies._agree
    marks = [rng.integers(0, (400, 115), (60, 2)).astype("<i2").tobytes() for _ in range(2000)]
    monkeypatch.setattr(near_copies, "_agree", lambda *pair: compared.append(1) or agree(*pair))
    assert near_copies.find([*marks, marks[7]]) == [(7, 2000)]
    assert len(compared) < 2000


def test_many_copies_of_one_recording_are_one_set(tmp_path):
    signal = chirps(0, 2)
    for number in range(30):
        wav(tmp_path / f"a/{number}.wav", signal[97 * number :])
    assert [len(names) for names in load(tmp_path).near_copies] == [30]


def test_near_copies_join_their_subjects(tmp_path):
    wav(tmp_path / "1.wav", chirps(0))
    wav(tmp_path / "2.wav", chirps(0) / 2)
    wavs(tmp_path, "3.wav", "4.wav")
    rows = "file,label,subject\n1.wav,a,p\n2.wav,a,q\n3.wav,b,q\n4.wav,b,r\n"
    assert [item.group for item in load(write(tmp_path / "m.csv", rows)).items] == list("pppr")


def test_a_subject_on_both_sides_is_reported_with_the_strict_split(tmp_path):
    wavs(tmp_path, "1.wav", "2.wav", "3.wav")
    rows = "file,label,subject,split\n1.wav,a,p,train\n2.wav,b,p,test\n3.wav,b,,train\n"
    dataset = load(write(tmp_path / "m.csv", rows))
    assert warned(dataset, "both sides of the given split: 1 (p). Use 'split: official-strict'")
    assert warned(dataset, "1 of 3 items have no subject id")


def test_a_sample_rate_that_gives_the_label_away_is_reported(tmp_path):
    for number in range(10):
        wav(tmp_path / f"a/{number}.wav", rate=4000)
        wav(tmp_path / f"b/{number}.wav", rate=8000)
    dataset = load(tmp_path)
    assert warned(dataset, "The sample rate alone predicts the label, with AUC 1.000")
    assert warned(dataset, "There is no subject id")
    summary = json.loads(json.dumps(dataset.summary()))
    assert summary["rates"] == {"4000": 10, "8000": 10}
    assert summary["durations"] == {"min": 0.25, "median": 0.25, "max": 0.25, "total": 5}


@given(st.integers(0, 10**6))
def test_the_auc_of_a_confound_is_scikit_learns(seed):
    rng = np.random.default_rng(seed)
    truth, source, seconds = np.arange(40) % 2, rng.integers(3, size=40), rng.integers(1, 9, 40)
    items = [
        Item("", str(label), source=str(place), clips={"s": Clip(None, seconds=length)})
        for label, place, length in zip(truth, source, seconds, strict=True)
    ]
    found, by_duration = confounds(items), roc_auc_score(truth, seconds)
    by_source = roc_auc_score(truth, [truth[source == place].mean() for place in source])
    assert found["duration"][0] == pytest.approx(max(by_duration, 1 - by_duration))
    assert found["source"][0] == pytest.approx(by_source)


def test_a_second_audit_decodes_only_what_changed(tmp_path, monkeypatch):
    wavs(tmp_path, "a/1.wav", "b/2.wav")
    first, decoded, decode = load(tmp_path), [], audio.decode
    monkeypatch.setattr(audio, "decode", lambda path: decoded.append(path.name) or decode(path))
    assert load(tmp_path).digest == first.digest
    wav(tmp_path / "b/2.wav")
    assert load(tmp_path).digest != first.digest
    assert decoded == ["2.wav"]


def test_neither_place_nor_workers_nor_a_damaged_cache_change_the_set(tmp_path, monkeypatch):
    wavs(tmp_path / "here", *(f"{label}/{n}.wav" for label in "ab" for n in range(5)))
    digest = load(tmp_path / "here", workers=1).digest
    monkeypatch.setenv("OPTIRESP_CACHE", str(tmp_path / "cache"))
    write(tmp_path / f"cache/audit/audit-{probes.VERSION}.sqlite", "damaged" * 99)
    assert load((tmp_path / "here").rename(tmp_path / "there"), workers=4).digest == digest


def test_a_set_with_nothing_usable_says_why(tmp_path):
    write(tmp_path / "a/1.wav", "text")
    with pytest.raises(InputError, match=r"no usable item. Left out: does not decode \(1\)"):
        load(tmp_path)
