from optiresp.data import load
from tests.data.making import labels, reasons, warned, wavs


def test_classes_inside_a_wrapper_and_splits(tmp_path):
    wavs(tmp_path / "set", "Train/Wet/1.wav", "Train/dry/2.wav", "test/wet/3.wav", "loose.wav")
    dataset = load(tmp_path)
    assert [(item.label, item.split) for item in dataset.items] == [
        *(("Wet", "train"), ("dry", "train"), ("Wet", "test"))
    ]
    assert reasons(dataset) == {"set/loose.wav": "no label"}
    assert labels(load(tmp_path, part="test")) == {"set/test/wet/3.wav": "Wet"}


def test_subjects_come_from_folders_or_from_names(tmp_path):
    wavs(tmp_path, *(f"{'ab'[n % 2]}/p{n}/00{n // 2}_{n}.wav" for n in range(6)))

    def subjects(**options):
        return sorted({item.subject for item in load(tmp_path, **options).items})

    assert subjects() == [f"p{n}" for n in range(6)]
    assert warned(load(tmp_path), "taken as subjects")
    assert subjects(subject="none") == [""]
    assert subjects(subject="^(.+?)_") == ["000", "001", "002"]
