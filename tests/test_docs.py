"""The manual's examples run, and its links lead somewhere.

Each page is followed from top to bottom, in a folder that holds only the practice data.

- A block whose first line is `# NAME.py` or `# NAME.yaml` is saved as that file, and one that
  begins `# add to NAME.yaml` is added to it. Every saved study is run.
- Python blocks share one namespace. A comment after a `print` is what it must print, with `...`
  for any text.
- In tutorials and recipes, the `optiresp` commands are run. Elsewhere they are only parsed.
- A line `<!-- not run -->` above a block leaves it out.

Budgets and data are cut to keep this quick. `OPTIRESP_DOCS=full` cuts nothing, and runs the
slow pages too.
"""

import ast
import doctest
import inspect
import os
import re
import runpy
import shlex
import shutil
from contextlib import chdir
from pathlib import Path

import pytest
import typer
import yaml

from docs.examples import BLOCK, examples, save
from optiresp.cli.commands import app
from optiresp.study.file.loading import load_study
from optiresp.study.file.schema import MethodEntry, Study
from optiresp.study.plan.planner import make_plan
from tests.notebooks.workers import InThisProcess

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
TUTORIALS = {"first-study", "own-data", "reproduce"}
FULL = os.environ.get("OPTIRESP_DOCS") == "full"
# These pages' studies are checked and not run: the first set's unless FULL, the second's always.
SLOW = {"own-data", "reproduce", "keras", "gallery"}
NEED_REAL_DATA = {"clinic", "clinical-report", "autotune", "tuning", "best", "odec"}
SIZE = 36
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


def commands_in(text):
    lines = re.findall(r"^(?: {4})?optiresp (?=[a-z])([^|\n]*)$", text.replace("\\\n", " "), re.M)
    return [shlex.split(line, comments=True) for line in lines if line.count("'") % 2 == 0]


def made_small(name, exports):
    """Flags that cut a study's budget, and leave what it does."""
    study = load_study(name).study
    changes = {"tracking.enabled": False, "repeats": 1, "evaluations": 4}
    if study.data is not None:
        changes |= {"folds": 2, "export": exports}
        if "synthetic" in str(study.data):
            changes["data.size"] = SIZE
    if name == "paper.yaml":
        changes["problems"] = "{name: cec2017, dimension: 10, functions: [1]}"
    for place, method in enumerate(study.methods):
        if "evaluations" in method.model_fields_set:
            changes[f"methods.{place}.evaluations"] = 4
    return [word for key, value in changes.items() for word in ("--set", f"{key}={value}")]


@pytest.fixture(scope="module")
def practice_data(tmp_path_factory):
    with chdir(folder := tmp_path_factory.mktemp("practice")):
        for _, code in examples(ROOT / "docs/practice-data.md"):
            runpy.run_path(save(code))
    return folder


@pytest.fixture
def command(optiresp, monkeypatch):
    if not FULL:
        for module in ("workflow", "study.assessment", "cli.feature_table"):
            monkeypatch.setattr(f"optiresp.{module}.open_workers", lambda **_: InThisProcess())

    def call(name, *arguments, exports=False):
        if not FULL:
            # `check` only times what `run` does, and the shipped studies have tests of their own.
            if name == "check" or (name == "run" and "." not in arguments[0]):
                return
            if name == "run":
                arguments = (arguments[0], *made_small(arguments[0], exports), *arguments[1:])
            elif any(word.startswith("synthetic") for word in arguments):
                arguments += ("--set", f"data.size={SIZE}")
        ended = optiresp(name, *arguments)
        assert ended.status == 0, ended.err

    return call


@pytest.mark.parametrize("page", [p for p in PAGES if any(examples(p))], ids=lambda page: page.stem)
def test_the_examples_run(page, command, practice_data):
    text, namespace, unrun = page.read_text(), {"__name__": "example"}, set()
    if "practice-data.md" in text and page != PAGES[0]:
        shutil.copytree(practice_data, ".", dirs_exist_ok=True)
    runs = page.stem not in NEED_REAL_DATA and (FULL or page.stem not in SLOW)
    followed = runs and (page.stem in TUTORIALS or page.parent.name == "recipes")
    exports = bool(re.search("optiresp (predict|evaluate)", text))
    for language, code in examples(page):
        if saved := save(code):
            unrun |= {saved} if language == "yaml" else set()
        elif language == "python":
            run_example(code, namespace)
        elif language == "yaml":
            assert isinstance(yaml.safe_load(code), dict | list)
        elif language == "sh" and followed:
            for words in commands_in(code):
                command(*words, exports=exports)
                unrun -= set(words) if words[0] == "run" else set()
    for study in sorted(unrun):
        if runs:
            command("run", study)
        elif page.stem in NEED_REAL_DATA:
            assert load_study(study).study.data
        else:
            assert make_plan(load_study(study)).methods


@each_page
def test_the_commands_parse(page):
    commands = typer.main.get_command(app).commands
    for name, *arguments in commands_in(page.read_text()):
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
