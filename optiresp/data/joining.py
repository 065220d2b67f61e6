"""Several sounds of one subject as one item."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from optiresp.data.dataset import Item


def join_sounds(items: Iterable[Item], sounds: Sequence[str]) -> list[Item]:
    """Join each subject's first recording of every sound, then the second, and so on.

    Each item given has one sound, and those of other sounds are passed over. An item that is
    returned may lack a sound. Recordings are never joined across labels, sources or splits.
    """
    takes: dict[tuple[str, ...], dict[str, list[Item]]] = defaultdict(lambda: defaultdict(list))
    for item in items:
        (sound,) = item.clips
        if sound in sounds:
            owner = item.subject or f"\0{item.name}"
            takes[owner, item.label, item.source, item.split][sound].append(item)
    joined = []
    for own in takes.values():
        for take in range(max(map(len, own.values()))):
            parts = [own[sound][take] for sound in sounds if take < len(own.get(sound, ()))]
            clips = {sound: clip for part in parts for sound, clip in part.clips.items()}
            joined.append(replace(parts[0], clips=clips))
    return joined
