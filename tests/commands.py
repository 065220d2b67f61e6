"""The `optiresp` command in this process, and the small files that its tests start from."""

import signal
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import soundfile

from optiresp.cli import main


@dataclass
class Ended:
    status: int
    out: str
    err: str


@pytest.fixture
def optiresp(tmp_path, monkeypatch, capsys):
    """Call it with the command's arguments. It runs in an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("OPTIRESP_DEBUG", raising=False)
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    # The figures take longer than all the rest, and have tests of their own.
    monkeypatch.setattr("optiresp.report.figures.gallery.charts", lambda contents: ())

    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["optiresp", *map(str, arguments)])
        with pytest.raises(SystemExit) as end:
            main()
        return Ended(end.value.code, *capsys.readouterr())

    return call


def write_table(path, classes=("ill", "well"), subjects=60):
    """Two rows a subject. Column `a` tells the class; the other three are noise."""
    subject = np.arange(2 * subjects) // 2
    code = subject % len(classes)
    values = np.random.default_rng(0).normal(size=(len(code), 4))
    values[:, 0] += 2.5 * code
    table = pd.DataFrame(values, columns=list("abcd"))
    table.assign(subject=subject, label=np.array(classes)[code]).to_csv(path, index=False)


def write_recordings(folder, each=8):
    """A folder per class: tones in noise, low for `normal` and high for `wheeze`."""
    rng = np.random.default_rng(0)
    time = np.arange(4000) / 8000
    for label, pitch in (("normal", 200), ("wheeze", 900)):
        Path(folder, label).mkdir(parents=True)
        for number in range(each):
            tone = np.sin(2 * np.pi * pitch * rng.uniform(0.7, 1.3) * time)
            swell = np.interp(time, np.linspace(0, 0.5, 12), rng.uniform(0.1, 1, 12))
            sound = swell * (0.2 * tone + 0.1 * rng.normal(size=len(time)))
            soundfile.write(Path(folder, label, f"{label}-{number}.wav"), sound, 8000)
