"""Which columns of a table are features, and why each of the others is not."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from optiresp.data.options import OptionError
from optiresp.data.sheets.cells import header_key, listed, tidy
from optiresp.data.sheets.columns import HEADERS
from optiresp.data.sheets.identifiers import Verdict, _is_plain_header, _plainly_measured, judge
from optiresp.data.sheets.reading import Sheet
from optiresp.errors import InputError, suggest

_RESERVED = {header_key(header) for headers in HEADERS.values() for header in headers} - {"target"}
_ROLES_OF_AUDIO = ("sound", "start", "end")
_IGNORED, _NOT_NUMBERS = "in the option 'ignore'", "mostly not numbers"


class FeatureColumns:
    """`places` are the columns whose numbers are to be read; `choose` then narrows them.

    `sheet` is the one given, less the roles of the columns that the user keeps as features.
    """

    def __init__(self, sheet: Sheet, ignore: Sequence[str], keep: Sequence[str]) -> None:
        self.headers = [tidy(header) for header in sheet.header]
        ignored, self.kept = self._find(ignore, "ignore"), self._find(keep, "keep")
        if sheet.places["label"] in self.kept:
            raise OptionError("the label cannot be a feature. Take it out of 'keep'.", "keep")
        roles = {
            role: place
            for role, place in sheet.places.items()
            if role not in _ROLES_OF_AUDIO and place not in self.kept
        }
        self.sheet = replace(sheet, places=roles)
        self.places: list[int] = []
        self.reasons: dict[int, str] = {}
        self.doubts: dict[str, list[str]] = defaultdict(list)
        self.subjects_from = ""
        taken = set(roles.values())
        for place, header in enumerate(self.headers):
            # What `names` and `sheet` add is a feature only if the user asks for it.
            added = (
                place >= getattr(sheet, "own_width", len(self.headers)) and place not in self.kept
            )
            if place in taken or added or place in getattr(sheet, "notes", ()):
                continue
            if place in ignored:
                self.reasons[place] = _IGNORED
            elif header_key(header) in _RESERVED and place not in self.kept:
                self.reasons[place] = "named like a manifest's column"
            else:
                self.places.append(place)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(map(self._name, self.places))

    @property
    def unread(self) -> dict[str, str]:
        uses = Counter(self.headers)
        return {
            name + f" (column {place + 1})" * (uses[name] > 1): self.reasons[place]
            for place in sorted(self.reasons)
            for name in [self._name(place)]
        }

    def choose(
        self, table: np.ndarray, labels: Sequence[str], wants_people: bool
    ) -> tuple[np.ndarray, list[str]]:
        """The features among `table`'s columns, and each row's person if a column numbers them."""
        codes = np.unique(labels, return_inverse=True)[1]
        verdicts, has_subjects = {}, "subject" in self.sheet.places
        measured = _plainly_measured(table)
        for at, (place, values) in enumerate(zip(self.places, table.T, strict=True)):
            if measured[at] and _is_plain_header(self.headers[place]):
                verdicts[at] = Verdict()
                continue
            known = np.isfinite(values)
            if known.mean() <= 0.5:
                if self.headers[place] or place in self._filled:
                    self.reasons[place] = _NOT_NUMBERS
            elif place in self.kept:
                verdicts[at] = Verdict()
            else:
                verdicts[at] = judge(self.headers[place], values[known], codes[known], has_subjects)
        for at, verdict in verdicts.items():
            if verdict.reason:
                self.reasons[self.places[at]] = verdict.reason
            elif verdict.doubt:
                self.doubts[verdict.doubt].append(self._name(self.places[at]))
        people: list[str] = []
        if wants_people and (found := [at for at in verdicts if verdicts[at].people]):
            # A row's number that starts again also repeats, but a person's changes less often.
            at = min(found, key=lambda at: np.count_nonzero(np.diff(table[:, at])))
            people = [f"{value:.15g}" if np.isfinite(value) else "" for value in table[:, at]]
            self.subjects_from = self._name(self.places[at])
        used = [at for at, verdict in verdicts.items() if not verdict.reason]
        self.places = [self.places[at] for at in used]
        self._check()
        return table[:, used], people

    @cached_property
    def _filled(self) -> set[int]:
        """The columns with no header that hold anything."""
        bare = [place for place, header in enumerate(self.headers) if not header]
        return {at for _, cells in self.sheet.rows() for at in bare if cells[at].strip()}

    def notices(self) -> list[str]:
        by_reason = defaultdict(list)
        for name, reason in self.unread.items():
            by_reason[reason].append(name)
        by_reason.pop(_IGNORED, None)
        notices = []
        if names := by_reason.pop(_NOT_NUMBERS, None):
            shown = ", ".join(names[:10]) + (", ..." if names[10:] else "")
            notices.append(f"Columns that are {_NOT_NUMBERS} are not used: {shown}.")
        notices += [
            f"Not used as a feature ({reason}): {listed(names)}. If it is a measurement, "
            "name it in the option 'keep'."
            for reason, names in by_reason.items()
        ]
        notices += [
            f"Used as a feature, though {doubt}: {listed(names)}. If it is no measurement, it may "
            "give the label away: name it in the option 'ignore'. The option 'keep' confirms it."
            for doubt, names in self.doubts.items()
        ]
        if self.subjects_from:
            notices.append(
                f"Rows with one value of '{self.subjects_from}' are taken as one subject. Set the "
                "option 'columns: {subject: ...}' to confirm or change that, or 'subject: none'."
            )
        elif "subject" not in self.sheet.places and "id" in map(str.casefold, self.unread):
            notices.append("If 'id' names subjects, set the option 'columns: {subject: id}'.")
        return notices

    def _check(self) -> None:
        if not self.places:
            problem = (
                f"'{self.sheet.path}' has no column of numbers to use as features. If it lists "
                "recordings, call that column 'file', or name it with the option "
                "'columns: {file: ...}'."
            )
            raise InputError(" ".join([problem, *self.sheet.notices, *self.notices()]))
        for name, count in Counter(self.names).most_common(1):
            if count > 1:
                problem = f"two columns are called '{name}'. Rename one."
                raise self.sheet.error(self.sheet.header_line, problem)

    def _name(self, place: int) -> str:
        return self.headers[place] or f"column {place + 1}"

    def _find(self, wanted: Sequence[str], option: str) -> set[int]:
        folded = [" ".join(header.split()).casefold() for header in self.headers]
        there = set(folded)
        for name in wanted:
            if name.casefold() not in there or not name:
                hint = suggest(name, filter(None, self.headers))
                raise OptionError(f"no column is called '{name}'. {hint}", option)
        names = set(map(str.casefold, wanted))
        return {place for place, header in enumerate(folded) if header in names}
