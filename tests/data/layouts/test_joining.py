"""Labels from files' names and from sheets of subjects, and the account of them."""

import random
import shutil

import numpy as np
import pytest
import yaml

from optiresp.data import audio, describe, load
from optiresp.data._asking.recordings import read_recordings
from optiresp.errors import InputError
from tests.data.making import labels, reasons, warned, wav, wavs, write

SHEET = "Patient ID,Murmur,Sex\n1,Absent,F\n2,Present,M\n3,Unknown,nan\n4,Absent,M\n"
WAY = {
    "names": "{subject}_{site}",
    "sheet": "patients.csv",
    "columns": {"subject": "Patient ID", "label": "Murmur"},
}


@pytest.fixture
def root(tmp_path):
    wavs(tmp_path, *(f"audio/{p}_{site}.wav" for p in range(1, 5) for site in ("AV", "MV_2")))
    write(tmp_path / "patients.csv", SHEET)
    return tmp_path


def test_a_sheet_of_subjects_with_its_other_columns_and_its_account(root):
    dataset = load(root, **WAY, classes={"well": "Absent", "ill": "*"})
    assert [item.label for item in dataset.items[::2]] == ["well", "ill", "ill", "well"]
    assert dataset.items[1].fields == {"site": "MV_2", "Sex": "F"}
    assert dataset.items[4].fields == {"site": "AV", "Sex": ""}
    summary = dataset.summary()
    assert summary["subjects_by_class"] == {"ill": 2, "well": 2}
    uses = {"subject": ["Patient ID"], "label": ["Murmur"], "kept with each item": ["Sex"]}
    assert summary["sheets"][0]["columns"] == uses
    assert "from the column 'Patient ID' of patients.csv" in describe(summary)


def test_the_printed_lines_read_the_folder(root):
    write(root / "patients.csv", SHEET.replace("Unknown", "Present"))
    with pytest.raises(InputError) as caught:
        load(root)
    options = yaml.safe_load(str(caught.value).split("\n\n")[1])["data"]
    assert load(options.pop("path"), **options).digest == load(root, **WAY).digest


def test_what_has_no_partner_is_counted_and_named(root):
    wavs(root, "audio/9_AV.wav", "audio/stray.wav")
    write(root / "patients.csv", SHEET + "5,Absent,F\n4,Absent,M\n")
    dataset = load(root, **WAY)
    assert {*reasons(dataset)} == {"audio/9_AV.wav", "audio/stray.wav"}
    for words in ("1 of 9 files match no row", "1 of 5 rows", "1 of 10 files have names", "twice"):
        assert warned(dataset, words)
    flow = dataset.summary()["flow"]
    assert (flow["found"]["files"], flow["used"]["files"], flow["used"]["subjects"]) == (10, 8, 4)
    write(root / "patients.csv", SHEET + "4,Present,M\n")
    with pytest.raises(InputError, match=r"'4' \(line 5 and line 6 differ in 'Murmur'"):
        load(root, **WAY)
    write(root / "patients.csv", "Patient ID,Murmur\n71,a\n72,b\n")
    with pytest.raises(InputError, match="none of the 2 subjects"):
        load(root, **WAY)


@pytest.mark.parametrize("seed", range(40))
def test_a_generated_layout_comes_back_exactly_or_its_fault_is_named(tmp_path, seed):
    pick = random.Random(seed).choice
    kind = pick(["names", "subjects", "files"])
    fault = pick([None, None, "stray file", "two rows"])
    form, mark, delimiter = pick(["{}", "{:03}", "P{}"]), pick("_-,"), pick(",;\t")
    homes, has_header = pick([["audio"], ["part1", "part2"]]), pick([True, False])
    truth, rows = {}, {home: [] for home in homes}
    for number in range(11, 17):
        who, label, home = form.format(number), ["well", "ill"][number // 2 % 2], pick(homes)
        stems = [mark.join([who, *[label] * (kind == "names"), site]) for site in ("AV", "MV")]
        for stem in stems:
            wav(tmp_path / home / f"{stem}.wav", seconds=0.05)
            truth[f"{stem}.wav"] = (label, who)
        rows[home] += [[who, label]] if kind == "subjects" else [[s, label] for s in stems]
    if fault == "stray file":
        wav(tmp_path / home / "stray.wav", seconds=0.05)
    if fault == "two rows" and kind == "subjects":
        rows[home].append([who, "other"])
    header = [["patient" if kind == "subjects" else "file", "label"]] * has_header
    for home, own in rows.items() if kind != "names" else ():
        lines = [delimiter.join(f'"{cell}"' for cell in row) for row in header + own]
        write(tmp_path / home / "sheet.csv", "\n".join(lines))
    options = {"names": mark.join(["{subject}", *["{label}"] * (kind == "names"), "{site}"])}
    options |= {} if kind == "names" else {"sheet": "*/sheet.csv"}
    if fault == "two rows" and kind == "subjects":
        with pytest.raises(InputError, match=f"rows that differ.*'{who}'"):
            load(tmp_path, workers=1, **options)
        return
    dataset = load(tmp_path, workers=1, **options)
    assert {i.clips["sound"].path.name: (i.label, i.subject) for i in dataset.items} == truth
    assert warned(dataset, "stray.wav") == (fault == "stray file")


def test_sheets_in_subfolders_win_over_the_folders_and_an_unused_one_is_named(tmp_path):
    for part in "ab":
        wavs(tmp_path, *(f"training-{part}/{part}{i}.wav" for i in range(4)))
        rows = "".join(f"{part}{i},{[1, -1][i % 2]},\n" for i in range(4))
        write(tmp_path / f"training-{part}/REFERENCE.csv", rows)
    assert list(labels(load(tmp_path)).values()) == ["1", "-1"] * 4
    write(tmp_path / "more.csv", "clip,age\na0.wav,3\na1.wav,4\n")
    assert warned(load(tmp_path), "2 of the 8 recordings: 'more.csv'")


@pytest.mark.parametrize(
    ("header", "times"),
    [("start,duration", "1,0.5"), ("onset,end", "1,1.5"), ("start,end", "0 days 00:00:01,1.5 s")],
)
def test_an_excerpts_times_under_other_names(tmp_path, header, times):
    wav(tmp_path / "a.wav", seconds=2)
    (item,) = load(write(tmp_path / "m.csv", f"file,label,{header}\na.wav,x,{times}\n")).items
    assert item.name == "a.wav@1-1.5"


def test_another_machines_paths_cut_files_and_spellings(tmp_path):
    wavs(tmp_path, "audio/a.wav", "audio/b.wav")
    rows = "file,label,start,end\nD:\\Coughs\\a.wav,COVID-19,7,7.25\nb.wav,covid19,9,9.25\n"
    dataset = load(write(tmp_path / "m.csv", rows))
    assert labels(dataset) == {"audio/a.wav": "covid-19", "audio/b.wav": "covid19"}
    assert warned(dataset, "differ only in spelling")


def test_channels_that_cancel_and_audio_that_is_decoded_once(tmp_path, monkeypatch):
    signal = np.random.default_rng(0).uniform(-0.5, 0.5, 2000)
    path = wav(tmp_path / "x/a.flac", np.column_stack([signal, -signal]), format="FLAC")
    assert warned(load(tmp_path), "channels cancel")
    monkeypatch.setattr(audio, "_read", None)
    assert audio.decode(path.read_bytes())[0] == pytest.approx(signal, abs=1e-4)


def test_who_is_tied_to_whom(tmp_path):
    rows = [f"{p},{(p + 20) % 40},{'ab'[p % 2]},{p % 3},{p // 3 % 2}" for p in range(40)]
    path = write(tmp_path / "t.csv", "\n".join(["subject,Additional ID,label,age,male", *rows]))
    loose, tied = load(path), load(path, columns={"tied_to": "Additional ID"})
    assert len({item.group for item in loose.items}) == 40
    assert warned(loose, "'Additional ID' links 40 subjects")
    assert [item.group for item in tied.items] == [str(p % 20) for p in range(40)]


def test_a_study_that_an_earlier_reader_began_gets_its_old_items(root):
    from optiresp.study.plan._as_begun import as_begun
    from optiresp.study.record.stored import StoredStudy

    for part, path in enumerate(sorted(root.glob("audio/*"))):
        (root / f"fold{part % 2}").mkdir(exist_ok=True)
        shutil.move(path, root / f"fold{part % 2}")
    old, entry = load(root, layout="folders"), {"path": str(root)}
    items = {k: [getattr(i, k) for i in old.items] for k in ("subject", "source", "label", "group")}
    items["item"] = [item.name for item in old.items]
    stored = StoredStudy({"data": entry}, "classifier", [], data=old.summary(), items=items)
    assert as_begun(lambda **more: load(root, **more), entry, [stored]).items == old.items
    wav(root / old.items[0].name)
    with pytest.raises(InputError, match="no column called 'label'"):
        as_begun(lambda **more: load(root, **more), entry, [stored])


@pytest.mark.parametrize(
    ("labelled", "path", "sheet"),
    [
        (True, "", "who.csv"),
        (True, "", ["labels.csv", "who.csv"]),
        (True, "labels.csv", "who.csv"),
        (False, "", "who.csv"),
    ],
)
def test_a_second_sheet_of_the_same_files_gives_their_subjects(tmp_path, labelled, path, sheet):
    names = [f"{label}/r{at}.wav" for at, label in enumerate(["ill", "ill", "well", "well"])]
    wavs(tmp_path, *names)
    if labelled:
        rows = "".join(f"{name},{name.split('/')[0]}\n" for name in names)
        write(tmp_path / "labels.csv", "file,label\n" + rows)
    write(tmp_path / "who.csv", "file,patient\nr2,bo\nr1.wav,al\nr0.wav,al\n")
    dataset = load(tmp_path / path, sheet=sheet)
    found = [(item.label, item.subject) for item in dataset.items]
    assert found == [("ill", "al"), ("ill", "al"), ("well", "bo"), ("well", "")]
    assert warned(dataset, "1 of 4 files match no row")
    write(tmp_path / "who.csv", "file,patient\nr0.wav,al\nr0.wav,bo\n")
    with pytest.raises(InputError, match="rows that differ for 'r0"):
        load(tmp_path / path, sheet=sheet)


def test_a_sheet_of_subjects_is_joined_to_the_manifest_beside_it(tmp_path):
    wavs(tmp_path, "a.wav", "b.wav")
    write(tmp_path / "list.csv", "file,subject,label\na.wav,al,ill\nb.wav,bo,well\n")
    write(tmp_path / "people.csv", "subject,Age\nbo,7\nal,9\n")
    assert [item.fields["Age"] for item in load(tmp_path, sheet="people.csv").items] == ["9", "7"]


def test_a_sound_in_a_folders_name_does_not_part_a_persons_files(tmp_path):
    wavs(tmp_path, *(f"cough-study/{who}/{s}.wav" for who in "ab" for s in ("cough", "breath")))
    items = read_recordings([tmp_path], ["cough", "breath"], {}).items
    owners = [{clip.path.parent.name for clip in item.clips.values()} for item in items]
    assert owners == [{"a"}, {"b"}]
