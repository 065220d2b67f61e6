import pytest

from optiresp._support import pretrained


@pytest.mark.parametrize(
    ("weights", "expected"),
    [
        ("openai/whisper-tiny", "169d4a4341b33bc18d8881c4b69c2e104e1cc0af"),
        ("openai/whisper-tiny@main", "main"),
        ("lab/own@v2", "v2"),
        ("lab/own", None),
    ],
)
def test_the_revision_that_is_downloaded(monkeypatch, weights, expected):
    asked = []

    def download(repository, file, revision):
        asked.append((repository, revision))
        return file

    monkeypatch.setattr("huggingface_hub.try_to_load_from_cache", lambda *_, **__: None)
    monkeypatch.setattr("huggingface_hub.hf_hub_download", download)
    pretrained.locate(weights, network="It", remedy="")
    assert asked == [(weights.partition("@")[0], expected)]


def test_a_path_beside_the_study_is_no_name_on_the_hub(tmp_path):
    (tmp_path / "models/tiny").mkdir(parents=True)
    assert pretrained.anchored("models/tiny", tmp_path) == str(tmp_path / "models/tiny")
    assert pretrained.anchored("openai/whisper-tiny", tmp_path) == "openai/whisper-tiny"
