"""Warnings about a set's classes, subjects, copies and split, and what confounds its label."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from difflib import get_close_matches

import numpy as np

from optiresp.data.items import Item
from optiresp.data.sheets.cells import identity, listed
from optiresp.data.sheets.numerals import is_number

NOTABLE_AUC = 0.65


def findings(items: Sequence[Item], near_copies: Sequence[Sequence[str]]) -> list[str]:
    """What a researcher should know before trusting a score on these items."""
    return [
        *_about_classes(items),
        *_about_subjects(items),
        *_about_near_copies(items, near_copies),
        *_about_split(items),
        *(
            f"The {name} alone predicts the label, with AUC {auc:.3f}. "
            + (
                "Judge a model by its scores within each source."
                if name == "source"
                else "A model may learn that in place of the sound."
            )
            for name, (auc, beyond_chance) in confounds(items).items()
            if auc >= NOTABLE_AUC and beyond_chance
        ),
    ]


def confounds(items: Sequence[Item]) -> dict[str, tuple[float, bool]]:
    """For source, sample rate and duration: the AUC of that alone, and whether it beats chance.

    With more than two classes, the AUC is the mean of each class against the rest.
    """
    classes, labels = np.unique([item.label for item in items], return_inverse=True)
    if len(classes) < 2:
        return {}
    clips = [next(iter(item.clips.values())) for item in items if item.clips]
    clues = {
        "source": np.array([item.source for item in items]),
        "sample rate": np.array([clip.rate for clip in clips]),
        "duration": np.array([clip.seconds for clip in clips]),
    }
    groups = np.unique([item.group for item in items], return_inverse=True)[1]
    members = [labels == label for label in range(len(classes) if len(classes) > 2 else 1)]
    # The spread of a chance AUC (Mann-Whitney), counting groups, whose items are alike.
    sizes = [(len(np.unique(groups[own])), len(np.unique(groups[~own]))) for own in members]
    spread = np.mean([np.sqrt((m + n + 1) / (12 * m * n)) for m, n in sizes])
    found = {}
    for name, clue in clues.items():
        values, codes = np.unique(clue, return_inverse=True)
        if len(values) < 2:
            continue
        ordered = name == "duration"
        auc = float(np.mean([_auc_alone(codes, own, ordered) for own in members]))
        # Each further category is one more chance to fit the labels by luck.
        needed = 1 + np.sqrt(1 if ordered else len(values) - 1)
        found[name] = (auc, bool(auc - 0.5 > needed * spread))
    return found


def _auc_alone(codes: np.ndarray, own: np.ndarray, ordered: bool) -> float:
    inside, everyone = np.bincount(codes, own), np.bincount(codes)
    if not ordered:
        order = np.argsort(inside / everyone)
        inside, everyone = inside[order], everyone[order]
    outside = everyone - inside
    auc = inside @ (np.cumsum(outside) - outside / 2) / (inside.sum() * outside.sum())
    return max(auc, 1 - auc)


def not_classes(labels: Iterable[str]) -> str:
    """Why these labels cannot be classes, if they are measurements or names. Otherwise empty."""
    sizes = Counter(labels)
    numbers = [label for label in sizes if is_number(label)]
    alone = sum(size == 1 for size in sizes.values())
    if len(numbers) >= 0.9 * len(sizes):
        fractions = any("." in label or "," in label for label in numbers)
        kind, found = "a measurement", alone >= 3 and len(sizes) > (6 if fractions else 20)
    else:
        kind, found = "a name or free text", alone > max(20, sizes.total() / 2)
    return found * (
        f"The label has {len(sizes):,} different values in {sizes.total():,} items "
        f"({listed([*sizes], 3)}), so it looks like {kind}. Studies need classes: add a column "
        "that sorts the values into a few, and name it with the option 'columns: {label: ...}'."
    )


def _about_classes(items: Sequence[Item]) -> Iterable[str]:
    if problem := not_classes(item.label for item in items):
        yield problem
        return
    counts = Counter(item.label for item in items)
    label, most = counts.most_common(1)[0]
    usual = [name for name, count in counts.most_common(20) if count > 2]
    for rare in [name for name, count in counts.items() if count <= 2][:20]:
        for meant in get_close_matches(rare, usual, n=1, cutoff=0.8):
            yield f"The class '{rare}' has almost no items. Is it a misspelling of '{meant}'?"
    spellings = defaultdict(list)
    for name in counts:
        spellings[
            re.sub(r"(?<=[^\W\d_])[\W_]+(?=\w)|(?<=\d)[\W_]+(?=[^\W\d_])", "", name.casefold())
        ].append(name)
    for names in (sorted(names) for names in spellings.values() if names[1:]):
        yield (
            f"The classes {listed(names)} differ only in spelling. If they are one, merge them "
            f"with the option 'classes: {{{names[0]}: [{', '.join(names)}], ...}}'."
        )
    if len(counts) == 1:
        yield f"Every item is '{label}'. A study needs at least two classes."
    elif most >= 0.8 * len(items):
        yield (
            f"{most / len(items):.0%} of the items are '{label}', so accuracy misleads. "
            "Prefer balanced accuracy or AUC."
        )


def _about_subjects(items: Sequence[Item]) -> Iterable[str]:
    unknown = sum(not item.subject for item in items)
    risk = "One person may fall on both sides of a split, which flatters scores."
    if unknown == len(items):
        yield f"There is no subject id. {risk}"
    elif unknown:
        yield f"{unknown:,} of {len(items):,} items have no subject id. {risk}"
    spellings = defaultdict(list)
    for subject in dict.fromkeys(item.subject for item in items if item.subject):
        spellings[identity(subject)].append(subject)
    if alike := [names for names in spellings.values() if names[1:]]:
        yield (
            f"Subjects such as '{alike[0][0]}' and '{alike[0][1]}' may be one person, so they stay "
            f"on one side of every split ({len(alike):,} such sets)."
        )


def _owners(items: Sequence[Item]) -> dict[str, str]:
    return defaultdict(str, {i.recording if i.clips else i.name: i.subject for i in items})


def _within_subjects(items: Sequence[Item], sets: Sequence[Sequence[str]]) -> list[Sequence[str]]:
    """The sets of near-copies that are one subject's, and so would never be split anyway."""
    owners, labels = _owners(items), defaultdict(set)
    for item in items:
        labels[item.recording if item.clips else item.name].add(item.label)
    return [
        names
        for names in sets
        if owners[names[0]] and len({(owners[n], frozenset(labels[n])) for n in names}) == 1
    ]


def _one_recording_each(items: Sequence[Item], source: str) -> list[str]:
    """A notice if `source`, which gave the subjects, keeps no two recordings together."""
    subjects = {item.subject for item in items}
    recordings = {clip.path for item in items for clip in item.clips.values()}
    if "" in subjects or len(subjects) < max(len(recordings) or len(items), 6):
        return []
    return [
        f"Each of the {len(subjects):,} subjects has one recording, by {source}. If anyone was "
        "recorded twice, that keeps nobody together, and one person may fall on both sides of a "
        "split, which flatters scores."
    ]


def _about_near_copies(items: Sequence[Item], sets: Sequence[Sequence[str]]) -> Iterable[str]:
    harmless = set(map(tuple, _within_subjects(items, sets)))
    if not (sets := [names for names in sets if tuple(names) not in harmless]):
        return
    owners = _owners(items)
    if across := [names for names in sets if len({owners[name] for name in names} - {""}) > 1]:
        yield (
            f"{'Near-copies' if items[0].clips else 'Equal rows'} under different subjects: "
            f"{len(across):,} sets, such as {listed([*across[0]], 3)}. Those subjects may be one "
            "person, so they stay on one side of every split. Check what gives the subjects."
        )
    labels = defaultdict(set)
    for item in items:
        labels[item.recording if item.clips else item.name].add(item.label)
    at_odds = sum(len({frozenset(labels[name]) for name in names}) > 1 for names in sets)
    kind = "Near-copies of another recording" if items[0].clips else "Rows that repeat another"
    yield (
        f"{kind}: {sum(len(names) - 1 for names in sets):,}. "
        "Each stays on the same side of every split as its original."
        + f" Originals among whose copies the labels differ: {at_odds:,}."
        * bool(at_odds)
    )


def _about_split(items: Sequence[Item]) -> Iterable[str]:
    sides = defaultdict(set)
    for item in items:
        if item.split:
            sides[item.group].add(item.split == "test")
    both = sorted(group for group, seen in sides.items() if len(seen) > 1)
    if both:
        kind = "Subjects" if all(item.subject for item in items) else "Subjects or copies"
        shown = ", ".join(both[:5]) + (", ..." if len(both) > 5 else "")
        yield (
            f"{kind} on both sides of the given split: {len(both):,} ({shown}). "
            "Use 'split: official-strict' in the study to keep each on one side."
        )
