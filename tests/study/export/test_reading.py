"""An export reads new data as its study did, and holds nobody's name."""

import shutil

import numpy as np
import pytest

from optiresp import InputError, load_model, run_study
from optiresp.errors import OptirespWarning
from optiresp.study.assessment import assess
from tests.data.making import wav, write

WAY = {"names": "{subject}_{sound}", "sheet": "people.csv", "sounds": ["cough", "breath"]}


def tone(path, hz, rate=8000):
    noise = np.random.default_rng(list(path.name.encode())).normal(size=rate // 2)
    return wav(
        path, 0.05 * noise + 0.2 * np.sin(2 * np.pi * hz * np.arange(rate // 2) / rate), rate
    )


def children(folder, numbers):
    rows = ["Child,Finding"]
    for number in numbers:
        tone(folder / f"zelda{number}_cough.wav", (400, 900)[number % 2] + number)
        tone(folder / f"zelda{number}_breath.wav", (900, 400)[number % 2] + number)
        rows.append(f"zelda{number},{['Absent', 'Present'][number % 2]}")
    write(folder / "people.csv", "\n".join(rows))
    return str(folder)


@pytest.fixture(scope="module")
def moved(tmp_path_factory):
    home = tmp_path_factory.mktemp("study")
    data = {"path": children(home / "set", range(12)), **WAY}
    data |= {"columns": {"subject": "Child", "label": "Finding"}}
    data |= {"classes": {"well": "Absent", "ill": "*"}}
    study = {"data": data, "features": "mfcc", "model": "logistic", "optimisers": [], "folds": 2}
    study |= {"name": "s", "figures": [], "tracking": {"enabled": False}}
    run_study(study, out=home / "out", workers=1, quiet=True)
    return shutil.copytree(home / "out/model", tmp_path_factory.mktemp("moved") / "model")


def test_no_name_or_path_is_stored(moved):
    text = (moved / "model.json").read_text()
    assert "zelda" not in text and str(moved.parents[1]) not in text


def test_sounds_are_joined_by_name_and_a_low_rate_is_told(moved, tmp_path):
    files = [tone(tmp_path / "ann_breath.wav", 400), tone(tmp_path / "ann_cough.wav", 900)]
    model = load_model(moved)
    assert list(model.predict(files)["predicted"]) == ["ill"]
    with pytest.raises(InputError, match="no breath sound for the subject 'bo'"):
        model.predict([files[0], tone(tmp_path / "bo_cough.wav", 900)])
    with pytest.raises(InputError, match="nothing says which"):
        model.predict([tone(tmp_path / name, 900) for name in ("a.wav", "b.wav")])
    with pytest.warns(OptirespWarning, match="lower sample rate"):
        model.predict([files[0], tone(files[1], 900, 4000)])


def test_a_moved_model_reads_labelled_data_and_knows_its_own_subjects(moved, tmp_path):
    entry = {"path": children(tmp_path, range(11, 18))}
    found = assess(moved, entry, lambda *_: None, trust=False, workers=1)
    expected = {f"zelda{number}": ["well", "ill"][number % 2] for number in range(12, 18)}
    assert {item.subject: item.label for item in found.dataset.items} == expected
