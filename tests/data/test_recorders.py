"""Files as phones and recorders write them, and files that really are cut off."""

import io
import struct
import sys

import av
import numpy as np
import pytest
import soundfile
from hypothesis import given, settings
from hypothesis import strategies as st

from optiresp.data import AudioError, audio
from optiresp.errors import InputError, RecordingError
from tests.data.making import encoded, wav
from tests.data.test_audio import pitch, tone

SAMPLES = np.random.default_rng(0).integers(-9000, 9000, 4000).astype("<i2")
AUDIO = SAMPLES.tobytes()
FORMAT = b"fmt " + struct.pack("<IHHIIHH", 16, 1, 1, 8000, 16_000, 2, 16)


def riff(*, total=None, length=8000, before=b"", after=b""):
    body = b"WAVE" + FORMAT + before + b"data" + struct.pack("<I", length) + AUDIO + after
    return b"RIFF" + struct.pack("<I", len(body) if total is None else total) + body


def id3(length):
    return b"ID3\3\0\0" + bytes(length >> shift & 127 for shift in (21, 14, 7, 0)) + bytes(length)


def written(signal, rate, container):
    file = io.BytesIO()
    soundfile.write(file, signal, rate, format=container)
    return file.getvalue()


WHOLE = {
    "audio's length is the file's": riff(length=8044),
    "both lengths count the header": riff(total=8080, length=8044),
    "a long header is counted": riff(
        total=0, length=12_052, before=b"FLLR\xa0\x0f\0\0" + bytes(4000)
    ),
    "length doubled": riff(length=16_000),
    "never finished": riff(total=0, length=0),
    "header of an empty file": riff(total=36, length=0),
    "only the total is known": riff(length=0),
    "only the length is known": riff(total=0),
    "streamed": riff(total=2**32 - 1, length=2**32 - 1),
    "streamed by sox": riff(total=0x7FFFF024, length=0x7FFFF000),
    "odd chunk": riff(before=b"note\3\0\0\0abc\0"),
    "odd chunk, not padded": riff(before=b"note\3\0\0\0abc"),
    "miscounted chunk": riff(before=b"LIST\xff\xff\0\0INFO"),
    "many chunks": riff(before=b"JUNK\0\0\0\0" * 200),
    "chunk after": riff(after=b"LIST\4\0\0\0INFO"),
    "tag after": riff() + b"TAG" + bytes(125),
    "tag before": id3(50) + riff(),
}


@pytest.mark.parametrize("kind", WHOLE)
def test_a_whole_wav_gives_every_sample_and_no_more(kind):
    signal, rate = audio.decode(WHOLE[kind])
    assert rate == 8000
    np.testing.assert_array_equal(signal, SAMPLES / 2**15)


@pytest.mark.parametrize("container", ["WAV", "WAVEX", "RF64", "AIFF", "CAF"])
@pytest.mark.parametrize("lost", [100, 4000])
def test_a_file_that_is_cut_off_is_caught(container, lost):
    content = written(SAMPLES, 8000, container)
    np.testing.assert_array_equal(audio.decode(content)[0], SAMPLES / 2**15)
    with pytest.raises(RecordingError, match=r"^cut off"):
        audio.decode(content[:-lost])


def test_a_long_header_hides_no_cut():
    with pytest.raises(RecordingError, match="7,000 of 8,000 bytes"):
        audio.decode(riff(before=b"FLLR\xa0\x0f\0\0" + bytes(4000))[:-1000])


@settings(max_examples=300)
@given(
    st.sampled_from(list(WHOLE)), st.integers(0, 70), st.binary(max_size=8), st.integers(1, 9000)
)
def test_any_header_gives_audio_or_a_fault_of_the_recording(kind, at, junk, kept):
    content = WHOLE[kind]
    try:
        signal, _ = audio.decode((content[:at] + junk + content[at + 4 :])[:kept])
    except RecordingError:
        return
    assert np.isfinite(signal).all()


@pytest.mark.parametrize(
    ("container", "codec"),
    [("3gp", "aac"), ("adts", "aac"), ("caf", "alac"), ("matroska", "flac"), ("au", "pcm_s16be")],
)
def test_other_containers(tmp_path, container, codec):
    signal, rate = audio.decode(encoded(tmp_path / "a", tone(48_000), 48_000, container, codec))
    assert (rate, len(signal) / rate) == (48_000, pytest.approx(0.5, abs=0.05))
    assert pitch(signal, rate) == pytest.approx(440, abs=3)


@pytest.mark.parametrize("container", ["mov", "avi"])
def test_a_video_gives_its_sound(tmp_path, container):
    with av.open(str(tmp_path / "a"), "w", format=container) as output:
        picture = output.add_stream("mpeg4", rate=2, width=32, height=32)
        sound = output.add_stream("pcm_s16le", rate=8000, layout="mono")
        frame = av.AudioFrame.from_ndarray(SAMPLES[None], format="s16", layout="mono")
        frame.sample_rate, frame.pts = 8000, 0
        output.mux([*picture.encode(av.VideoFrame(32, 32, "yuv420p")), *picture.encode(None)])
        output.mux([*sound.encode(frame), *sound.encode(None)])
    np.testing.assert_array_equal(audio.decode(tmp_path / "a")[0], SAMPLES / 2**15)


def test_large_cover_art_does_not_hide_the_format(tmp_path):
    content = encoded(tmp_path / "a", tone(8000), 8000, "adts", "aac").read_bytes()
    np.testing.assert_array_equal(audio.decode(id3(2**21) + content)[0], audio.decode(content)[0])


def test_the_pauses_of_amr_keep_their_length():
    rng = np.random.default_rng(0)
    speech = b"".join(b"\x3c" + rng.bytes(31) for _ in range(10))
    pause = b"\x44" + bytes(5) + b"\x7c" * 29
    signal, rate = audio.decode(b"#!AMR\n" + speech + pause + speech)
    assert (len(signal), rate) == (8000, 8000)
    assert not signal[1600:6400].any()


@pytest.mark.parametrize("container", ["MP3", "OGG"])
def test_the_rate_and_channels_may_change_midway(container):
    stereo = np.column_stack([tone(16_000, 2, 700)] * 2)
    content = written(tone(8000, 1), 8000, container) + written(stereo, 16_000, container)
    signal, rate = audio.decode(content)
    # In mid-stream, an MP3's header and padding are heard as silence.
    assert (rate, len(signal) / rate) == (16_000, pytest.approx(3, abs=0.3))
    assert pitch(signal[:12_000], rate) == pytest.approx(440, abs=3)
    assert pitch(signal[-12_000:], rate) == pytest.approx(700, abs=3)


def test_a_file_out_of_reach_is_no_fault_of_the_recording(tmp_path):
    for path in (tmp_path / "absent.wav", tmp_path):
        with pytest.raises(AudioError) as caught:
            audio.decode(path)
        assert not isinstance(caught.value, RecordingError)


@pytest.mark.parametrize(("name", "container"), [("av", "MP3"), ("soundfile", "WAV")])
def test_a_missing_library_leaves_no_recording_out(tmp_path, monkeypatch, name, container):
    path = wav(tmp_path / "a", format=container)
    monkeypatch.setitem(sys.modules, name, None)
    with pytest.raises(InputError, match=f"library '{name}' cannot be loaded") as caught:
        audio.decode(path)
    assert not isinstance(caught.value, AudioError | RecordingError)
