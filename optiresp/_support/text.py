"""Text files as people save them: with a byte-order mark, in UTF-16, or in a Windows code page."""

import codecs
from pathlib import Path

from optiresp.errors import InputError

LARGEST_FILE = 1024 * 2**20

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CP1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)
}


def read_text(path: str | Path, *, encoding: str | None = None, limit: int = LARGEST_FILE) -> str:
    """The text of a file of at most `limit` bytes, with `\\n` for every kind of line end."""
    return read_with_guess(path, encoding=encoding, limit=limit)[0]


def read_with_guess(
    path: str | Path, *, encoding: str | None = None, limit: int = LARGEST_FILE
) -> tuple[str, bool]:
    """The text, and whether its code page had to be guessed."""
    content = read_bytes(Path(path), limit)
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    chosen = marked or encoding or _unmarked_utf16(content)
    guessed = False
    try:
        text = content.decode(chosen or "utf-8")
    except LookupError:
        raise InputError(f"no encoding is called '{chosen}'. Try utf-8 or cp1252.") from None
    except UnicodeDecodeError as error:
        if chosen:
            raise InputError(
                f"'{path}' is not valid {chosen} at byte {error.start}. Save it again as UTF-8."
            ) from None
        text, guessed = _western(content), True
    if "\0" in text:
        raise InputError(f"'{path}' is not a text file. Save it as plain text, in UTF-8.")
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n"), guessed


def read_bytes(path: Path, limit: int) -> bytes:
    """The content of a file, refused unread if it holds more than `limit` bytes."""
    try:
        if path.stat().st_size <= limit:
            with path.open("rb") as file:
                # A pipe or a device has no size, so the read has its own bound.
                content = file.read() if path.is_file() else file.read(limit + 1)
            if len(content) <= limit:
                return content
    except OSError as error:
        raise InputError(f"'{path}' cannot be read: {error.strerror}. Check the path.") from None
    raise InputError(f"'{path}' is larger than the limit of {limit / 2**20:g} MB.")


def _unmarked_utf16(content: bytes) -> str | None:
    # Digits, commas and line ends have a zero high byte, whatever the script.
    even, odd = content[0:4096:2].count(0), content[1:4096:2].count(0)
    if len(content) % 2 or max(even, odd) <= 4 * min(even, odd):
        return None
    if max(even, odd) < min(len(content), 4096) / 16:
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _western(content: bytes) -> str:
    """Bytes that are not UTF-8 as cp1252. Files joined or edited by hand may hold both."""
    text = content.decode("utf-8", "surrogateescape")
    stray = len(content) - len(text.encode("utf-8", "ignore"))
    beyond_ascii = len(text) - len(text.encode("ascii", "ignore"))
    # A pair of cp1252 letters is now and then valid UTF-8 by chance.
    if stray > 0.9 * beyond_ascii:
        text = content.decode("ascii", "surrogateescape")
    return text.translate(_CP1252)
