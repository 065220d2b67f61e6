"""The manual's examples run.

Each page is followed from top to bottom, in a folder that holds only the practice data.

- A block whose first line is `# NAME.py` or `# NAME.yaml` is saved as that file, and one that
  begins `# add to NAME.yaml` is added to it. Every saved study is run.
- Python blocks share one namespace. A comment after a `print` is what it must print, with `...`
  for any text.
- In tutorials and recipes, the commands of `optiresp`, `dask`, `mlflow` and `curl` are run, with
  servers on loopback. Elsewhere commands are only parsed, since they need real data.
- A line `<!-- not run: REASON -->` above a block leaves it out.

To keep this quick, budgets and data are cut, `check` is passed over, there are no pretrained
weights, and only the gallery draws its figures. `OPTIRESP_DOCS=full` does none of that.
"""

import doctest
import inspect
import json
import os
import re
import runpy
import shutil
import sys
from contextlib import ExitStack, chdir
from pathlib import Path
from urllib.request import ProxyHandler, Request, build_opener

import pytest
import yaml

from docs.examples import examples, save
from optiresp.report.figures.gallery import charts
from optiresp.study.file.loading import load_study
from tests.manual.pages import PAGES, ROOT, commands_in
from tests.notebooks.workers import InThisProcess
from tests.study.servers import DaskCluster, Server, free_port

TUTORIALS = {"first-study", "own-data", "reproduce"}
FULL = os.environ.get("OPTIRESP_DOCS") == "full"
SIZE = 36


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


def made_small(name, arguments, exports):
    """Flags that cut a study's budget, and leave what it does."""
    study = load_study(name, quick="--quick" in arguments).study
    changes = {"tracking.enabled": False, "repeats": 1, "evaluations": 4}
    if study.data is not None:
        changes |= {"folds": 2, "export": exports}
        if "synthetic" in str(study.data) and "--data" not in arguments:
            changes["data.size"] = SIZE
    if name == "paper.yaml":
        changes["problems"] = "{name: cec2017, dimension: 10, functions: [1]}"
    for place, method in enumerate(study.methods):
        # The gallery's figure of importance needs its 30 trials, which are cheap.
        if "evaluations" in method.model_fields_set and name != "coughs.yaml":
            changes[f"methods.{place}.evaluations"] = 4
    return [word for key, value in changes.items() for word in ("--set", f"{key}={value}")]


def no_hub(*_, **__):
    raise OSError("no network")


class Terminal:
    """Runs a page's commands, with a method for each program."""

    def __init__(self, optiresp, servers, exports):
        self._optiresp, self._servers, self._exports = optiresp, servers, exports
        self.cluster = self.port = self.answer = None

    def optiresp(self, name, *arguments):
        if "--scheduler" in arguments:
            arguments = [self.cluster.address if "HOST" in word else word for word in arguments]
        if not FULL:
            if name == "check":  # it only times what `run` does
                return
            if name == "run":
                study, *rest = arguments
                arguments = (study, *made_small(study, rest, self._exports), *rest)
            elif any(word.startswith("synthetic") for word in arguments):
                arguments += ("--set", f"data.size={SIZE}")
        ended = self._optiresp(name, *arguments)
        assert ended.status == 0, ended.err

    def dask(self, part, *_):
        if part == "scheduler":
            self.cluster = self._servers.enter_context(DaskCluster(Path("dask").resolve()))
        else:
            self.cluster.add_worker()

    def mlflow(self, *arguments):
        *arguments, _ = arguments
        self.port, path = free_port(), [str(Path(sys.executable).parent), os.environ["PATH"]]
        server = Server(Path(), "-m", "mlflow", *arguments, self.port, PATH=os.pathsep.join(path))
        self._servers.enter_context(server).wait_for("Uvicorn running")

    def curl(self, address, *arguments):
        given = dict(zip(arguments[::2], arguments[1::2], strict=True))
        address = address.replace("127.0.0.1:5001", f"127.0.0.1:{self.port}")
        request = Request(address, given["-d"].encode(), dict([given["-H"].split(": ")]))
        with build_opener(ProxyHandler({})).open(request) as reply:
            self.answer = json.load(reply)


@pytest.fixture(scope="module")
def practice_data(tmp_path_factory):
    with chdir(folder := tmp_path_factory.mktemp("practice")):
        for _, code in examples(ROOT / "docs/practice-data.md"):
            runpy.run_path(save(code))
    return folder


@pytest.fixture
def terminal(page, optiresp, monkeypatch):
    text = page.read_text()
    if not FULL:
        monkeypatch.setattr("huggingface_hub.try_to_load_from_cache", lambda *_, **__: None)
        monkeypatch.setattr("huggingface_hub.hf_hub_download", no_hub)
    if FULL or page.stem == "gallery":
        monkeypatch.setattr("optiresp.report.figures.gallery.charts", charts)
    if not FULL and "--scheduler tcp" not in text:
        for module in ("workflow", "study.assessment", "cli.feature_table"):
            monkeypatch.setattr(f"optiresp.{module}.open_workers", lambda **_: InThisProcess())
    exports = "optiresp predict" in text or "optiresp evaluate" in text
    with ExitStack() as servers:
        yield Terminal(optiresp, servers, exports)


@pytest.mark.parametrize("page", [p for p in PAGES if any(examples(p))], ids=lambda page: page.stem)
def test_the_examples_run(page, terminal, practice_data):
    text, namespace, unrun = page.read_text(), {"__name__": "example"}, set()
    if "practice-data.md" in text and page != PAGES[0]:
        shutil.copytree(practice_data, ".", dirs_exist_ok=True)
    followed = page.stem in TUTORIALS or page.parent.name == "recipes"
    for language, code in examples(page):
        if saved := save(code):
            unrun |= {saved} if language == "yaml" else set()
        elif language == "python":
            run_example(code, namespace)
        elif language == "yaml":
            assert isinstance(yaml.safe_load(code), dict | list)
        elif language == "sh" and followed:
            for program, *words in commands_in(code, "optiresp|dask|mlflow|curl"):
                getattr(terminal, program)(*words)
                unrun -= set(words) if words[0] == "run" else set()
    for study in sorted(unrun):
        terminal.optiresp("run", study)
    for study, figure in re.findall(r"\(images/gallery/(\w+)-(.+?)\)", text):
        assert Path("results", study, "figures", figure).exists()
    if "    curl " in text:
        (served,) = terminal.answer["predictions"]
        assert served["p_wheeze"] == pytest.approx(namespace["table"].p_wheeze[0])
