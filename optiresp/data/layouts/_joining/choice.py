"""Which of a folder's sheets to read, when the user names none. What explains most wins."""

from dataclasses import replace

from optiresp.data.layouts import folders
from optiresp.data.layouts._joining.names import field_names
from optiresp.data.layouts._joining.survey import Found, survey, with_lone_label
from optiresp.data.layouts._joining.way import Way
from optiresp.data.layouts.sheet_choice import _FEWEST_FEATURES, _signs
from optiresp.data.sheets._unknown import has_header
from optiresp.data.sheets.cells import header_key
from optiresp.data.tree import Tree
from optiresp.errors import InputError


def has_class_folders(tree: Tree, at_least: int = 2) -> bool:
    labels = {item.label for item in folders.read(tree, subject="none").items}
    return len(labels) >= at_least and not all(map(folders._is_no_class, labels))


def chosen_sheets(tree: Tree, way: Way) -> list[Found]:
    """Those that list the recordings, or their subjects, or one kind and then the other."""
    found = [each for each in survey(tree, way) if each.explained and not has_features(each)]
    lists = [each for each in found if each.lists_files]
    labelled = _with_labels(lists)
    if labelled or not way.labelled:
        return _covering(labelled or lists, tree, insist=way.labelled)
    own = {header_key(name) for name in field_names(way.names or ())}
    wanted = {header_key(header) for header in way.columns.values()} if way.insists else set()
    if header_key(way.columns.get("label", "label")) in own and wanted <= own:
        return []
    found = [replace(each, sheet=with_lone_label(each.sheet)) for each in found]
    labelled = _with_labels(found)
    by_folder = any("/" in each.names[0] for each in found if each.names and _is_top(each, tree))
    # A lone column with no header is a surer label in each folder's own sheet than above them.
    sure = [each.explained for each in labelled if has_header(each.sheet) or "/" in each.name]
    outweighs = 2 * len(frozenset().union(*sure)) > len(tree.audio)
    if not (wanted - own or by_folder or outweighs) and has_class_folders(tree):
        return []
    if lists := [each for each in labelled if each.lists_files]:
        return _covering(lists, tree)
    if linking := [each for each in found if each.lists_files and "subject" in each.sheet.places]:
        people = [
            each
            for each in survey(tree, way)
            if not each.lists_files and {"subject", "label"} <= {*each.sheet.places}
        ]
        if len(people) == 1:
            return [*_covering(linking, tree), *people]
    best = max(labelled or found, key=_worth, default=None)
    rivals = [each for each in labelled or found if best and each.lists_files == best.lists_files]
    return _covering(rivals, tree, insist=bool(labelled))


def lists_and_further(found: list[Found], tree: Tree, way: Way) -> tuple[list[Found], list[Found]]:
    """The sheets that list the recordings, and those that only say more about the same ones.

    If the user named only the second kind, the labels are found as if none had been named.
    """
    lists = [each for each in found if each.lists_files]
    people = [each for each in found if not each.lists_files]
    labelled = _with_labels(lists)
    if way.sheet and way.labelled and not (labelled or way.names):
        if not lists and not (people[0].names or way.subject):
            return _unnamed_lists(tree, way), []
        if lists and not _with_labels(people):
            unnamed = _unnamed_lists(tree, way)
            if unnamed and _about_the_same(lists, unnamed) == lists:
                return unnamed, lists
            whose = all("subject" in each.sheet.places for each in lists)
            if whose and not unnamed and "label" not in way.columns and has_class_folders(tree):
                return [], lists
    further = _about_the_same([each for each in lists if each not in labelled], labelled)
    return [each for each in lists if each not in further], further


def _unnamed_lists(tree: Tree, way: Way) -> list[Found]:
    chosen = chosen_sheets(tree, replace(way, sheet=None))
    return [each for each in _with_labels(chosen) if each.lists_files]


def _with_labels(found: list[Found]) -> list[Found]:
    return [each for each in found if "label" in each.sheet.places]


def _about_the_same(sheets: list[Found], others: list[Found]) -> list[Found]:
    return [each for each in sheets if any(each.explained & other.explained for other in others)]


def _is_top(found: Found, tree: Tree) -> bool:
    """Whether the subjects' folders are the ones that would be taken as classes."""
    item = next(iter(folders.read(tree, subject="none").items), None)
    parts = item.name.split("/") if item else []
    return bool(item and parts[-1 - found.names[0].count("/") :][:1] == [item.label])


def has_features(found: Found) -> bool:
    return found.lists_files and _signs(found.sheet).fractional >= _FEWEST_FEATURES


def _worth(found: Found) -> tuple[int, int, int]:
    return len(found.explained), -found.name.count("/"), len(found.sheet.header)


def _covering(rivals: list[Found], tree: Tree, *, insist: bool = True) -> list[Found]:
    """The sheet that explains most recordings, and each other that explains only new ones."""
    chosen: list[Found] = []
    for found in sorted(rivals, key=_worth, reverse=True):
        home = found.name.rpartition("/")[0]
        clashing = [
            each
            for each in chosen
            if each.explained & found.explained
            # Sheets of subjects in different folders each describe their own folder.
            and (found.lists_files or not home or each.name.rpartition("/")[0] in ("", home))
        ]
        if not clashing:
            chosen.append(found)
        elif insist and _worth(clashing[0])[:2] == _worth(found)[:2]:
            raise InputError(
                f"'{tree.root}' holds several files that could be the manifest "
                f"({', '.join(sorted([clashing[0].name, found.name]))}). Give the path of the file "
                "itself, or name it with the option 'sheet'."
            )
    return sorted(chosen, key=lambda found: found.name)
