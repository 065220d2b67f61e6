import tracemalloc

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from optiresp.data import AudioError, audio
from tests.data.making import encoded, wav, write


def tone(rate, seconds=0.5, hz=440):
    return 0.5 * np.sin(2 * np.pi * hz * np.arange(int(rate * seconds)) / rate)


def pitch(signal, rate):
    return np.abs(np.fft.rfft(signal)).argmax() * rate / len(signal)


@pytest.mark.parametrize("depth", ["PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE"])
def test_wav_of_any_depth_has_one_scale(tmp_path, depth):
    signal, rate = audio.decode(wav(tmp_path / "a.wav", tone(4000), 4000, subtype=depth))
    assert (rate, signal.dtype) == (4000, np.float32)
    np.testing.assert_allclose(signal, tone(4000), atol=0.01 if depth == "PCM_U8" else 1e-4)


@pytest.mark.parametrize(
    ("container", "codec", "rate"),
    [
        ("webm", "libopus", 48_000),
        ("ogg", "libopus", 48_000),
        ("ipod", "aac", 44_100),
        ("mp3", "libmp3lame", 44_100),
        ("flac", "flac", 22_050),
    ],
)
def test_compressed_audio_loads_with_no_ffmpeg(tmp_path, monkeypatch, container, codec, rate):
    path = encoded(tmp_path / "wrong-extension.wav", tone(rate), rate, container, codec)
    monkeypatch.setenv("PATH", "")
    for source in (path, path.read_bytes()):
        signal, found = audio.decode(source)
        assert found == rate
        assert len(signal) / rate == pytest.approx(0.5, abs=0.05)
        assert pitch(signal, rate) == pytest.approx(440, abs=3)
        assert signal.std() == pytest.approx(0.5 / 2**0.5, rel=0.1)


@pytest.mark.parametrize("rate", [8000, 16_000, 48_000])
def test_an_mp3_has_its_exact_length(tmp_path, rate):
    # Written by libsndfile: below 32 kHz, PyAV 19 writes too short an encoder delay in the header.
    signal, _ = audio.decode(wav(tmp_path / "a.mp3", tone(rate), rate, format="MP3"))
    assert len(signal) == rate // 2
    assert np.corrcoef(signal, tone(rate))[0, 1] > 0.99


def test_a_tag_that_is_not_unicode_is_no_fault(tmp_path):
    tag = b"ID3\x03\0\0\0\0\0\x14TIT2\0\0\0\x0a\0\0\x03\xff\xfe\xc3abcdef"
    content = wav(tmp_path / "a.mp3", tone(8000), format="MP3").read_bytes()
    assert len(audio.decode(tag + content)[0]) == 4000


def test_ogg_vorbis_loads(tmp_path):
    signal, rate = audio.decode(wav(tmp_path / "a.ogg", tone(16_000), 16_000, format="OGG"))
    assert pitch(signal, rate) == pytest.approx(440, abs=3)


@pytest.mark.parametrize("container", ["WAV", "OGG"])
@pytest.mark.parametrize(("channels", "loud"), [(2, 0), (2, 1), (6, 2)])
def test_channels_are_mixed_not_picked(tmp_path, container, channels, loud):
    samples = np.full((4000, channels), 1e-4)
    samples[:, loud] = tone(8000)
    signal, _ = audio.decode(wav(tmp_path / "a", samples, format=container))
    assert signal.std() == pytest.approx(tone(8000).std() / channels, rel=0.05)


def test_unusable_files_give_their_reason(tmp_path):
    whole = wav(tmp_path / "whole.wav", tone(8000)).read_bytes()
    flac = wav(tmp_path / "whole.flac", seconds=3, format="FLAC").read_bytes()
    cases = [
        ("silent", wav(tmp_path / "zero.wav", np.zeros(800))),
        ("empty", wav(tmp_path / "header.wav", np.zeros(0))),
        ("empty", b""),
        ("cut off", whole[:4000]),
        ("cut off", whole[:30]),
        ("cut off", flac[: len(flac) // 2]),
        ("not finite", wav(tmp_path / "nan.wav", np.tile([0.1, np.nan], 400), subtype="FLOAT")),
        ("too short", wav(tmp_path / "short.wav", tone(8000)[:10])),
        ("unusable sample rate", wav(tmp_path / "slow.wav", tone(8000), 100)),
        ("does not decode", b"<html>Not found</html>"),
        ("missing file", tmp_path / "absent.wav"),
    ]
    for reason, source in cases:
        with pytest.raises(AudioError, match=f"^{reason}"):
            audio.decode(source)


def test_a_streamed_wav_is_not_called_cut_off(tmp_path):
    content = bytearray(wav(tmp_path / "a.wav", tone(8000)).read_bytes())
    content[4:8] = content[40:44] = b"\xff" * 4
    np.testing.assert_allclose(audio.decode(bytes(content))[0], tone(8000), atol=1e-4)


def test_a_playlist_is_not_followed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    wav(tmp_path / "other.wav")
    with pytest.raises(AudioError, match="does not decode"):
        audio.decode(write(tmp_path / "a.mp3", "ffconcat version 1.0\nfile other.wav\n"))


def test_a_long_recording_is_refused_in_little_memory(tmp_path):
    with soundfile.SoundFile(tmp_path / "long.flac", "w", 8000, 1) as file:
        for _ in range(21):
            file.write(np.zeros(60 * 8000, np.int16))
    tracemalloc.start()
    try:
        with pytest.raises(AudioError, match="too long: the limit at 8000 Hz is 20 minutes"):
            audio.decode(tmp_path / "long.flac")
        assert tracemalloc.get_traced_memory()[1] < 2**20
    finally:
        tracemalloc.stop()


@given(st.sampled_from(["WAV", "FLAC", "OGG", "MP3"]), st.integers(0, 300), st.binary(max_size=8))
def test_damage_gives_finite_audio_or_a_reason(tmp_path_factory, container, at, junk):
    path = wav(tmp_path_factory.getbasetemp() / "damaged", tone(8000), format=container)
    content = path.read_bytes()
    try:
        signal, _ = audio.decode(content[:at] + junk + content[at + 4 :])
    except AudioError:
        return
    assert np.isfinite(signal).all()


def test_excerpts():
    ramp = np.arange(1000.0)
    assert audio.excerpt(ramp, 1000, 0.25, 0.5).tolist() == list(range(250, 500))
    assert audio.excerpt(ramp, 1000, 0.9, 1.2).tolist() == list(range(900, 1000))
    for start, end, reason in [(1.5, 2, "outside"), (0.5, 0.2, "impossible"), (-1, 1, "imposs")]:
        with pytest.raises(AudioError, match=reason):
            audio.excerpt(ramp, 1000, start, end)


def test_resampling_keeps_pitch_and_length():
    signal = audio.resample(tone(44_100), 44_100, 4000)
    assert (len(signal), pitch(signal, 4000)) == (2000, 440)
