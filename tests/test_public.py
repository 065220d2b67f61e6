"""Every public name is in the reference, describes its arguments, and has an example that holds."""

import contextlib
import doctest
import inspect
import re
from importlib import import_module
from pathlib import Path
from pkgutil import resolve_name

import pytest

from docs.write_reference import PUBLIC, pages

ROOT = Path(__file__).parents[1]
REFERENCE = (ROOT / "docs/reference.md").read_text()
LISTED = {name: resolve_name(name) for names in PUBLIC.values() for name in names}
# A method's example is that of the function which returns its object.
OWN = {name: found for name, found in LISTED.items() if "." not in found.__qualname__}
WHOLLY_PUBLIC = ["optiresp", "optiresp.search", "optiresp.features", "optiresp.models"]


def described(docstring):
    """The names in `name: text` and `one, two: text`, under Args or Attributes."""
    sections = re.findall(r"^(?:Args|Attributes):\n((?: +.*\n?)+)", docstring, re.MULTILINE)
    entries = re.findall(r"^ {4}([\w*, ]+):", "".join(sections), re.MULTILINE)
    return set(re.findall(r"\w+", " ".join(entries)))


def arguments(found):
    if inspect.isclass(found) and not inspect.isfunction(found.__init__):
        return {"args"}  # a plain exception
    return set(inspect.signature(found).parameters) - {"self"}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """One for all, so that the examples which run the same study train it once."""
    return tmp_path_factory.mktemp("examples")


def test_the_written_reference_is_current():
    written = pages()
    stale = [path.name for path, text in written.items() if path.read_text("utf-8") != text]
    assert stale == [], "run: python -m docs.write_reference"
    assert set(ROOT.glob("docs/api/*")) <= set(written)


@pytest.mark.parametrize("package", WHOLLY_PUBLIC)
def test_the_reference_has_every_exported_name(package):
    module = import_module(package)
    missing = [
        name
        for name in module.__all__
        if getattr(module, name) not in LISTED.values() and f"`{package}.{name}`" not in REFERENCE
    ]
    assert missing == []


@pytest.mark.parametrize("name", LISTED)
def test_the_docstring_describes_every_argument(name):
    assert arguments(LISTED[name]) - described(inspect.cleandoc(LISTED[name].__doc__)) == set()


@pytest.mark.parametrize("name", OWN)
def test_the_examples_give_what_they_show(name, folder):
    found, failures = OWN[name], []
    # A reader has imported the one name, and none of its module's own imports.
    tests = doctest.DocTestFinder().find(found, name, globs={found.__name__: found})
    assert any(each.want for test in tests if test.name == name for each in test.examples)
    runner = doctest.DocTestRunner(
        False, optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    )
    with contextlib.chdir(folder):
        for test in tests:
            runner.run(test, out=failures.append)
    assert not failures, "".join(failures)
