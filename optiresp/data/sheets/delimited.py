"""The rows of a text file with any delimiter, compressed or not."""

import bz2
import csv
import gzip
import io
import lzma
import re
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from optiresp._support.text import LARGEST_FILE, read_bytes, read_with_guess
from optiresp.errors import InputError

MOST_ROWS = 1_000_000
MOST_COLUMNS = 100_000
COMPRESSIONS: dict[str, Any] = {".gz": gzip, ".bz2": bz2, ".xz": lzma}

Row = tuple[int, list[str]]  # the line number, and the cells
Rows = Callable[[], Iterator[Row]]

_DELIMITERS = ",;\t|"
_SIGNATURES = {b"\x1f\x8b": gzip, b"BZh": bz2, b"\xfd7zXZ": lzma}


class BadQuotes(InputError):
    """Quotes do not pair up, as happens under any delimiter but the true one."""


def read_delimited(path: Path, encoding: str | None) -> tuple[dict[str, Rows], list[str]]:
    """The rows under each delimiter that the file might have, and notices."""
    read = _decompressed if path.suffix.lower() in COMPRESSIONS else read_with_guess
    text, guessed = read(path, encoding=encoding)
    # A spreadsheet may write a million empty rows after the last one.
    text = text.rstrip(_DELIMITERS + " \n")
    if text.count("\n") > MOST_ROWS:
        raise too_long(path)
    notice = (
        f"'{path.name}' is not in UTF-8, and is read as Western European (cp1252). "
        "If names look wrong, set the option 'encoding'."
    )
    used = [mark for mark in _DELIMITERS if mark in text] or [","]
    return {mark: partial(_rows, path, text, mark) for mark in used}, [notice] * guessed


def too_long(path: Path) -> InputError:
    return InputError(f"'{path}' is too long: the limit is {MOST_ROWS:,} rows. Use a part of it.")


def _decompressed(path: Path, *, encoding: str | None) -> tuple[str, bool]:
    content = read_bytes(path, LARGEST_FILE)
    # The content decides, since a browser may unpack a download and keep its name.
    codec = next((codec for start, codec in _SIGNATURES.items() if content.startswith(start)), None)
    try:
        if codec:
            content = codec.open(io.BytesIO(content)).read(LARGEST_FILE + 1)
    except (OSError, EOFError, zlib.error, lzma.LZMAError):
        raise InputError(f"'{path}' is damaged or cut off. Copy or download it again.") from None
    with TemporaryDirectory() as folder:
        (unpacked := Path(folder, "unpacked")).write_bytes(content)
        try:
            return read_with_guess(unpacked, encoding=encoding, limit=LARGEST_FILE)
        except InputError as error:
            raise InputError(str(error).replace(str(unpacked), str(path))) from None


def _rows(path: Path, text: str, delimiter: str) -> Iterator[Row]:
    ended = False

    def lines() -> Iterator[str]:
        nonlocal ended
        for found in re.finditer(r".+\n*|\n+", text):
            content = found[0].rstrip("\n")
            if content.count(delimiter) > MOST_COLUMNS:
                raise InputError(f"'{path}' has over {MOST_COLUMNS:,} columns, which is the limit.")
            numbers.append(numbers[-1] + len(found[0]) - len(content))
            yield content + "\n"
        ended = True

    numbers = [1]
    reader = csv.reader(lines(), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            if ended:  # The reader asks past the last line only from inside quotes.
                raise csv.Error
            line, numbers[:] = numbers[0], numbers[-1:]
            if any(map(str.strip, cells)):
                yield line, cells
    except csv.Error:
        raise BadQuotes(
            f"'{path}', line {numbers[0]}: a quote is never closed, or a cell is far too long. "
            "Mend that line."
        ) from None
