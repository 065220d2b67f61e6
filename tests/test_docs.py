"""The manual's examples run, and its links lead somewhere.

A page's Python blocks share one namespace and an empty folder. A block whose first line is a
file's name is saved as that file, and a YAML file is then loaded as a study. A comment after a
`print` is what it must print, with `...` for any text. A line `<!-- not run -->` above a block
leaves it out.
"""

import doctest
import inspect
import re
import shlex
from pathlib import Path

import pytest
import typer

from optiresp.cli.commands import app
from optiresp.study.file.loading import load_study
from optiresp.study.file.schema import MethodEntry, Study
from optiresp.study.plan.planner import make_plan

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
BLOCK = re.compile(r"(<!-- not run -->\n)?```(\w*)\n(.*?)```", re.DOTALL)
FILE = re.compile(r"# ([\w-]+\.(?:py|yaml))\n")
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)


def prose(page):
    return BLOCK.sub("", page.read_text())


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def run_example(code, namespace):
    def checked_print(*values):
        line = code.splitlines()[inspect.currentframe().f_back.f_lineno - 1]
        shown, printed = line.partition("  # ")[2], " ".join(map(str, values))
        if shown:
            assert doctest.OutputChecker().check_output(shown, printed, doctest.ELLIPSIS), printed

    namespace["print"] = checked_print
    exec(compile(code, "example", "exec"), namespace)


def test_an_example_that_shows_the_wrong_output_fails():
    run_example("print(1 + 1, 'apples')  # 2 ap...", {})
    with pytest.raises(AssertionError, match="2 apples"):
        run_example("print(1 + 1, 'apples')  # 3 apples", {})


@each_page
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "example"}
    for skipped, language, code in BLOCK.findall(page.read_text()):
        if skipped:
            continue
        if named := FILE.match(code):
            Path(named[1]).write_text(code)
            if language == "yaml":
                assert make_plan(load_study(named[1])).methods
        elif language == "python":
            run_example(code, namespace)


@each_page
def test_the_commands_parse(page):
    commands = typer.main.get_command(app).commands
    text = page.read_text().replace("\\\n", " ")
    for line in re.findall(r"^(?: {4})?optiresp (?=[a-z])([^|\n]*)$", text, re.MULTILINE):
        name, *arguments = shlex.split(line, comments=True)
        if name not in commands:  # a sentence that starts with the project's name
            assert not any(word.startswith("--") for word in arguments), line
            continue
        given = commands[name].make_context(name, arguments).params
        if name in ("run", "check") and "." not in given["study"]:
            study = load_study(given["study"], settings=given["settings"], quick=given["quick"])
            assert study.study.name == given["study"]


@each_page
def test_the_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page)):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        assert not anchor or anchor in anchors(linked), f"{target}#{anchor}"


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text()
    assert [page for page in PAGES[1:] if f"({page.relative_to(ROOT)})" not in readme] == []


def test_the_reference_names_every_key():
    reference = (ROOT / "docs/study-file.md").read_text()
    keys = {*Study.model_fields, *MethodEntry.model_fields}
    assert [key for key in keys if f"`{key}`" not in reference] == []


def test_the_reference_states_the_limits_that_are_enforced():
    reference = (ROOT / "docs/study-file.md").read_text()
    for key, field in Study.model_fields.items():
        for most in (rule.le for rule in field.metadata if hasattr(rule, "le")):
            assert re.search(rf"`{key}`[^|\n]*\| {most:,} \|", reference), key


@each_page
def test_nothing_is_installed_by_a_name_that_no_index_has(page):
    assert not re.search(r"pip install .?optiresp", page.read_text())
