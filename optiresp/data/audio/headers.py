"""The lengths that a file states. Both decoders return what is left of a cut-off one silently."""

import io
import re
import struct
from itertools import pairwise
from typing import BinaryIO, Literal

from optiresp.data.audio.faults import FaultyAudioError

# A recorder that streams writes zero or a huge length, as it cannot know the real one.
_UNKNOWN_FROM = 0x7FFF0000
# Many recorders count the header as audio. A plain one has 44 bytes; an extensible one, 80.
_HEADER_BYTES = 80
_MOST_CHUNKS = 1000
_SEARCHED_BYTES = 2**20


def read_at(file: BinaryIO, position: int, length: int) -> bytes:
    file.seek(position)
    return file.read(length)


def after_tags(file: BinaryIO) -> int:
    """Where the content starts, after any ID3 tags."""
    position = 0
    for _ in range(_MOST_CHUNKS):
        tag = read_at(file, position, 10)
        if len(tag) < 10 or not tag.startswith(b"ID3"):
            break
        length = sum((byte & 0x7F) << 7 * place for place, byte in enumerate(reversed(tag[6:])))
        position += length + (20 if tag[5] & 0x10 else 10)
    return position


def is_adts(mark: bytes) -> bool:
    """Whether a bare AAC stream starts so."""
    return int.from_bytes(mark[:2]) & 0xFFF6 == 0xFFF0


def ogg_links(file: BinaryIO) -> list[BinaryIO]:
    """The streams that follow one another in an Ogg file; none if it is another kind."""
    if read_at(file, 0, 4) != b"OggS":
        return []
    content = read_at(file, 0, -1)
    pages = [(page.start(), page[1] == b"\2") for page in re.finditer(b"OggS\0(.)", content, re.S)]
    starts = [at for (_, before), (at, first) in pairwise(pages) if first and not before]
    return [io.BytesIO(content[a:b]) for a, b in pairwise([0, *starts, len(content)])]


def checked(file: BinaryIO, size: int) -> BinaryIO:
    """The file, or a copy with a sound header if it is an irregular WAV. Raises if cut off."""
    start = read_at(file, 0, 12)
    if start[:4] in (b"RIFF", b"RIFX", b"RF64", b"BW64") and start[8:] != b"AVI ":
        return _checked_wav(file, size, "big" if start[:4] == b"RIFX" else "little")
    if start[:4] == b"FORM":
        _check_chunks(file, size, first=12, shape=">4sI", audio=b"SSND", padded=True)
    elif start[:4] == b"caff":
        _check_chunks(file, size, first=8, shape=">4sQ", audio=b"data", padded=False)
    elif start[4:8] == b"ftyp":
        _check_boxes(file, size)
    return file


def _checked_wav(file: BinaryIO, size: int, order: Literal["little", "big"]) -> BinaryIO:
    def number(position: int, width: int = 4) -> int:
        return int.from_bytes(read_at(file, position, width), order)

    chunks, regular = _wav_chunks(file, size, order)
    start, length = chunks[b"data"]
    stated_size, present = number(4) + 8, size - start
    if b"ds64" in chunks:
        stated_size, length = number(chunks[b"ds64"][0], 8) + 8, number(chunks[b"ds64"][0] + 8, 8)
    if present == 0 and not 0 < length < _UNKNOWN_FROM:
        raise FaultyAudioError("empty: it holds no samples")
    if length == 0 and stated_size == size and _is_chunk(read_at(file, start, 8), present, order):
        raise FaultyAudioError("empty: it holds no samples")
    # A file as long as it says was finished, whatever was reckoned for its audio.
    if size not in (stated_size, stated_size - 8, length, length + 8):
        _check_present(present, length)
    if b"fmt " not in chunks or (regular and 0 < length <= present and start < stated_size):
        return file
    at, format_length = chunks[b"fmt "]
    mark = b"RIFX" if order == "big" else b"RIFF"
    wave_format = read_at(file, at, min(format_length, 1024) // 2 * 2)
    samples = read_at(file, start, min(length or present, present))
    body = [b"WAVEfmt ", len(wave_format).to_bytes(4, order), wave_format]
    body += [b"data", len(samples).to_bytes(4, order), samples]
    return io.BytesIO(b"".join([mark, sum(map(len, body)).to_bytes(4, order), *body]))


def _wav_chunks(
    file: BinaryIO, size: int, order: Literal["little", "big"]
) -> tuple[dict[bytes, tuple[int, int]], bool]:
    """Each chunk's start and length, up to the audio's, and whether each led to the next."""
    chunks: dict[bytes, tuple[int, int]] = {}
    position = previous = 12
    regular = True
    for _ in range(_MOST_CHUNKS):
        header = read_at(file, position, 8)
        name, length = header[:4], int.from_bytes(header[4:], order)
        if (name == b"data" and len(header) == 8) or _is_chunk(header, size - position, order):
            chunks.setdefault(name, (position + 8, length))
            if name == b"data":
                return chunks, regular
            previous = position + 8
            position = previous + length + length % 2
            continue
        # A writer left out the byte that pads a chunk of odd length, or miscounted a chunk.
        wanted = b"data" if b"fmt " in chunks else b"fmt "
        found = read_at(file, previous, _SEARCHED_BYTES).find(wanted)
        if found < 0:
            break
        position, regular = previous + found, False
        previous = position + 1
    raise FaultyAudioError("cut off: the file ends inside its header, or the header is damaged")


def _is_chunk(header: bytes, room: int, order: Literal["little", "big"]) -> bool:
    named = len(header) == 8 and all(32 <= byte < 127 for byte in header[:4])
    return named and 8 + int.from_bytes(header[4:], order) <= room


def _check_chunks(
    file: BinaryIO, size: int, *, first: int, shape: str, audio: bytes, padded: bool
) -> None:
    position, width = first, struct.calcsize(shape)
    for _ in range(_MOST_CHUNKS):
        if position + width > size:
            return
        name, length = struct.unpack(shape, read_at(file, position, width))
        position += width
        if name == audio:
            # AIFF has no mark for an unknown length, so each streaming writer has its own.
            return _check_present(size - position, length if length < 0x7F000000 else 0)
        position += length + (length % 2 if padded else 0)


def _check_boxes(file: BinaryIO, size: int) -> None:
    """An MP4's lengths come before the names, and count their own eight bytes."""
    position = 0
    for _ in range(_MOST_CHUNKS):
        if position + 16 > size:
            return
        length, name, long_length = struct.unpack(">I4sQ", read_at(file, position, 16))
        length = long_length if length == 1 else length
        if name == b"mdat":
            _check_present(size - position, length)
        if length < 8:
            return
        position += length


def _check_present(present: int, length: int) -> None:
    if present + _HEADER_BYTES < length < _UNKNOWN_FROM:
        raise FaultyAudioError(f"cut off: {present:,} of {length:,} bytes of audio are there")
