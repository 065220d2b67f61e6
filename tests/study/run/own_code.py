"""A user's file for these tests. Each call leaves a line in calls.log, in the working folder."""

import json
import math
import os
import signal
import time
from pathlib import Path


def note(params):
    """Log a call. If there is a file `hang-from`, calls hang once the log has that many bytes."""
    with Path("calls.log").open("a") as log:
        log.write(json.dumps({"pid": os.getpid(), "params": params}) + "\n")
        size = log.tell()
    gate = Path("hang-from")
    if gate.exists() and size >= int(gate.read_text()):
        Path(f"hanging-{os.getpid()}").touch()
        while gate.exists():
            time.sleep(0.02)


def loss(params):
    note(params)
    time.sleep(0.002)  # so that a signal can land between two given trials
    if params["units"] % 11 == 0:
        raise ArithmeticError("a multiple of eleven")
    value = (math.log10(params["rate"]) + 2) ** 2 + abs(params["units"] - 90) / 100
    return value + (params["kind"] == "dnn")


def by_epoch(params):
    value = loss(params)
    for epoch in range(1, 5):
        yield value + 1 / epoch


def troubled(params):
    note(params)
    trouble = params["trouble"]
    if trouble == "raise":
        raise ValueError("no such luck")
    if trouble == "hang":
        time.sleep(600)
    if trouble == "die" or (trouble == "die once" and not Path("died").exists()):
        Path("died").touch()
        os.kill(os.getpid(), signal.SIGKILL)
    return math.nan if trouble == "nan" else len(trouble)


def needs_a_file(params):
    note(params)
    return float(Path("needed.txt").read_text()) + params["rate"]


def fills_the_disk(params):
    if params["units"] > 200 and Path("disk-is-full").exists():
        raise OSError(28, "No space left on device")
    return loss(params)


def tells_the_address(params):
    if params["units"] % 2:
        raise ConnectionError(f"cannot reach {os.environ['MLFLOW_TRACKING_URI']}")
    return loss(params)


def tree(max_depth=3, min_samples_leaf=1):
    """A classifier that depends on its seed, and logs each fit."""
    from sklearn.tree import ExtraTreeClassifier

    note({"max_depth": max_depth, "min_samples_leaf": min_samples_leaf})
    return ExtraTreeClassifier(max_depth=max_depth, min_samples_leaf=min_samples_leaf)
