import logging

import pytest
from hypothesis import given
from hypothesis import strategies as st

from optiresp._support import addresses
from optiresp._support.addresses import protect, redact


@pytest.fixture(autouse=True)
def no_known_secrets(monkeypatch):
    monkeypatch.setattr(addresses, "_known", set())


@pytest.mark.parametrize(
    ("address", "shown"),
    [
        ("postgresql://me:s3cret@db:5432/runs", "postgresql://me:***@db:5432/runs"),
        ("at 'http://me:p@ss/w#rd@host' it failed", "at 'http://me:***@host' it failed"),
        ("redis://:s3cret@host", "redis://:***@host"),
        ("https://t0ken@host/path", "https://***@host/path"),
        ("me:s3cret@host:8786", "me:***@host:8786"),
        ("mssql://db/runs?user=me&password=s3cret&x=1", "mssql://db/runs?user=me&password=***&x=1"),
        ("http://a:b@one and tcp://c:d@two", "http://a:***@one and tcp://c:***@two"),
    ],
)
def test_a_password_is_hidden(address, shown):
    assert redact(address) == shown
    assert redact(shown) == shown


@pytest.mark.parametrize(
    "text",
    [
        "tcp://127.0.0.1:8786",
        "sqlite:///mlflow.db",
        "http://host:5000/files/cough.wav@0.5-1.5",
        "write to me@example.org: soon",
        "my_file.py:loss",
    ],
)
def test_other_text_is_left_alone(text):
    assert redact(text) == text


@given(st.text("ABC123:/@#?%&=+!", min_size=1))
def test_nothing_of_a_password_is_left_whatever_it_holds(password):
    assert redact(f"no way to tcp://me:X{password}@host:1.") == "no way to tcp://me:***@host:1."


def test_a_protected_password_is_hidden_out_of_context_and_in_every_log(caplog):
    protect("http://me:hunter%2F22@host")
    assert redact("invalid port: 'hunter/22'") == "invalid port: '***'"
    try:
        raise ValueError("hunter%2F22")
    except ValueError:
        logging.getLogger("any.library").exception("cannot use %s", "hunter/22")
    assert "cannot use ***" in caplog.text
    assert "ValueError: ***" in caplog.text
    assert "hunter" not in caplog.text
