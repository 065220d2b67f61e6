"""The options that every data set takes: which sounds, part, classes and how many items."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from optiresp._support.seeds import derive_seed
from optiresp.data.items import Item
from optiresp.data.layouts.base import UNKNOWN_SOUND, Listing
from optiresp.data.options import OptionError
from optiresp.data.sheets.cells import spelling
from optiresp.errors import suggest

_PLAIN_PAIRS = {"pos": "neg", "true": "false", "yes": "no", "y": "n", "+": "-", "+ve": "-ve"}
# Whatever is set against one of these is the finding.
_UNAFFECTED = {"negative", "healthy", "normal", "control", "controls", "healthycontrol", "benign"}
_UNAFFECTED |= {"well", "absent"}


def keep_sounds(listing: Listing, sounds: Sequence[str]) -> None:
    """Give each item exactly these sounds, in this order, and leave out those that lack one."""
    kept = []
    for item in listing.items:
        if list(item.clips) == list(sounds):
            kept.append(item)
        elif list(item.clips) == [UNKNOWN_SOUND]:
            kept.append(replace(item, clips={sounds[0]: item.clips[UNKNOWN_SOUND]}))
        elif lacking := [sound for sound in sounds if sound not in item.clips]:
            listing.leave_out(item.name, f"missing sound: no {' or '.join(lacking)}")
        else:
            kept.append(replace(item, clips={sound: item.clips[sound] for sound in sounds}))
    listing.items = kept


def keep_part(listing: Listing, part: str) -> None:
    kept = [item for item in listing.items if item.split == part]
    if not kept:
        raise OptionError(
            f"no item is marked '{part}'. Add the data's split file or a 'split' column, "
            "or drop the option 'part'.",
            "part",
        )
    listing.items = kept


def keep_classes(listing: Listing, classes: Sequence[str] | Mapping[str, Sequence[str]]) -> None:
    """Keep the listed labels, or merge them as a mapping of new class to old labels says.

    `*` stands for every label that is not named.
    """
    labels = {item.label for item in listing.items}
    pairs: list[tuple[str, str | None]] = [(old, None) for old in classes]
    if isinstance(classes, Mapping):
        pairs = [(old, new) for new in classes for old in classes[new]]
    named = [(_find(old, labels, "classes"), new) for old, new in pairs if old != "*"]
    renamed = {label: new or label for label, new in named}
    for new in (new for old, new in pairs if old == "*"):
        rest = sorted(labels - {*renamed})
        if new and not rest and new not in renamed.values():
            raise OptionError(f"every label is named, so '*' leaves '{new}' empty.", "classes")
        renamed |= {label: new or label for label in rest}
    listing.merged = {old: new for old, new in sorted(renamed.items()) if old != new}
    rename(listing, renamed)


def _those_present(classes: Any, listing: Listing) -> Any:
    """`classes`, written for other data, less the labels that this data happens to lack.

    It is left whole, and so fails, unless it plainly speaks of this data too.
    """
    labels = {item.label for item in listing.items}
    merged = classes if isinstance(classes, Mapping) else {name: (name,) for name in classes}
    found = {}
    for label in (label for old in merged.values() for label in old):
        with suppress(OptionError):
            found[label] = _find(label, labels, "classes")
    rest = labels - {*found.values()}
    kept = {
        new: [o for o in old if o in found or (o == "*" and rest)] for new, old in merged.items()
    }
    if rest and not all(kept.values()):
        return classes
    kept = {new: old for new, old in kept.items() if old}
    return kept if isinstance(classes, Mapping) else tuple(kept)


def rename(listing: Listing, renamed: Mapping[str, str]) -> None:
    kept = []
    for item in listing.items:
        label = renamed.get(item.label)
        if label is None:
            listing.leave_out(item.name, f"class not in use: {item.label}")
        else:
            kept.append(item if label == item.label else replace(item, label=label))
    listing.items = kept
    listing.positive = renamed.get(listing.positive or "")


def choose_positive(
    classes: Sequence[str], wanted: str | None, stated: str | None
) -> tuple[str | None, list[str]]:
    """The positive class, and a notice whenever neither the user nor the layout named it."""
    if wanted is not None:
        positive = _find(wanted, classes, "positive")
        if len(classes) > 2:
            raise OptionError(
                f"'positive' needs two classes, and there are {len(classes)}. Drop it, or merge "
                f"them with 'classes: {{{positive}: [{positive}], other: [...]}}'.",
                "positive",
            )
        return positive, []
    if len(classes) != 2:
        return None, []
    if stated in classes:
        return stated, []
    if guess := _likely_positive(*classes):
        return guess[0], [
            f"'{guess[0]}' is taken as the positive class, {guess[1]}. "
            "Set the option 'positive' to confirm or change that."
        ]
    return None, [
        f"The positive class is not known. Set the option 'positive' to '{classes[0]}' "
        f"or '{classes[1]}'."
    ]


def _likely_positive(*pair: str) -> tuple[str, str] | None:
    if all(re.fullmatch(r"[-+]?\d+(\.\d+)?", label) for label in pair):
        return max(pair, key=float), "as the larger number"
    for positive, negative in (pair, pair[::-1]):
        yes, no = _letters(positive), _letters(negative)
        if (
            (
                no in (_PLAIN_PAIRS.get(yes), f"not{yes}", f"non{yes}", f"no{yes}")
                and yes not in _UNAFFECTED
            )
            or (no in _UNAFFECTED and yes not in _UNAFFECTED)
            or (positive[-1:] == "+" and negative == f"{positive[:-1]}-")
        ):
            return positive, "by its name"
    return None


def subset(items: list[Item], limit: int | None, seed: int) -> list[Item]:
    """About `limit` items in whole groups, with each class near its share of the whole."""
    if limit is None or len(items) <= limit:
        return items
    groups: dict[str, Counter[str]] = defaultdict(Counter)
    for item in items:
        groups[item.group][item.label] += 1
    totals = Counter(item.label for item in items)
    queues: dict[str, list[str]] = {label: [] for label in sorted(totals)}
    for group in sorted(groups, key=lambda name: (derive_seed(seed, "limit", ascii(name)), name)):
        for label in groups[group]:
            queues[label].append(group)
    chosen: set[str] = set()
    taken: Counter[str] = Counter()
    while taken.total() < limit or len(taken) < len(totals):
        neediest = min(queues, key=lambda label: taken[label] / totals[label])
        group = queues[neediest].pop()
        if group not in chosen:
            chosen.add(group)
            taken.update(groups[group])
    return [item for item in items if item.group in chosen]


def _find(wanted: str, labels: Iterable[str], key: str) -> str:
    by_lower_case = {label.casefold(): label for label in labels}
    # YAML reads an unquoted yes or no as true or false.
    for typed in (wanted.casefold(), spelling(wanted), {"True": "yes", "False": "no"}.get(wanted)):
        if typed in by_lower_case:
            return by_lower_case[typed]
    hint = suggest(wanted, by_lower_case.values())
    raise OptionError(f"no class is called '{wanted}'. {hint}", key)


def _letters(label: str) -> str:
    return label if label.startswith(("+", "-")) else "".join(filter(str.isalnum, label.casefold()))
