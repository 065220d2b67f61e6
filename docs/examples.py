"""Reads the examples out of a page of the manual, for the tests and for the gallery's pictures."""

import re
from collections.abc import Iterator
from pathlib import Path

import yaml

BLOCK = re.compile(r"```(\w*)\n(.*?)```", re.DOTALL)
_EXAMPLE = re.compile(
    r"^(<!-- not run: [^\n]* -->\n\n?)?(?:```(\w*)\n(.*?)```|((?: {4}[^\n]*\n)+))",
    re.DOTALL | re.MULTILINE,
)
_FILE = re.compile(r"# (add to )?([\w-]+\.(?:py|yaml))\n")


def examples(page: Path) -> Iterator[tuple[str, str]]:
    """Each block's language and text, in order. An indented block is taken as `sh`."""
    for skipped, language, code, indented in _EXAMPLE.findall(page.read_text(encoding="utf-8")):
        if not skipped:
            yield ("sh", indented) if indented else (language, code)


def save(code: str) -> str | None:
    """Write a block that begins `# NAME` to that file, or add one that begins `# add to NAME`."""
    if not (named := _FILE.match(code)):
        return None
    file = Path(named[2])
    if named[1]:
        study = yaml.safe_load(file.read_text(encoding="utf-8"))
        for key, value in yaml.safe_load(code).items():
            study[key] = study.get(key, []) + value if isinstance(value, list) else value
        code = yaml.safe_dump(study, sort_keys=False)
    file.write_text(code, encoding="utf-8")
    return file.name
