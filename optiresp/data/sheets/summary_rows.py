"""Rows of totals and means, which people put under a table or under each class."""

import re
from collections import Counter
from collections.abc import Sequence

_TOTAL = re.compile(r"(grand |sub-? ?)?totals?|sum")
_STATISTIC = re.compile(
    r"(.{1,30} )?((grand |sub-? ?)?totals?|sum|mean|average|avg|median|variance|minimum|maximum"
    r"|st(andar)?d?\.? ?(dev(iation)?|err(or)?)|std|mittelwert|summe|gesamt|moyenne|promedio)"
    r"( .{1,30})?"
)
# These are also names, initials and classes.
_SHORT = re.compile(r"min|max|n|count|s\.?d|sem?|var|range|iqr|cv|q[13]|(25|50|75)%")


def find_summaries(captions: Sequence[Sequence[str]], labels: Sequence[str]) -> dict[int, str]:
    """Each such row's caption. `captions` has, for every row, the cells that might hold one."""
    sizes = Counter(labels)
    # A word in more rows than this is one of the data's own values.
    most = 1 + sum(size > 3 for size in sizes.values())
    uses = Counter(word for cells in captions for word in set(cells))
    rare = {word for word, count in uses.items() if count <= max(most, 2) and len(word) < 80}
    found, unsure = {}, {}
    for row, cells in enumerate(captions):
        stray = not labels[row] or (sizes[labels[row]] <= 2 and most > 2)
        for word in (cell.rstrip(": ") for cell in cells if cell in rare or _TOTAL.fullmatch(cell)):
            if _STATISTIC.fullmatch(word) or (stray and _SHORT.fullmatch(word)):
                found[row] = word
            elif _SHORT.fullmatch(word):
                unsure[row] = word
    for row in sorted(unsure):
        if row - 1 in found:
            found[row] = unsure[row]
    return found
