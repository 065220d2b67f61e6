"""A user's folder with a study in it, and `optiresp run` there as a process that can be killed."""

import json
import multiprocessing
import os
import resource
import shutil
import sys
import time
from itertools import count
from pathlib import Path

import numpy as np
import pandas as pd
import yaml

from tests.study.servers import has_ended, wait_until

OBJECTIVE = {
    "objective": "own_code.py:loss",
    "space": {
        "rate": {"type": "float", "low": 1e-4, "high": 1e-1, "log": True},
        "units": {"type": "int", "low": 5, "high": 255},
        "kind": {"type": "choice", "values": ["lstm", "dnn"]},
    },
    "optimisers": ["cmbo", "random"],
    "evaluations": 23,
}
CLASSIFIER = {
    "data": {"path": "table.csv", "positive": "ill"},
    "model": "own_code.py:tree",
    "space": {
        "max_depth": {"type": "int", "low": 1, "high": 4},
        "min_samples_leaf": {"type": "int", "low": 1, "high": 3},
    },
    "optimisers": ["mcmbo", "tpe", "random"],
    "evaluations": 16,
    "folds": 2,
    "export": False,
}


def _command(folder, arguments, log, environment, file_limit):
    os.setpgrp()  # as a shell's job
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    with log.open("wb") as file:
        os.dup2(file.fileno(), 1)
        os.dup2(file.fileno(), 2)
    if file_limit:
        # Python would cache a module's bytecode cut short, and fail on it ever after.
        sys.dont_write_bytecode, os.environ["PYTHONDONTWRITEBYTECODE"] = True, "1"
        resource.setrlimit(resource.RLIMIT_FSIZE, (file_limit, file_limit))
    import optiresp.report
    from optiresp.cli import main

    # Drawing takes longer than all the rest. The launch in test_whole.py leaves nothing out.
    optiresp.report.write_report = optiresp.report.write_tables
    sys.argv = ["optiresp", *arguments]
    main()


class Launch:
    _numbers = count()

    def __init__(self, folder, arguments, environment, file_limit):
        self.log = folder / f"launch-{next(self._numbers)}.log"
        details = (folder, arguments, self.log, os.environ | environment, file_limit)
        self.process = multiprocessing.get_context("forkserver").Process(
            target=_command, args=details
        )
        self.process.start()

    @property
    def output(self):
        return self.log.read_text()

    def wait(self):
        self.process.join(300)
        return self.process.exitcode

    def wait_for(self, condition, pause=0.1):
        while not condition():
            assert self.process.is_alive(), self.output
            time.sleep(pause)

    def signal(self, number):
        """To the whole job, as a terminal sends Ctrl-C. Returns the exit status."""
        os.killpg(self.process.pid, number)
        return self.wait()


class Project:
    def __init__(self, folder, study, **changes):
        folder.mkdir(parents=True, exist_ok=True)
        self.folder, self.out, self.launches = folder, folder / "results" / "mine", []
        self.journal = self.out / "journal.log"
        self.study = {"name": "mine", "tracking": {"enabled": False}, **study}
        self.edit(**changes)
        shutil.copy(Path(__file__).with_name("own_code.py"), folder)
        rng = np.random.default_rng(0)
        ill = np.arange(120) // 2 % 2
        table = pd.DataFrame(rng.normal(size=(120, 4)) + ill[:, None], columns=list("abcd"))
        table = table.assign(subject=np.arange(120) // 2, label=np.where(ill, "ill", "well"))
        table.to_csv(folder / "table.csv", index=False)

    def edit(self, **changes):
        self.study |= changes
        (self.folder / "study.yaml").write_text(yaml.safe_dump(self.study, sort_keys=False))

    def start(self, *flags, workers=1, file_limit=None, **environment):
        arguments = ["run", "study.yaml", "--workers", str(workers), *flags]
        self.launches.append(Launch(self.folder, arguments, environment, file_limit))
        return self.launches[-1]

    def run(self, *flags, status=0, **options):
        """Run to the end, and return what it printed."""
        launch = self.start(*flags, **options)
        assert launch.wait() == status, launch.output
        assert "Traceback" not in launch.output
        return launch.output

    def start_and_hang(self, *flags, after_bytes, workers=1, **options):
        """Returns once every worker is stuck in a trial. `release` lets them go on."""
        for marker in self.folder.glob("hanging-*"):
            marker.unlink()
        (self.folder / "hang-from").write_text(str(after_bytes))
        launch = self.start(*flags, workers=workers, **options)
        launch.wait_for(lambda: len(list(self.folder.glob("hanging-*"))) == workers)
        return launch

    def release(self):
        (self.folder / "hang-from").unlink()

    def close(self):
        for launch in self.launches:
            launch.process.kill()

    @property
    def journal_size(self):
        return self.journal.stat().st_size if self.journal.exists() else 0

    @property
    def calls(self):
        log = self.folder / "calls.log"
        return [json.loads(line) for line in log.read_text().splitlines()] if log.exists() else []

    @property
    def trials(self):
        return pd.read_csv(self.out / "trials.csv")

    @property
    def record(self):
        """The result files as text, times aside."""
        trials = pd.read_csv(self.out / "trials.csv", dtype=str, keep_default_na=False)
        files = [self.out / name for name in ("predictions.csv", "summary.csv")]
        others = {path.name: path.read_text().splitlines() for path in files if path.exists()}
        return {"trials": trials.drop(columns="seconds").to_csv().splitlines(), **others}

    def files_with(self, text):
        files = (path for path in self.folder.rglob("*") if path.is_file())
        return [path for path in files if text.encode() in path.read_bytes()]

    def assert_no_worker_is_left(self):
        workers = {call["pid"] for call in self.calls}
        assert wait_until(lambda: all(map(has_ended, workers)), seconds=30)
