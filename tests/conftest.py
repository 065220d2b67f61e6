import os
from pathlib import Path

import pytest
from hypothesis import settings

pytest_plugins = ["tests.commands"]

settings.register_profile("seeded", derandomize=True, max_examples=25, deadline=None, database=None)
settings.load_profile("seeded")

# Tests run a process a core; more threads would only fight each other.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ.setdefault(variable, "1")
# Two processes that compile librosa's functions at once can leave a cache that crashes a third.
_PROCESS = os.environ.get("PYTEST_XDIST_WORKER", "main")
os.environ["NUMBA_CACHE_DIR"] = str(Path(__file__).parents[1] / ".pytest_cache/numba" / _PROCESS)
os.environ.setdefault("MLFLOW_DISABLE_TELEMETRY", "true")
os.environ.pop("MLFLOW_TRACKING_URI", None)
# No test may fetch the real archive.
os.environ["OPTIRESP_COVID19_COUGH_URL"] = "none:"


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    """Tests never read or fill the user's own cache."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("OPTIRESP_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="session")
def real_data():
    """The folder that holds covid19-cough/, sprsound/, coswara/ and coughvid/."""
    if not os.environ.get("OPTIRESP_DATA"):
        pytest.skip("OPTIRESP_DATA is not set")
    return Path(os.environ["OPTIRESP_DATA"]).resolve()
