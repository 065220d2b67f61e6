"""`optiresp.load_model`, against what release 0.1.0 predicted with the same exports."""

import doctest
import io
import os
import shutil
import tarfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import soundfile

from optiresp import InputError, load_model
from optiresp.study.exported import Unpredicted, loaded
from tests.stored.test_release_0_1_0 import ARCHIVE


@pytest.fixture(autouse=True)
def samples(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with tarfile.open(ARCHIVE) as archive:
        wanted = ("exports/svm", "exports/gmm-ubm", "recordings/", "table.csv")
        archive.extractall(members=[m for m in archive if m.name.startswith(wanted)], filter="data")


def assert_same(found, expected):
    pd.testing.assert_frame_equal(found, expected, check_dtype=False, atol=1e-4)


def test_the_docstrings_example(optiresp):
    assert doctest.testmod(loaded) == (0, 10)


def test_a_table_in_every_form_gives_what_the_command_prints(optiresp):
    model, table = load_model("exports/svm"), pd.read_csv("table.csv")
    printed = pd.read_csv(io.StringIO(optiresp("predict", "exports/svm", "table.csv").out))
    assert_same(printed, pd.read_csv("exports/svm.csv"))
    reordered = table.iloc[:, ::-1].rename(columns=str.upper)
    for given in ("table.csv", Path("table.csv"), ["table.csv"], table, reordered):
        assert_same(model.predict(given), printed)
    named = model.predict(table.assign(file=[f"{at}.wav" for at in table.index]).iloc[[5, 2]])
    assert_same(named, printed.iloc[[5, 2]].assign(file=["5.wav", "2.wav"]))
    assert model.predict(table[:0]).shape == (0, 4)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda table: table.drop(columns="b"), "no column called 'b'"),
        (lambda table: table.assign(c=table.c.where(table.index != 3)), "row 4.*'c'.*nan"),
        (lambda table: table.assign(c="high"), "row 1.*'c'.*high"),
        (lambda table: table.rename(columns={"subject": "a"}), "2 columns called 'a'"),
        (lambda table: table[list("abcd")].to_numpy(), "DataFrame with named columns"),
        (lambda table: [], "an empty list"),
    ],
)
def test_a_bad_table_is_explained(change, message):
    with pytest.raises(InputError, match=message):
        load_model("exports/svm").predict(change(pd.read_csv("table.csv")))


def test_recordings_in_every_form():
    expected = pd.read_csv("exports/gmm-ubm.csv")
    files = expected["file"]
    before = dict(os.environ)
    model = load_model("exports/gmm-ubm")
    for given in (list(files), map(Path, files), files, expected[["file"]], expected):
        assert_same(model.predict(given), expected)
    assert dict(os.environ) == before
    assert_same(model.predict(files[0]), expected[:1])

    Path("new").mkdir()
    for file in files:
        shutil.copy(file, "new")
    in_folder = expected.assign(file=[f"new/{Path(file).name}" for file in files])
    assert_same(model.predict("new"), in_folder)

    halves = [soundfile.read(file)[0] for file in files]
    soundfile.write("both.wav", np.concatenate(halves), 8000)
    Path("damaged.wav").write_text("not audio")
    excerpts = {"file": ["both.wav", "both.wav", "damaged.wav"], "start": [0, 0.5, 0]}
    with pytest.raises(Unpredicted, match=r"\n  damaged\.wav") as caught:
        model.predict(pd.DataFrame(excerpts).assign(end=[0.5, 1, 1]))
    assert_same(caught.value.table.drop(columns="file"), expected.drop(columns="file"))
    with pytest.raises(InputError, match=r"^the DataFrame lists absent\.wav"):
        model.predict(expected.assign(file="absent.wav"))
