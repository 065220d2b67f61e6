import json

import pytest

from optiresp.data import load
from tests.data.making import labels, reasons, warned, wav, wavs, write


def files(item):
    return [clip.path.name for clip in item.clips.values()]


def test_covid19_cough(tmp_path):
    wavs(tmp_path / "dataset-main/raw", "a.mp3", "b.mp3", "extra.mp3")
    rows = [
        {"filename": f"{name}.mp3", "covid19": name == "a", "source": "telegram"} for name in "abc"
    ]
    write(tmp_path / "dataset-main/metadata.json", json.dumps(rows))
    dataset = load(tmp_path)
    assert dataset.summary()["sources"] == {"telegram": {"negative": 1, "positive": 1}}
    assert sorted(reasons(dataset).values()) == ["missing file", "no label"]


@pytest.mark.parametrize("compiled", [True, False])
def test_coughvid(tmp_path, compiled):
    rows = [(0.9, "COVID-19"), (0.8, "healthy"), (0.79, "healthy"), (1, "symptomatic"), (1, "")]
    text = ",uuid,SNR,cough_detected,status\n"
    for number, (score, status) in enumerate(rows):
        uuid = f"0000000{number}-0000-0000-0000-000000000000"
        wav(tmp_path / f"public_dataset/{uuid}.{'webm' if number else 'ogg'}")
        note = {"cough_detected": str(score)} | ({"status": status} if status else {})
        write(tmp_path / f"public_dataset/{uuid}.json", json.dumps(note))
        text += f"{number},{uuid},7.5,{score},{status}\n"
    if compiled:
        write(tmp_path / "public_dataset/metadata_compiled.csv", text)
    dataset = load(tmp_path)
    assert (dataset.layout, dataset.positive) == ("coughvid", "COVID-19")
    assert list(labels(dataset).values()) == ["COVID-19", "healthy"]
    assert list(reasons(dataset).values()) == ["no cough detected", "class not in use", "no label"]
    everything = load(tmp_path, cough_detected=0, classes=["covid-19", "healthy", "symptomatic"])
    assert len(everything.items) == 4


def test_kaggle_cough(tmp_path):
    names = ["0v8_ 10.000_ 20.000.wav", "pos-0421-084-cough-m-50.wav"]
    wavs(tmp_path / "trial_covid", *names)
    rows = f"{names[0]},not_covid\n{names[1]},covid\n{names[1]},covid\ngone.wav,covid\n"
    write(tmp_path / "cough_trial_extended.csv", f"file_properties,class\n{rows}")
    for path in (tmp_path, tmp_path / "cough_trial_extended.csv"):
        dataset = load(path)
        assert (dataset.layout, dataset.positive) == ("kaggle-cough", "covid")
        assert list(labels(dataset).values()) == ["not_covid", "covid"]
        assert list(reasons(dataset).values()) == ["missing file", "exact copy"]


@pytest.fixture
def coswara(tmp_path):
    statuses = {"A": "healthy", "B": "positive_mild", "C": "positive_asymp", "D": "recovered_full"}
    for subject, status in statuses.items():
        folder = tmp_path / "Extracted_data/20200413" / subject
        wavs(folder, "cough-heavy.wav", "breathing-deep.wav", "vowel-e.wav")
        write(folder / "metadata.json", json.dumps({"covid_status": status}))
    write(tmp_path / "Extracted_data/20200413/C/breathing-deep.wav", "")
    rows = "".join(f"{subject},30,{status}\n" for subject, status in statuses.items())
    write(tmp_path / "combined_data.csv", f"id,a,covid_status\n{rows}E,40,healthy\n")
    write(tmp_path / "annotations/cough-heavy_labels.csv", "FILENAME, QUALITY\nB_cough-heavy,0\n")
    return tmp_path


def test_coswara_by_sound(coswara):
    for path in (coswara / "Extracted_data", coswara):
        dataset = load(path)
        assert (dataset.layout, dataset.positive) == ("coswara", "positive")
        found = [(item.subject, item.label) for item in dataset.items]
        assert found == [("A", "healthy"), ("B", "positive"), ("C", "positive")]
    assert warned(dataset, "'quality: 1'")
    assert warned(dataset, "no audio here")
    assert "poor quality" in reasons(load(coswara, quality=1)).values()
    assert files(load(coswara, sounds="vowel-e").items[0]) == ["vowel-e.wav"]
    wavs(coswara / "Extracted_data/20200413/A", "cough-shallow.wav")
    assert [files(item) for item in load(coswara, depth="shallow").items] == [["cough-shallow.wav"]]
    assert len(load(coswara, task="status").classes) == 4


def test_coswara_joined(coswara):
    dataset = load(coswara, sounds=["breath", "cough"])
    assert [files(item) for item in dataset.items] == [
        ["breathing-deep.wav", "cough-heavy.wav"]
    ] * 2
    assert reasons(dataset)["Extracted_data/20200413/C"] == "empty"


@pytest.fixture
def cambridge(tmp_path):
    wavs(
        tmp_path,
        *(f"covidandroidnocough/cough/cough_mono1_{ms}.wav" for ms in (10, 20)),
        *(f"covidandroidnocough/breath/breaths_mono1_{ms}.wav" for ms in (11, 21)),
        "covidandroidnocough/cough/cough_mono1_10.wav_aug_noise1.wav",
        *(f"healthywebnosymp/u2/audio_file_{name}.wav" for name in ("cough", "breathe")),
        "healthywebnosymp/u2/audio_file_cough_mono.wav",
        "asthmawebwithcough/u3/audio_file_cough.wav",
    )
    pairs = {"breaths_mono1_11.wav": "cough_mono1_20.wav"}
    write(tmp_path / "android_breath2cough.json", json.dumps(pairs))
    return tmp_path


def test_cambridge(cambridge):
    dataset = load(cambridge)
    assert (dataset.layout, dataset.positive) == ("cambridge", "covid")
    assert [(item.label, item.subject, item.source) for item in dataset.items] == [
        *[("covid", "mono1", "android")] * 2,
        ("healthy", "u2", "web"),
    ]
    assert list(reasons(dataset).values()).count("made from another recording") == 2
    assert load(cambridge, task="three-class").classes == ("asthma", "covid", "healthy")


def test_cambridge_joined_as_its_file_pairs_them(cambridge):
    assert [files(item) for item in load(cambridge, sounds=["breath", "cough"]).items] == [
        ["breaths_mono1_11.wav", "cough_mono1_20.wav"],
        ["breaths_mono1_21.wav", "cough_mono1_10.wav"],
        ["audio_file_breathe.wav", "audio_file_cough.wav"],
    ]


def test_virufy_uses_one_kind(tmp_path):
    stems = ["neg-0421-083-cough-m-53", "neg-0422-095-cough-m-53", "pos-0421-084-cough-f-50"]
    for stem in stems:
        wav(tmp_path / f"clinical/original/{stem[:3]}/{stem}.mp3")
        wavs(tmp_path / f"clinical/segmented/{stem[:3]}", f"{stem}-0.mp3", f"{stem}-1.mp3")
    rows = f"negative,{stems[0]}.mp3\npositive,{stems[1]}.mp3\n"
    write(tmp_path / "clinical/labels.csv", f"corona_test,cough_filename\n{rows}")
    for options, takes in [({}, 1), ({"kind": "segmented"}, 2)]:
        dataset = load(tmp_path, **options)
        found = [(item.subject, item.label) for item in dataset.items]
        assert found == [("083", "negative")] * takes + [("084", "positive")] * takes
        assert "conflicting labels" in reasons(dataset).values()
    assert len(load(tmp_path / "clinical/segmented").items) == 6
