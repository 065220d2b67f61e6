"""An export reads new data as its study did, and holds nobody's name."""

import shutil

import numpy as np
import pytest

from optiresp import load_model, run_study
from optiresp.errors import OptirespWarning
from optiresp.study.assessment import assess
from optiresp.study.exported import Unpredicted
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
    names = {"ann_breath": 400, "bo_cough": 900, "ann_cough": 900, "cy_breath": 400, "a": 900}
    files = [tone(tmp_path / f"{name}.wav", hz) for name, hz in names.items()]
    files += [tone(tmp_path / f"di_{sound}.wav", 400, 4000) for sound in ("cough", "breath")]
    low = pytest.warns(OptirespWarning, match="lower sample rate.*di_cough")
    with low, pytest.raises(Unpredicted) as caught:
        load_model(moved).predict(files)
    table, left_out = caught.value.table, caught.value.left_out
    assert list(table["file"]) == [str(files[2]), str(files[5])]
    assert table["predicted"][0] == "ill"
    assert {*left_out} == {str(files[at]) for at in (1, 3, 4)}


def test_a_moved_model_reads_labelled_data_and_knows_its_own_subjects(moved, tmp_path):
    entry = {"path": children(tmp_path, range(11, 18))}
    found = assess(moved, entry, lambda *_: None, trust=False, workers=1)
    expected = {f"zelda{number}": ["well", "ill"][number % 2] for number in range(12, 18)}
    assert {item.subject: item.label for item in found.dataset.items} == expected
