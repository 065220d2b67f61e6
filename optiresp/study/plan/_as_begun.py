"""A study that was begun under an earlier reader goes on with its data as it was read then."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from optiresp.data import Dataset
from optiresp.data._as_stored import as_stored, other_options
from optiresp.data.dataset import _READER
from optiresp.data.overlap import Traces, kept_apart
from optiresp.errors import InputError
from optiresp.study.plan.other_data import as_one_split, load_alike
from optiresp.study.record.folder import SETS, TEST_ON
from optiresp.study.record.stored import StoredStudy, plain

_NOTICE = (
    "This study was begun by an earlier optiresp, which read the data differently. It goes on "
    "with the items, labels and groups as they were. `optiresp data` shows how they are read "
    "today, and --fresh starts again with that."
)


def begun_in(folder: Path) -> list[StoredStudy]:
    """The studies in a result folder whose data an earlier reader read."""
    homes = [folder, *folder.glob(f"{SETS}/*")]
    found = []
    for home in [*homes, *(each for outer in homes for each in outer.glob(f"{TEST_ON}/*"))]:
        with suppress(InputError):
            found.append(StoredStudy.read(home))
    return [each for each in found if each.data and each.data.get("reader", 1) < _READER]


def as_begun(
    read: Callable[..., Dataset],
    entry: Any,
    begun: Sequence[StoredStudy],
    trained_on: str = "",
) -> Dataset:
    """What `read()` gives, unless one of `begun` has read the same files in another way.

    `entry` is a study's `data`, or with `trained_on`, one of its `test_on`. `read` takes options
    to use in place of the entry's.
    """
    own = [
        stored
        for stored in begun
        if (stored.data or {}).get("trained_on", "") == trained_on
        if _same(stored.settings["test_on"][0] if trained_on else stored.settings["data"], entry)
    ]
    if not own:
        return read()
    current, problem = None, None
    try:
        current = read()
    except InputError as error:
        problem = error
    for stored in own:
        assert stored.data is not None
        if current and current.digest == stored.data["digest"]:
            return current
        source, other = entry.get("path") or entry["name"], current
        found = as_stored(current, source, stored.data, stored.items)
        for options in other_options(stored.data, current):
            with suppress(InputError):
                other = other if found else read(**options)
                found = found or as_stored(other, source, stored.data, stored.items)
        if found and _only_lacks_features(current, found):
            return found
        if found:
            return replace(found, warnings=tuple(dict.fromkeys([_NOTICE, *found.warnings])))
    if current is None:
        raise problem  # type: ignore[misc]
    return current


def _only_lacks_features(current: Dataset | None, found: Dataset) -> bool:
    """The stored items are those that gave features, which no reading can tell."""
    return bool(current and current.without(dict(found.left_out)).digest == found.digest)


def _same(stored: Mapping[str, Any], entry: Mapping[str, Any]) -> bool:
    """But for where the files lie, since a project may move."""
    was, now = (
        {**each, "path": Path(each.get("path") or "").name} for each in (stored, plain(entry))
    )
    return was == now


def with_test_data(
    training: Dataset,
    own: Mapping[str, Any],
    entry: Mapping[str, Any],
    begun: Sequence[StoredStudy],
    **how: Any,
) -> tuple[Dataset, str]:
    """`training` and one of `test_on` as one split, and a notice of what they share."""
    notices = []

    def read(**more: Any) -> Dataset:
        other = load_alike({**entry, **more}, own, training.classes, training.columns, **how)
        keep_shared = bool(entry.get("keep_shared"))
        other, notice = kept_apart(Traces.of(training), other, keep_shared=keep_shared)
        notices.append(notice)
        return as_one_split(training, other)

    return as_begun(read, entry, begun, training.name), "".join(notices[:1])
