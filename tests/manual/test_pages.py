"""The manual's links lead somewhere, and it says what the product does."""

import ast
import re

import pytest
import typer

import optiresp
from docs.examples import BLOCK
from optiresp.cli.commands import app
from optiresp.study.file.loading import load_study
from optiresp.study.file.schema import MethodEntry, Study
from tests.manual.pages import PAGES, ROOT, commands_in

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)


def prose(page):
    return BLOCK.sub("", page.read_text())


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
def test_the_commands_parse(page):
    commands = typer.main.get_command(app).commands
    for _, name, *arguments in commands_in(page.read_text()):
        if name not in commands:  # a sentence that starts with the project's name
            assert not any(word.startswith("--") for word in arguments), arguments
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
    listed = [page for page in PAGES[1:] if page.parent.name != "api"]
    assert [page for page in listed if f"({page.relative_to(ROOT)})" not in readme] == []


def test_the_faq_quotes_messages_that_the_product_has():
    texts = [
        node.value
        for file in ROOT.glob("optiresp/**/*.py")
        for node in ast.walk(ast.parse(file.read_text()))
        if isinstance(node, ast.Constant) and isinstance(node.value, str)
    ]
    quoted = re.findall(r'^### "(.*)"$', (ROOT / "docs/faq.md").read_text(), re.MULTILINE)
    assert quoted
    assert [words for words in quoted if not any(words in text for text in texts)] == []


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


@each_page
def test_only_the_page_on_upgrading_speaks_of_earlier_releases(page):
    # The architecture says where the samples of each release's folders are kept.
    if page.stem not in ("upgrading", "architecture"):
        assert not re.findall(r"\b0\.[12]\.0\b", page.read_text())


def test_the_citation_names_this_version():
    assert f"\nversion: {optiresp.__version__}\n" in (ROOT / "CITATION.cff").read_text()
