"""Excerpts whose times are not those of their files."""

from collections.abc import Sequence
from dataclasses import replace

from optiresp.data.audit.probes import Prober
from optiresp.data.items import Clip, Item

_SAMPLE = 40
_SLACK = 0.06  # seconds, for rounded times and a codec's padding


def uncut(items: Sequence[Item], prober: Prober) -> tuple[list[Item], list[str]]:
    """The items and a notice. A file that is as long as its excerpt has been cut out already."""
    clips = [clip for item in items for clip in item.clips.values()]
    later = [clip for clip in clips if (clip.start or 0) > _SLACK and clip.end is not None]
    if not later or len({clip.path for clip in clips}) < 0.8 * len(clips):
        return list(items), []
    sample = later[:: 1 + len(later) // _SAMPLE]
    digests = prober.digests(clip.path for clip in sample)
    probes = prober.probes({key: path for path, key in digests.items() if isinstance(key, str)})
    fits = [
        abs(probes[key].seconds - (clip.end or 0) + (clip.start or 0)) <= _SLACK
        for clip in sample
        if isinstance(key := digests[clip.path], str) and not probes[key].problem
    ]
    if not fits or sum(fits) < 0.8 * len(fits):
        return list(items), []
    whole = [
        replace(i, name=i.recording, clips={sound: Clip(c.path) for sound, c in i.clips.items()})
        for i in items
    ]
    return whole, [
        "The files are as long as their excerpts, so 'start' and 'end' must be times in a longer "
        "source. Each file is used whole."
    ]


def overruns(items: Sequence[Item]) -> list[str]:
    """A notice of the excerpts that lose much at their recording's end."""
    short = [
        item.name
        for item in items
        for clip in item.clips.values()
        if clip.end is not None and clip.seconds < 0.8 * (clip.end - (clip.start or 0)) - _SLACK
    ]
    return [
        f"{len(short):,} of {len(items):,} excerpts run far past the end of their recordings, and "
        f"are cut there, such as {name}. Check that 'start' and 'end' are seconds in each file."
        for name in short[:1]
    ]
