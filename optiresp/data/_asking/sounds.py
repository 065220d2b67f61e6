"""Which sound each recording is, and whose, from a sheet or from its name. Never from its place."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePosixPath

from optiresp.data._asking import Asked
from optiresp.data.items import Item, join_sounds
from optiresp.data.layouts.base import UNKNOWN_SOUND
from optiresp.data.sheets.cells import listed
from optiresp.errors import InputError


def with_sounds(
    groups: Sequence[Sequence[Item]], sounds: Sequence[str], others: Sequence[str], asked: Asked
) -> list[Item]:
    """Items with the model's `sounds`. No subject's recordings are joined across `groups`.

    `others` are the sounds that the training data also had.
    """
    items, passed = [], []
    for group in groups:
        own = []
        for item in group:
            if len(item.clips) == 1 and [*sounds] != [UNKNOWN_SOUND]:
                item = _named(item, sounds, others)
            if clips := {sound: item.clips[sound] for sound in sounds if sound in item.clips}:
                own.append(replace(item, clips=clips))
            elif sounds[1:] and UNKNOWN_SOUND in item.clips:
                asked.refused[item.name] = _unnamed(sounds)
            elif UNKNOWN_SOUND in (*item.clips, *sounds):
                own.append(replace(item, clips={sounds[0]: next(iter(item.clips.values()))}))
            else:
                passed.append(item)
        items += _joined(own, sounds, asked) if sounds[1:] else own
    if passed:
        kinds = listed(sorted({sound for item in passed for sound in item.clips}))
        problem = (
            f"{len(passed):,} recordings have no prediction, since the model takes "
            f"{listed([*sounds])} and they are {kinds}: {listed([i.name for i in passed], 3)}."
        )
        if not items:
            raise InputError(f"{problem} Give recordings of the model's sound.")
        asked.notices.append(problem)
    return items


def in_order(items: Sequence[Item], sounds: Sequence[str]) -> list[Item]:
    """For a model of format 1, whose users list each subject's files in the order of its sounds.

    Empty unless that is all there is to go by.
    """
    if len(items) % len(sounds) or any(_sound_in(item.name, sounds) for item in items):
        return []
    clips = [item.clips[UNKNOWN_SOUND] for item in items]
    return [
        replace(items[first], clips=dict(zip(sounds, clips[first:], strict=False)))
        for first in range(0, len(items), len(sounds))
    ]


def _unnamed(sounds: Sequence[str]) -> str:
    return (
        f"nothing says which of the model's sounds it is ({', '.join(sounds)}). Put the sound in "
        f"the names, as in ann_{sounds[0]}.wav and ann_{sounds[1]}.wav, or give a manifest with "
        "the columns 'file', 'subject' and 'sound'"
    )


def _named(item: Item, sounds: Sequence[str], others: Sequence[str]) -> Item:
    if UNKNOWN_SOUND not in item.clips:
        return item
    stem = PurePosixPath(item.recording).stem
    # A folder may be called after anything, which matters only if sounds must be told apart.
    sound = _sound_in(stem, sounds) or _sound_in(stem, others)
    sound = sound or (_sound_in(item.recording, sounds) if sounds[1:] else "")
    return replace(item, clips={sound or UNKNOWN_SOUND: item.clips[UNKNOWN_SOUND]})


def _word(sound: str) -> re.Pattern[str]:
    parts = "[-_ ]?".join(map(re.escape, re.split(r"[-_ ]", sound)))
    ending = "(s|e|es|ing)?" * (len(sound) > 3)
    return re.compile(rf"(?<![^\W\d_]){parts}{ending}(?![^\W\d_])", re.IGNORECASE)


def _sound_in(path: str, sounds: Sequence[str]) -> str:
    """The one sound in the file's name, or else in the nearest folder's that has any."""
    for part in path.replace("\\", "/").split("/")[::-1][:3]:
        found = [sound for sound in sounds if _word(sound).search(part)]
        if found := [each for each in found if not any(each in o and each != o for o in found)]:
            return "" if found[1:] else found[0]
    return ""


def _joined(items: Sequence[Item], sounds: Sequence[str], asked: Asked) -> list[Item]:
    """With no subject given, files are one person's if their paths differ only in the sound."""
    whole = [item for item in items if len(item.clips) > 1]
    parts = [
        replace(item, label="", split="", subject=item.subject or _owner(item, sounds))
        for item in items
        if len(item.clips) == 1
    ]
    for item in join_sounds(parts, sounds):
        if lacking := [sound for sound in sounds if sound not in item.clips]:
            whose = f"for the subject '{item.subject}'"
            whose = "under the same name" if item.subject[:1] == "\0" else whose
            asked.refused[item.name] = f"it has no {' or '.join(lacking)} sound {whose}"
        else:
            whole.append(replace(item, subject="") if item.subject[:1] == "\0" else item)
    return whole


def _owner(item: Item, sounds: Sequence[str]) -> str:
    """Its path without any sound, since a folder such as `cough-study` may hold them all."""
    (clip,) = item.clips.values()
    path = clip.path.with_suffix("").as_posix()
    for sound in sorted(sounds, key=len, reverse=True):
        path = _word(sound).sub("", path)
    return "\0" + path
