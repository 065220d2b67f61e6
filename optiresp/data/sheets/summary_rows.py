"""Rows of totals and means, which people put under a table or under each class."""

import re
from collections import Counter
from collections.abc import Sequence

_STATISTIC = re.compile(
    r"(grand |sub-? ?)?totals?|sum|means?|averages?|avg|median|variance|minimum|maximum|std"
    r"|st(andar)?d?\.? ?(dev(iation)?|err(or)?)|mittelwert|summe|gesamt|moyenne|promedio"
)
_PHRASE = re.compile(rf"\b({_STATISTIC.pattern})\b")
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
        label = labels[row]
        stray = not label or (sizes[label] <= 2 and most > 2)
        for cell in sorted(rare.intersection(cells) | ({label} & {"total", "sum", "grand total"})):
            word = cell.rstrip(": ")
            # 'Mean (covid)' is a caption, and so is any such phrase on a row that has no class.
            own = word.replace(label, "").strip(" ():-")
            if (
                _STATISTIC.fullmatch(word)
                or _STATISTIC.fullmatch(own)
                or (stray and (_PHRASE.search(word) or _SHORT.fullmatch(word)))
            ):
                found[row] = word
            elif _SHORT.fullmatch(word):
                unsure[row] = word
    for row in sorted(unsure):
        if row - 1 in found:
            found[row] = unsure[row]
    return found
