import json
import os
import shutil

import pytest
import skops.io
from sklearn.preprocessing import FunctionTransformer

from optiresp.errors import InputError
from optiresp.study.exported import ExportedModel
from tests.stored.test_format_1 import STORED


@pytest.fixture
def model(tmp_path):
    return shutil.copytree(STORED / "results/classifier/model", tmp_path / "model")


def test_a_function_hidden_in_the_pipeline_is_refused(model):
    skops.io.dump([FunctionTransformer(os.getcwd)], model / "pipelines.skops")
    with pytest.raises(InputError, match=r"getcwd.*--trust"):
        ExportedModel(model)


@pytest.mark.parametrize("file", ["pipelines.skops", "model.json"])
def test_a_damaged_file_is_named(model, file):
    (model / file).write_bytes((model / file).read_bytes()[:100])
    with pytest.raises(InputError, match=f"{file}' is damaged"):
        ExportedModel(model)


def test_a_later_format_asks_for_an_upgrade(model):
    about = json.loads((model / "model.json").read_text())
    (model / "model.json").write_text(json.dumps(about | {"format_version": 99}))
    with pytest.raises(InputError, match="Upgrade optiresp"):
        ExportedModel(model)
