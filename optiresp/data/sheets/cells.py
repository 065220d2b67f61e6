"""What the text of one cell or header means, however it was typed or saved."""

import re
from functools import lru_cache
from unicodedata import normalize

# Each of these stands for a missing value, but may also be what a class is called.
DOUBTFUL_BLANKS = {"na", "n/a", "-"}
_ERRORS = {"#n/a", "#value!", "#ref!", "#div/0!", "#name?", "#num!", "#null!", "#spill!", "#calc!"}
_BLANKS = {"", "nan", "null", "<na>", "?", *DOUBTFUL_BLANKS, *_ERRORS}
_DASHES = str.maketrans(dict.fromkeys("\u2010\u2013\u2014\u2212", "-"))


def tidy(cell: str) -> str:
    if cell.isascii() and (cell := cell.strip())[:1] not in ("=", "'"):
        return cell
    cell = normalize("NFC", cell).strip().strip("\ufeff\u200b")
    # Both are ways to make a spreadsheet keep a cell as text.
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1]
    return cell[1:] if re.match(r"'[=+\-@\d]", cell) else cell


@lru_cache(maxsize=2**17)
def header_key(cell: str) -> str:
    """What is left of a header without case, spaces, punctuation or a unit in brackets."""
    cell = cell.strip()
    bare = cell.partition({")": "(", "]": "["}.get(cell[-1:], "\0"))[0]
    return (re.sub(r"[\W_]", "", bare) or cell).casefold()


def is_blank(cell: str) -> bool:
    return cell.strip().casefold() in _BLANKS


def word(cell: str) -> str:
    """`spelling`, or nothing for a cell that stands for a missing value."""
    return "" if is_blank(text := spelling(cell)) else text


def spelling(cell: str) -> str:
    """In lower case with single spaces. `1.0` and `1.0e+00` are `1`: programs write any of them."""
    text = " ".join(normalize("NFKC", cell).lower().split()).rstrip(".")
    text = text[:1].translate(_DASHES) + text[1:]
    if re.fullmatch(r"[-+]?\d([.,]\d+)?e[-+]\d\d", text):
        return f"{float(text.replace(',', '.')) + 0:.15g}"
    return re.sub(r"^([-+]?\d+)[.,]0+$", r"\1", text)


def identity(name: str) -> tuple[str, ...]:
    """What `P-007`, `p7` and `P 7` share. A spreadsheet drops zeros, and people vary the rest."""
    parts = re.findall(r"\d+|[^\W\d_]+", spelling(name))
    return tuple(part.lstrip("0") for part in parts) or (name,)


def listed(names: list[str], most: int = 6) -> str:
    # Paths differ at their ends.
    cut = (name if len(name) <= 60 else f"{name[:17]}...{name[-40:]}" for name in names[:most])
    shown = ", ".join(f"'{name}'" for name in cut)
    return shown + (f" and {len(names) - most:,} more" if names[most:] else "")
