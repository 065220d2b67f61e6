import pytest

from optiresp.data import load, unlabelled, unlabelled_table
from optiresp.errors import InputError
from tests.data.making import wavs, write


def test_files_folders_and_manifests_keep_their_order(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    wavs(tmp_path, "z.wav", "more/a.wav", "more/deeper/b.FLAC")
    write(tmp_path / "more/.DS_Store", "")
    write(tmp_path / "empty.wav", "")
    write(tmp_path / "m.csv", "File;Start;End\nz.wav;0;0,1\nmore\\a.wav;;\n")
    write(tmp_path / "one.csv", "file\nz.wav\n")
    items = unlabelled(["z.wav", "more", "m.csv", "empty.wav", "one.csv"])
    assert [item.name for item in items] == [
        *("z.wav", "more/a.wav", "more/deeper/b.FLAC"),
        *("z.wav@0-0.1", "more/a.wav", "empty.wav", "z.wav"),
    ]
    # The same digest as in a study, so that cached features are found.
    assert items[2].clips["sound"].digest == load("more").items[0].clips["sound"].digest


def test_a_manifests_sounds_are_joined_for_a_model_that_has_them(tmp_path):
    wavs(tmp_path, "1.wav", "2.wav")
    path = write(tmp_path / "m.csv", "file,subject,sound\n1.wav,p,cough\n2.wav,p,breath\n")
    (item,) = unlabelled([path], ["breath", "cough"])
    assert [clip.path.name for clip in item.clips.values()] == ["2.wav", "1.wav"]
    assert len(unlabelled([path], ["sound"])) == 2


def test_what_is_not_there_is_named(tmp_path):
    manifest = write(tmp_path / "m.csv", "file\ngone.wav\n")
    for path, message in [
        (tmp_path / "gone.wav", "there is no folder, file"),
        (manifest, r"lists gone.wav \(missing file\)"),
        (tmp_path, "holds no recordings"),
    ]:
        with pytest.raises(InputError, match=message):
            unlabelled([path])


def test_a_table_gives_the_models_columns_in_the_models_order(tmp_path):
    path = write(tmp_path / "t.csv", "Title\nB (cm);note;A\n0,5;x;1\n2;;3\n")
    names, values = unlabelled_table(path, ["a", "b (cm)"])
    assert (names, values.tolist()) == (["row 1", "row 2"], [[1, 0.5], [3, 2]])
    with pytest.raises(InputError, match="no column called 'c'"):
        unlabelled_table(path, ["a", "c"])
    with pytest.raises(InputError, match="line 3: 'note' must be a finite number"):
        unlabelled_table(path, ["a", "note"])
