"""Writes the reference pages that come from the code: `python -m docs.write_reference`.

The pages are committed, so that they can be read in the repository. A test keeps them current.
"""

import inspect
import re
import textwrap
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

import typer

DOCS = Path(__file__).parent
NOTE = "<!-- Do not edit: `python -m docs.write_reference` writes this page from the code. -->"

# Every public name, by the section of reference.md and the page of api/ that it stands in.
PUBLIC = {
    "Studies": [
        "optiresp.run_study",
        "optiresp.load_results",
        "optiresp.study.record.results.Results",
        "optiresp.load_model",
        "optiresp.study.exported.LoadedModel.predict",
    ],
    "Searching": [
        "optiresp.optimise",
        "optiresp.Search",
        "optiresp.sampler",
        "optiresp.search.Result",
        "optiresp.search.Trial",
        "optiresp.search.Outcome",
        "optiresp.search.evaluate",
        "optiresp.search.pareto_front",
    ],
    "Estimators": ["optiresp.AutoClassifier", "optiresp.SearchCV"],
    "Variables": [
        "optiresp.Float",
        "optiresp.Int",
        "optiresp.Choice",
        "optiresp.Vector",
        "optiresp.search.Space",
    ],
    "Writing an optimiser": [
        "optiresp.search.Algorithm",
        "optiresp.search.adapt",
        "optiresp.search.Box",
    ],
    "Data": [
        "optiresp.data.load",
        "optiresp.data.describe",
        "optiresp.data.Layout",
        "optiresp.data.Listing",
    ],
    "Features and models": [
        "optiresp.features.feature_set",
        "optiresp.features.FeatureSet",
        "optiresp.features.setting",
        "optiresp.models.get_model",
        "optiresp.models.Model",
    ],
    "Errors": [
        "optiresp.OptirespError",
        "optiresp.InputError",
        "optiresp.search.SpaceError",
        "optiresp.OptirespWarning",
    ],
}
# Of these classes, only the listed members are public.
ONLY = {"optiresp.study.record.results.Results": [], "optiresp.search.Algorithm": ["search"]}

INDEX = """# API reference

Every [public name](python.md#public-names). Each link leads to its arguments and an example, which
Python's `help()` also shows. [Python](python.md) is the guide to using them."""
OTHER_NAMES = """## Other names

`optiresp.search.OPTIMISERS`, `optiresp.features.FEATURE_SETS` and `optiresp.models.MODELS` are
catalogues. Each has `names()`, which lists what is installed, and `get(name)`.

`optiresp.search.Moves` is the type that `Algorithm.search` returns."""
COMMANDS = """# Commands

`optiresp COMMAND --help` shows the same text. [The command line](study-file.md#the-command-line)
explains `--set` and the exit status."""


def pages() -> dict[Path, str]:
    """Each page's path, and its text."""
    index, found = [INDEX], {DOCS / "commands.md": _commands()}
    for section, names in PUBLIC.items():
        page = f"api/{section.lower().replace(' ', '-')}.md"
        found[DOCS / page] = [f"# {section}", *(part for name in names for part in _entry(name))]
        rows = [
            f"| [`{name}`]({page}#{_title(name).replace('.', '').lower()}) | {_summary(name)} |"
            for name in names
        ]
        index += [f"## {section}", "\n".join(["| Name | What it is |", "|---|---|", *rows])]
    found[DOCS / "reference.md"] = [*index, OTHER_NAMES]
    return {path: "\n\n".join([*parts, NOTE]) + "\n" for path, parts in found.items()}


def _title(name: str) -> str:
    return resolve_name(name).__qualname__


def _summary(name: str) -> str:
    return " ".join(inspect.cleandoc(resolve_name(name).__doc__).split("\n\n")[0].split())


def _entry(name: str) -> list[str]:
    found = resolve_name(name)
    parts = [f"## {_title(name)}", _signature(name, found), *_markdown(found.__doc__)]
    for key, member in vars(found).items() if inspect.isclass(found) else ():
        member = member.fget if isinstance(member, property) else member
        public = key in ONLY[name] if name in ONLY else not key.startswith("_")
        if public and inspect.isfunction(member) and member.__doc__:
            shown = f"{_title(name)}.{key}"
            called = [_signature(shown, member)] if member is vars(found)[key] else []
            parts += [f"### {shown}", *called, *_markdown(member.__doc__)]
    return parts


def _signature(name: str, found: Any) -> str:
    """Without annotations, which name private types and print differently on each Python."""
    plain = inspect.isclass(found) and not inspect.isfunction(found.__init__)
    given = [] if plain else inspect.signature(found).parameters.values()
    bare = [each.replace(annotation=each.empty) for each in given if each.name != "self"]
    text = re.sub(r"<.*?>(?=[,)])", "...", f"{name}{inspect.Signature(bare)}")
    lines = textwrap.fill(text, 88, subsequent_indent="    ", break_on_hyphens=False)
    return f"```text\n{lines}\n```"


def _markdown(docstring: str) -> list[str]:
    opening, *rest = re.split(r"^([A-Z][a-z]+):\n", inspect.cleandoc(docstring), flags=re.MULTILINE)
    parts = [opening.strip()]
    for heading, indented in zip(rest[::2], rest[1::2], strict=True):
        body = textwrap.dedent(indented).strip()
        if heading == "Examples":
            parts.append(f"```pycon\n{body}\n```")
        elif heading in ("Args", "Attributes"):
            rows = [f"| {'Argument' if heading == 'Args' else 'Attribute'} | Meaning |\n|---|---|"]
            for entry in re.split(r"\n(?=\S)", body):
                keys, _, text = " ".join(entry.split()).replace("|", "\\|").partition(": ")
                rows.append(f"| `{keys.replace(', ', '`, `')}` | {text[:1].upper()}{text[1:]} |")
            parts.append("\n".join(rows))
        else:
            parts.append(f"**{heading}:** {' '.join(body.split())}")
    return parts


def _commands() -> list[str]:
    from optiresp.cli.commands import app

    parts = [COMMANDS]
    for name, command in typer.main.get_command(app).commands.items():  # type: ignore[attr-defined]
        rows, usage = [], f"optiresp {name}"
        for each in command.params:
            if each.param_type_name == "argument":
                shown = each.metavar + "..." * (each.nargs < 0)
                usage += f" {shown}"
            else:
                value = "" if each.is_flag else f" {each.metavar or each.name.upper()}"
                shown = ", ".join(each.opts) + value
            rows.append(f"| `{shown.replace('|', ' or ')}` | {each.help} |")
        table = "\n".join(["| Argument | Meaning |", "|---|---|", *rows])
        parts += [f"## {name}", " ".join(command.help.split()), f"`{usage}`", table]
    return parts


if __name__ == "__main__":
    from optiresp.cli import catalogue

    for path, text in (pages() | {catalogue._INDEX: catalogue._index_text()}).items():
        path.parent.mkdir(exist_ok=True)
        path.write_text(text, encoding="utf-8")
