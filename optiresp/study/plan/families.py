"""Which columns, or bands, belong together and so share a weight."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

BAND_FAMILIES = 8
# Families are divided only while a search can still learn a weight for each.
MOST_DIVIDED, FEWEST_COLUMNS = 12, 3


def band_families(bands: int) -> list[str]:
    """The family of each band of frames or an image: runs of neighbours, of equal length."""
    runs = np.array_split(np.arange(bands), min(BAND_FAMILIES, bands))
    return [f"bands_{run[0]}_to_{run[-1]}" for run in runs for _ in run]


def column_families(columns: Sequence[str]) -> list[str]:
    """The family of each column: the first word of its name, after any `sound:`.

    Numbers are no words. Further words count until there are two families, and then for as long
    as there are at most twelve, of three columns or more. If no words tell the columns apart, each
    is its own family.

    Examples:
        >>> column_families(["mfcc1", "mfcc2", "zcr_mean", "zcr_std"])
        ['mfcc', 'mfcc', 'zcr', 'zcr']
    """
    parts = [column.rpartition(":") for column in columns]
    named = [(sound + colon, _words(name)) for sound, colon, name in parts]
    families: list[str] = []
    for count in range(1, max(len(words) for _, words in named) + 1):
        finer = [sound + ("_".join(words[:count]) or "unnamed") for sound, words in named]
        sizes = Counter(finer).values()
        if families and (len(sizes) > MOST_DIVIDED or min(sizes) < FEWEST_COLUMNS):
            break
        if len(sizes) > max(len(set(families)), 1):
            families = finer
    return families or list(columns)


def _words(name: str) -> list[str]:
    """In mfcc-delta2_04 the 2 belongs to the word. In mfcc2 and mfcc2_mean it counts columns."""
    words = re.findall(r"[^\W_]+(?:-[^\W_]+)*", name)
    numbered = any(word.isdigit() for word in words)
    words = words if numbered else [word.rstrip("0123456789-") for word in words]
    return [word for word in words if word and not word.isdigit()]
