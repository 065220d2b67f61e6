"""The audit: leave out what cannot be used, and tie together what must not be split."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from optiresp.data.audio import AudioError, excerpt_seconds
from optiresp.data.audit.probes import Probe, Prober
from optiresp.data.items import Clip, Item, LeftOut
from optiresp.data.sheets.cells import identity, listed

Subset = Callable[[list[Item]], list[Item]]
_FEWEST_TO_JUDGE = 20  # rows


class Ties:
    """Disjoint sets, by union-find."""

    def __init__(self) -> None:
        self.parents: dict[Hashable, Hashable] = {}

    def root(self, key: Hashable) -> Hashable:
        parents = self.parents
        while (parent := parents.get(key, key)) != key:
            grandparent = parents.get(parent, parent)
            parents[key] = grandparent
            key = grandparent
        return key

    def join(self, first: Hashable, *others: Hashable) -> None:
        root = self.root(first)
        self.parents[root] = root
        for other in others:
            self.parents[self.root(other)] = root


@dataclass
class Audit:
    """Items pass through the steps below; each one that is dropped is listed with its reason."""

    items: list[Item]
    left_out: list[LeftOut] = field(default_factory=list)
    near_copies: list[tuple[str, ...]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    ties: Ties = field(default_factory=Ties)
    whole_test: bool = False  # no test item is dropped for being a copy

    def check_audio(self, prober: Prober, subset: Subset) -> None:
        tested = {item.name for item in self.items if item.split == "test"}
        paths = dict.fromkeys(clip.path for item in self.items for clip in item.clips.values())
        digests = prober.digests(paths)
        self._map_clips(self.items, lambda clip: _digested(clip, digests[clip.path]))
        # Copies are sought in the whole set, but only they and the subset need decoding.
        # They are decoded first, so that two empty files are called empty and not copies.
        copies = [item for same in _sharing(self.items, _clip_keys) for item in same]
        self._measure(copies, prober)
        self._tie(_recording_keys)
        self._drop_copies(_clip_keys)
        self._name_groups()
        self.items = subset(self.items)
        probes = self._measure(self.items, prober)
        self._tie_near_copies(prober.near_copies(probes))
        cancelling = {
            item.recording
            for item in self.items
            if any(probes[clip.digest].cancels for clip in item.clips.values())
        }
        if cancelling:
            self.warnings.append(
                f"In {len(cancelling):,} recordings the channels cancel each other, so the first "
                f"alone is used: {listed(sorted(cancelling), 3)}."
            )
        if self.whole_test and (lost := [one.file for one in self.left_out if one.file in tested]):
            self.warnings.append(
                f"Test items that cannot be used: {len(lost):,}, such as {lost[0]}. Scores are "
                "therefore not on the whole official test set."
            )
        self._name_groups()

    def check_table(self, rows: Mapping[str, np.ndarray], subset: Subset) -> None:
        """Equal rows stay, on one side of every split, unless chance makes them equal."""
        by_chance = _coincide_by_chance(self.items, rows)

        def keys(item: Item) -> list[Hashable]:
            return [] if by_chance else [("row", rows[item.name].tobytes())]

        self._tie(lambda item: [*keys(item), ("recording", item.recording)])
        self._name_groups()
        self.items = subset(self.items)
        self.near_copies = [
            tuple(item.name for item in same) for same in _sharing(self.items, keys)
        ]

    def _map_clips(self, chosen: Iterable[Item], change: Callable[[Clip], Clip]) -> None:
        names, kept = {item.name for item in chosen}, []
        for item in self.items:
            if item.name not in names:
                kept.append(item)
                continue
            clips = {}
            try:
                for sound, clip in item.clips.items():
                    clips[sound] = change(clip)
                kept.append(_with(item, item.group, clips))
            except AudioError as error:
                which = f" ({sound})" if len(item.clips) > 1 else ""
                self.left_out.append(LeftOut(item.name, f"{error}{which}"))
        self.items = kept

    def _measure(self, chosen: Sequence[Item], prober: Prober) -> dict[str, Probe]:
        files: dict[str, Path] = {
            clip.digest: clip.path for item in chosen for clip in item.clips.values()
        }
        probes = prober.probes(files)
        self._map_clips(chosen, lambda clip: _measured(clip, probes[clip.digest]))
        return {digest: probe for digest, probe in probes.items() if not probe.problem}

    def _drop_copies(self, keys: Callable[[Item], list[Hashable]]) -> None:
        reasons: dict[str, str] = {}
        disputed, across = [], []
        for same in _sharing(self.items, keys):
            if self.whole_test and (tested := [item for item in same if item.split == "test"]):
                reason = f"exact copy of a test item: same audio as {tested[0].name}"
                reasons |= {item.name: reason for item in same if item.split != "test"}
                continue
            if len({item.subject for item in same} - {""}) > 1:
                across.append(f"{same[0].name} and {same[-1].name}")
            labels = {item.label: item for item in reversed(same)}
            if len(labels) > 1:
                disputed.append({item.name for item in same})
            for item in same:
                if rival := next((one for one in labels.values() if one.label != item.label), None):
                    reasons[item.name] = (
                        f"exact copy with the opposite label: {rival.name} is {rival.label}"
                    )
                elif item is not same[0]:
                    reasons.setdefault(item.name, f"exact copy: same audio as {same[0].name}")
        if across:
            self.warnings.append(
                f"Exact copies under different subjects: {len(across):,}, such as {across[0]}. "
                "Those subjects may be one person, and stay on one side of every split."
            )
        if disputed:
            self.warnings.append(
                f"Exact copies with opposite labels: {len(set.union(*disputed)):,} items. "
                "All are left out, and the other labels may be no more reliable."
            )
        self.left_out += [LeftOut(name, reason) for name, reason in reasons.items()]
        self.items = [item for item in self.items if item.name not in reasons]

    def _tie(self, keys: Callable[[Item], list[Hashable]]) -> None:
        for item in self.items:
            subject = [("subject", identity(item.subject))] if item.subject else []
            given = [("given", item.group)] if item.group else []
            self.ties.join(*subject, *given, *keys(item), item.name)
        given_ties = {(item.subject or item.name, item.group) for item in self.items if item.group}
        for tie in _named_subjects(self.items):
            self.ties.join(("given", tie), ("subject", identity(tie)))
        roots = {self.ties.root(("given", tie)) for _, tie in given_ties}
        tied = {i.subject or i.name for i in self.items if self.ties.root(i.name) in roots}
        if given_ties and len(tied) == len(roots) and any(own != tie for own, tie in given_ties):
            self.warnings.append(
                "The column for 'tied_to' ties nothing: no two subjects share a value in it, and "
                "it names no other subject of this data."
            )

    def _tie_near_copies(self, pairs: Sequence[tuple[str, str]]) -> None:
        alike = Ties()
        for first, second in pairs:
            alike.join(first, second)
            self.ties.join(("file", first), ("file", second))
        recordings: dict[Hashable, set[str]] = defaultdict(set)
        for item in self.items:
            for clip in item.clips.values():
                if clip.digest in alike.parents:
                    recordings[alike.root(clip.digest)].add(item.recording)
        paired = {alike.root(first) for first, _ in pairs}
        found = {tuple(sorted(recordings[root])) for root in paired}
        self.near_copies = sorted(names for names in found if len(names) > 1)

    def _name_groups(self) -> None:
        """A group takes the name of its first subject, or else of its first recording."""
        names: dict[Hashable, str] = {}
        taken = set()
        named = []
        for item in self.items:
            root = self.ties.root(item.name)
            if root not in names:
                name = item.subject or item.recording
                while name in taken:
                    name += "+"
                names[root] = name
                taken.add(name)
            name = names[root]
            named.append(item if item.group == name else _with(item, name, item.clips))
        self.items = named


def _named_subjects(items: Sequence[Item]) -> list[str]:
    """The values of `tied_to` that are other subjects' ids, if that is what the column holds.

    A family's number may equal a subject's by chance, and then that subject has a third value.
    """
    ties = {identity(item.subject): item.group for item in items if item.subject}
    named = {(own, tie) for own, tie in ties.items() if tie and identity(tie) in ties}
    others = [(own, tie) for own, tie in named if identity(tie) != own]
    answered = [
        not (back := ties[identity(tie)]) or identity(back) in (own, identity(tie))
        for own, tie in others
    ]
    # Each of three ids may name the next, and then no value comes twice.
    distinct = len({tie for _, tie in others}) == len(others)
    return [tie for _, tie in others] if distinct or sum(answered) >= 0.8 * len(others) else []


def _coincide_by_chance(items: Sequence[Item], rows: Mapping[str, np.ndarray]) -> bool:
    """Whether rows are equal because the columns have few values, as an age group and a sex do."""
    sizes = np.array([*Counter(rows[item.name].tobytes() for item in items).values()])
    if len(items) < _FEWEST_TO_JUDGE or len(sizes) == len(items):
        return False
    if not all(item.subject for item in items) and 2 * len(sizes) > len(items):
        return False  # Tying a few rows costs little, and they may be one person's.
    expected = len(items) ** 2.0  # pairs, if the columns were independent
    for column in np.array([rows[item.name] for item in items]).T:
        expected *= np.square(np.unique(column, return_counts=True)[1] / len(items)).sum()
    # Columns that go together, as dummies of one variable do, coincide more often than that.
    return bool(expected >= 0.02 * (sizes * (sizes - 1)).sum() and expected >= len(items) / 4)


def _with(item: Item, group: str, clips: dict[str, Clip]) -> Item:
    # Several times faster than dataclasses.replace, which shows on 27,000 items.
    known = (item.name, item.label, item.subject, item.source, item.split, item.recording)
    return Item(*known, group, clips, item.events, item.fields)


def _digested(clip: Clip, digest: str | AudioError) -> Clip:
    if isinstance(digest, AudioError):
        raise AudioError(str(digest))
    return Clip(clip.path, digest, clip.start, clip.end)


def _measured(clip: Clip, probe: Probe) -> Clip:
    if probe.problem:
        raise AudioError(probe.problem)
    whole = clip.start is None and clip.end is None
    seconds = probe.seconds if whole else excerpt_seconds(probe.seconds, clip.start, clip.end)
    return Clip(clip.path, clip.digest, clip.start, clip.end, probe.rate, seconds)


def _clip_keys(item: Item) -> list[Hashable]:
    return list({(clip.digest, clip.start, clip.end): None for clip in item.clips.values()})


def _recording_keys(item: Item) -> list[Hashable]:
    return [("file", clip.digest) for clip in item.clips.values()]


def _sharing(items: Iterable[Item], keys: Callable[[Item], list[Hashable]]) -> list[list[Item]]:
    holders = defaultdict(list)
    for item in items:
        for key in keys(item):
            holders[key].append(item)
    return [same for same in holders.values() if len(same) > 1]
