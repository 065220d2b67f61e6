"""What can only be seen from a new interpreter."""

import json
import os
import subprocess
import sys

import pytest

from optiresp.search import OPTIMISERS

SCRIPT = """
import json, sys, warnings
from optiresp import Choice, Float, Int, optimise
from optiresp.search import OPTIMISERS

warnings.simplefilter("ignore")
space = {"kind": Choice(["a", "b", "c"]), "x": Float(0, 1), "y": Float(0, 1), "n": Int(1, 9)}
space |= {name: Float(0, 1, when={"kind": ["a", "b"]}) for name in ("u", "v", "w")}

def history(name):
    calls = []
    loss = lambda params: calls.append(params) or params["x"] * params.get("u", 0.5)
    optimise(loss, space, name, evaluations=24)
    return calls

history("slno")
report = {"for_a_metaheuristic": list(sys.modules)}
report["histories"] = {name: history(name) for name in OPTIMISERS.built_in}
if len(sys.argv) > 1:
    from optiresp.search import *
report["for_everything"] = list(sys.modules)
print(json.dumps(report))
"""


def launch(hash_seed, *arguments):
    environment = os.environ | {"PYTHONHASHSEED": hash_seed}
    command = [sys.executable, "-c", SCRIPT, *arguments]
    return json.loads(subprocess.check_output(command, env=environment))


@pytest.fixture(scope="module")
def report():
    return launch("1", "import-everything")


def test_search_loads_no_audio_network_or_tracking_library(report):
    assert "optiresp.search._bridges.search_cv" in report["for_everything"]
    assert not {"tensorflow", "keras", "librosa", "mlflow"} & set(report["for_everything"])


def test_a_metaheuristic_needs_only_numpy(report):
    assert not {"optuna", "sklearn", "scipy", "pandas"} & set(report["for_a_metaheuristic"])


def test_every_optimiser_repeats_itself_in_another_process(report):
    """Resuming a study depends on this. Python orders a set of names anew in each process."""
    assert report["histories"].keys() == OPTIMISERS.built_in.keys()
    assert launch("2")["histories"] == report["histories"]
