import pickle
import subprocess
import sys
from importlib.metadata import EntryPoint

import numpy as np
import pytest

from optiresp.errors import InputError
from optiresp.features import FEATURE_SETS, feature_set

USER_FILE = """
from dataclasses import dataclass
import numpy as np
from optiresp.features import FeatureSet, setting

@dataclass(frozen=True, kw_only=True)
class Quantile(FeatureSet):
    share: float = setting(0.5, low=0, high=1)
    of: str = setting("samples", choices=("samples", "magnitudes"))

    def columns(self):
        return ["quantile"]

    def extract(self, signal):
        return [np.quantile(signal if self.of == "samples" else abs(signal), self.share)]

class Ragged(Quantile):
    def extract(self, signal):
        return signal

class Unrelated: ...

def level(signal, rate, gain=1):
    return {"peak": gain * signal.max(), "seconds": len(signal) / rate}

def a_list(signal, rate): return [1.0]
def a_vector(signal, rate): return {"all": signal}
def broken(signal, rate): return 1 / 0
def shifting(signal, rate): return {f"n{len(signal)}": 1}
def undefined(signal, rate): return {"fine": 1, "ratio": float("nan")}
"""
RAMP = np.arange(5.0)


@pytest.fixture
def user_file(tmp_path):
    (tmp_path / "mine.py").write_text(USER_FILE)
    return tmp_path / "mine.py"


@pytest.mark.parametrize(
    ("name", "settings", "message"),
    [
        ("mfc", {}, "Did you mean 'mfcc'"),
        ("odec", {"dept": 2}, "no setting 'dept'. Did you mean 'depth'"),
        ("odec", {"depth": 0}, "'depth' must be a whole number from 1 to 32; got 0"),
        ("odec", {"depth": 1.5}, "whole number"),
        ("odec", {"depth": True}, "whole number"),
        ("odec", {"rate": "8k"}, "'rate' must be a whole number"),
        ("odec", {"rate": 8}, "from 2000"),
        ("odec", {"silence_db": float("nan")}, "must be a number"),
        ("scalogram", {"log": "yes"}, "true or false"),
    ],
)
def test_bad_settings_name_the_cause(name, settings, message):
    with pytest.raises(InputError, match=message):
        feature_set(name, **settings)


def test_keys_differ_by_set_and_not_by_how_a_number_is_written():
    names = [*FEATURE_SETS.built_in.keys() - {"librosa", "resnet18"}, "librosa:mfcc", "rms"]
    assert len({feature_set(name).key() for name in names}) == len(names)
    assert feature_set("odec", rate=8e3, silence_db=60).key() == feature_set("ODEC").key()


def test_a_users_function_takes_the_rate_and_its_own_settings(user_file):
    features = feature_set(f"{user_file}:level", rate=4000, gain=2)
    assert list(features.get_feature_names_out()) == ["peak", "seconds"]
    assert features(RAMP) == pytest.approx([8, 5 / 4000])
    assert features.key() != feature_set(f"{user_file}:level", rate=4000, gain=3).key()


def test_a_users_class_has_its_settings_checked(user_file):
    assert feature_set(f"{user_file}:Quantile", share=0.25)(RAMP) == [1]
    with pytest.raises(InputError, match="Did you mean 'magnitudes'"):
        feature_set(f"{user_file}:Quantile", of="magnitude")


@pytest.mark.parametrize("name", ["level", "Quantile"])
def test_editing_a_users_file_changes_the_key(user_file, name):
    before = feature_set(f"{user_file}:{name}").key()
    assert feature_set(f"{user_file}:{name}").key() == before
    user_file.write_text(USER_FILE + "\n# edited")
    assert feature_set(f"{user_file}:{name}").key() != before


def test_editing_a_users_module_changes_the_key(user_file, monkeypatch):
    module = user_file.rename(user_file.with_name("my_feature_module.py"))
    monkeypatch.syspath_prepend(module.parent)
    before = feature_set("my_feature_module:level").key()
    module.write_text(USER_FILE + "\n# edited")
    assert feature_set("my_feature_module:level").key() != before


def test_a_users_sets_reach_another_process(user_file):
    sets = [feature_set(f"{user_file}:Quantile", share=1), feature_set(f"{user_file}:level")]
    script = "import pickle, sys; print([int(f([0, 7])[0]) for f in pickle.load(sys.stdin.buffer)])"
    output = subprocess.check_output([sys.executable, "-c", script], input=pickle.dumps(sets))
    assert output.strip() == b"[7, 7]"


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("Unrelated", "is not a feature set"),
        ("a_list", "must return {name: number}.*got list"),
        ("a_vector", "'all' is ndarray"),
        ("broken", "two seconds of noise.*ZeroDivisionError"),
        ("shifting", "the same names for every clip"),
        ("undefined", "'ratio' is not finite"),
        ("Ragged", r"must give shape \(1,\) for every clip; got \(5,\)"),
    ],
)
def test_a_users_mistake_is_explained(user_file, name, message):
    with pytest.raises(InputError, match=message):
        feature_set(f"{user_file}:{name}")(RAMP)


def test_an_installed_package_adds_a_set_through_its_entry_point(monkeypatch):
    point = EntryPoint("theirs", "optiresp.features._papers.lpcc:Lpcc", "optiresp.features")
    monkeypatch.setattr(
        "optiresp._support.registry.entry_points",
        lambda group: [point] if group == point.group else [],
    )
    assert "theirs" in FEATURE_SETS.names()
    assert feature_set("theirs", coefficients=4).shape == (8,)
