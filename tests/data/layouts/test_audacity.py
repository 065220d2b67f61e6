import pytest

from optiresp.data import load
from tests.data.making import labels, reasons, warned, wav, write

TRACK = "0.100000\t0.400000\tWheeze\n\\\t100.0\t900.0\n0.500000\t0.900000\tnormal\n"


def lay_out(root, names, track="{}.txt"):
    for name in names:
        wav(root / f"{name}.wav", seconds=1)
        write(root / track.format(name), TRACK)
    return root


@pytest.mark.parametrize("track", ["{}.txt", "{}_labels.txt", "{}.wav.txt", "labels/{}.TXT"])
@pytest.mark.parametrize("name", ["a", "101_1b1_Al_sc_Meditron"])
def test_each_region_is_an_item(tmp_path, track, name):
    dataset = load(lay_out(tmp_path, [name], track), positive="wheeze")
    assert dataset.layout == "audacity"
    assert labels(dataset) == {f"{name}.wav@0.1-0.4": "wheeze", f"{name}.wav@0.5-0.9": "normal"}
    assert [item.clips["sound"].seconds for item in dataset.items] == pytest.approx([0.3, 0.4])


def test_nothing_is_dropped_in_silence(tmp_path):
    lay_out(tmp_path, "abcd")
    write(tmp_path / "b.txt", "0,1\t0,3\tnormal\r\n0,5\t0,5\twheeze\r\n0,6\t0,8\t\r\n")
    write(tmp_path / "c.txt", TRACK + "the end")
    (tmp_path / "d.txt").rename(tmp_path / "e.txt")
    dataset = load(tmp_path, positive="wheeze")
    assert labels(dataset)["b.wav@0.1-0.3"] == "normal"
    assert reasons(dataset) == {
        "b.wav@0.5-0.5": "a point, not a region",
        "b.wav@0.6-0.8": "no label",
        "c.wav": "damaged annotation",
        "d.wav": "no label",
        "e.txt": "missing file",
    }


def test_subjects_come_from_folders_or_names(tmp_path):
    lay_out(tmp_path, ["p1/x_a", "p2/y_a"])
    dataset = load(tmp_path, positive="wheeze")
    assert [item.subject for item in dataset.items] == ["p1", "p1", "p2", "p2"]
    assert warned(dataset, "folders are taken as subjects")
    dataset = load(tmp_path, positive="wheeze", subject="^(.)_")
    assert [item.subject for item in dataset.items] == ["x", "x", "y", "y"]


def test_class_folders_and_manifests_come_first(tmp_path):
    sorted_out = lay_out(tmp_path / "sorted", ["ill/a", "well/b"])
    assert load(sorted_out, positive="ill").layout == "folders"
    assert len(load(sorted_out, positive="wheeze", layout="audacity").items) == 4
    listed = lay_out(tmp_path / "listed", "ab")
    write(listed / "list.csv", "file,label\na.wav,ill\nb.wav,well\n")
    assert load(listed, positive="ill").layout == "manifest"
