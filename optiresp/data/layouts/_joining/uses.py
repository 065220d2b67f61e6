"""What each column of a table was taken for, and a warning of those that may matter."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from optiresp.data.audio import EXTENSIONS
from optiresp.data.layouts._joining.tables import FOLDERS, NAMES, Joined
from optiresp.data.layouts.base import Listing
from optiresp.data.options import _by_rule
from optiresp.data.sheets.cells import header_key, identity, is_blank, listed, tidy, word
from optiresp.data.sheets.columns import HEADERS, SPLITS

KEPT = "kept with each item"
_TIMES = {
    "start": r"start\w*|begin\w*|onset|from|tmin|xmin|t0",
    "end": r"end(time|sec\w*)?|stop\w*|offset|finish|to|until|tmax|xmax|t1",
    "duration": r"dur(ation)?|length",
}
_AROUND_A_TIME = r"time|t|s|sec|secs|seconds|ms|msec|milliseconds|event|segment|cycle|in|at"
_PEOPLE = r"subj\w*|patient|participant|person|child|user|speaker|volunteer|family|household|pt"
_IDS = r"id|uid|uuid|mrn|pid|identifier|userid|patientid|subjectid"
_LABELS = r"labels?|class|target|diagnosis|dx"
_SOURCES = r"hospital|clinic|cent(er|re)|device|stethoscope|microphone|recorder"
_MOST_JUDGED = 300  # columns


def with_both_times(table: Joined) -> Joined:
    """Half an excerpt makes no sense, so the other half is sought under its other usual names."""
    known = {"start", "end"} & {*table.places}
    if len(known) != 1:
        return table
    for role in ("end", "duration") if "start" in known else ("start", "duration"):
        free = [at for at in range(table.own_width) if at not in table.places.values()]
        if len(found := [at for at in free if _is_time(table.header[at], role)]) == 1:
            return replace(table, places=table.places | {role: found[0]})
    return table


def record_uses(
    table: Joined,
    listing: Listing,
    rule: str | re.Pattern[str] | None,
    uses: Mapping[int, str] | None = None,
) -> None:
    """Fill in `listing`'s account. `uses` are those of the columns of a table of features."""
    roles: dict[int, list[str]] = defaultdict(list)
    for role, place in table.places.items():
        if role != "subject" or not rule or place in table.notes or place >= table.own_width:
            roles[place].append(role)
    by_origin: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    free = []
    for place, header in enumerate(table.header):
        use = " and ".join(roles.get(place, ())) or table.notes.get(place)
        if not use and header.strip() and (uses or {}).get(place) != "features":
            free.append(place)
        use = use or (uses or {}).get(place) or (KEPT if header.strip() else "not used")
        if use != "worksheet":
            by_origin[table.origins[place]][use].append(tidy(header) or f"column {place + 1}")
    columns: dict[str, list[str]] = {}
    for name, use in table.sources.items():
        columns = by_origin.get(name, columns)  # Sheets that lie one under another share theirs.
        listing.sheets[name] = {"use": use, "columns": dict(columns)}
    for name, use in ((NAMES, "cut into fields"), (FOLDERS, "read")):
        if name in by_origin:
            listing.sheets[name] = {"use": use, "columns": dict(by_origin[name])}
    listing.subjects_from = listing.subjects_from or _subjects_from(table, rule)
    listing.warnings += _doubts(table, free[:_MOST_JUDGED], listing, of_audio=uses is None)


def _subjects_from(table: Joined, rule: str | re.Pattern[str] | None) -> str:
    if rule or "subject" not in table.places:
        return _by_rule(rule)

    def named(place: int) -> str:
        header, origin = tidy(table.header[place]), table.origins[place]
        if origin == FOLDERS:
            return "the folders inside each class"
        return (
            f"{{{header}}} in {origin}" if origin == NAMES else f"the column '{header}' of {origin}"
        )

    place = table.places["subject"]
    keys = [named(at) for at in table.notes if at != place]
    return named(place) + f", joined to {' and '.join(keys)}" * bool(keys)


def _words(header: str) -> list[str]:
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header).casefold())


def _has(header: str, words: str) -> bool:
    return any(re.fullmatch(words, each) for each in _words(header))


def _is_time(header: str, role: str) -> bool:
    rest = [each for each in _words(header) if not re.fullmatch(_AROUND_A_TIME, each)]
    return len(rest) == 1 and bool(re.fullmatch(_TIMES[role], rest[0]))


def _doubts(table: Joined, free: list[int], listing: Listing, *, of_audio: bool) -> Iterator[str]:
    if not free and not ({"start", "end"} & {*table.places}):
        return
    wanted = [*free, *table.places.values()]
    cells: dict[int, list[str]] = {place: [] for place in wanted}
    for _, row in table.rows():
        for place, column in cells.items():
            column.append("" if is_blank(row[place]) else row[place].strip())
    headers = {place: tidy(table.header[place]) for place in free}
    if of_audio:
        yield from about_times(table)
    subjects = cells.get(table.places.get("subject", -1))
    labels = cells.get(table.places.get("label", -1), [])
    for place, header in headers.items():
        if not (values := {*cells[place]} - {""}):
            continue
        option = f"If so, set the option 'columns: {{%s: {header.replace('%', '%%')}}}'."
        if "split" not in table.places and {*map(word, values)} <= {*SPLITS} and len(values) > 1:
            yield f"The column '{header}' looks like a split, and is not used. {option % 'split'}"
        elif of_audio and all(f".{v.rpartition('.')[2].lower()}" in EXTENSIONS for v in values):
            if [*map(_last_part, cells[place])] != [*map(_last_part, cells[table.places["file"]])]:
                yield (
                    f"The column '{header}' names audio files, which are not read. Give each "
                    "recording a row of its own, with the columns 'subject' and 'sound'."
                )
        elif _has(header, _LABELS) and len(_words(header)) < 3 and len(values) > 1:
            if not _same_partition(cells[place], labels):
                used = tidy(table.header[table.places["label"]])
                yield (
                    f"The label is '{used}', and the column '{header}' is not used. It may be "
                    f"the label that is meant. {option % 'label'}"
                )
        elif _has(header, _SOURCES) and len(values) > 1:
            if "source" not in table.places:
                yield (
                    f"The column '{header}' may say where or with what each item was recorded, "
                    f"which can give the label away. {option % 'source'}"
                )
        elif (_has(header, _IDS) or _names_people(header)) and (
            subjects or not listing.subjects_from
        ):
            yield from _about_ids(header, cells[place], subjects, option)


def _names_people(header: str) -> bool:
    rest = [each for each in _words(header) if each not in ("name", "no", "number", "code")]
    usual = header_key(header) in map(header_key, HEADERS["subject"])
    return usual or (len(rest) == 1 and bool(re.fullmatch(_PEOPLE, rest[0])))


def _last_part(path: str) -> str:
    return re.split(r"[/\\]", path)[-1].rpartition(".")[0]


def about_times(table: Joined) -> Iterator[str]:
    own = enumerate(table.header[: min(table.own_width, _MOST_JUDGED)])
    headers = {at: tidy(name) for at, name in own if name and at not in table.places.values()}
    timed = {"start", "end", "duration"} & {*table.places}
    like = {role: [name for name in headers.values() if _is_time(name, role)] for role in _TIMES}
    if len(timed) == 1:
        (role,) = timed
        other, edge = ("end", "runs to the end") if role == "start" else ("start", "starts at 0 s")
        unused = f" Not used: {listed([*headers.values()])}." * bool(headers)
        yield (
            f"No column gives an excerpt's {other}, so each {edge} of its recording.{unused} If a "
            f"column does, name it with the option 'columns: {{{other}: ...}}'."
        )
    elif not timed and like["start"] and (like["end"] or like["duration"]):
        ends = f", end: {like['end'][0]}" if like["end"] else ""
        yield (
            f"The columns {listed([name for names in like.values() for name in names])} look like "
            "the times of excerpts, but whole recordings are used. To cut them, set the option "
            f"'columns: {{start: {like['start'][0]}{ends}}}'."
        )


def _same_partition(first: Sequence[str], second: Sequence[str]) -> bool:
    pairs = {(word(a), word(b)) for a, b in zip(first, second, strict=False)}
    return len(pairs) == len({a for a, _ in pairs}) == len({b for _, b in pairs})


def _about_ids(
    header: str, cells: Sequence[str], subjects: Sequence[str] | None, option: str
) -> Iterator[str]:
    filled = [cell for cell in cells if cell]
    if subjects is None:
        if 2 < len({*filled}) < len(filled):
            yield (
                f"The column '{header}' may name the subjects: it has {len({*filled}):,} values "
                f"in {len(cells):,} rows. {option % 'subject'}"
            )
        return
    pairs = {(identity(a), identity(b)) for a, b in {*zip(subjects, cells, strict=True)} if a and b}
    known = {identity(subject) for subject in {*subjects}}
    named = {own for own, other in pairs if other != own and other in known}
    holders = defaultdict(set)
    for own, other in pairs:
        holders[other].add(own)
    shared = {own for owners in holders.values() if len(owners) > 1 for own in owners}
    # A few values that many share are places or devices. Row numbers meet subjects' by chance.
    shared = shared if 10 * len(holders) > len(known) and len(holders) > 2 else set()
    named = named if len(pairs) == len({own for own, _ in pairs}) else set()
    mutual = any((other, own) in pairs for own, other in pairs if own != other)
    if linked := shared | (named if mutual or len(filled) < len(cells) else set()):
        yield (
            f"The column '{header}' links {len(linked):,} subjects to others, yet they may fall "
            f"on both sides of a split. They may be one person or one family. {option % 'tied_to'}"
        )
