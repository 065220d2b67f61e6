"""Keeping the passwords in tracking and scheduler addresses out of everything that is written."""

import logging
import re
from contextlib import suppress
from functools import cache
from typing import Any
from urllib.parse import quote, unquote

HIDDEN = "***"

# Greedy up to the last @ of the word, since people paste passwords that hold @, / or # unescaped.
_USER_AND_PASSWORD = re.compile(r"(://[^\s:/]*:)(?!\d+/\S*/[^\s/]*@)(\S+)(?=@)")
_TOKEN_AS_USER = re.compile(r"(://)([^\s:/]+)(?=@[^\s@]*(?:\s|$))")
_WITHOUT_SCHEME = re.compile(r"((?<!\S)['\"]?[\w.-]+:)(?!//)(\S+)(?=@[\w.\[\]:-]+:\d)")
_IN_QUERY = re.compile(
    r"((?:[?&;]|%3B)[\w.-]*(?:password|passwd|pwd|token|secret|key|sig|signature|credential)s?"
    r"(?:=|%3D))([^\s&;'\"]+)",
    re.IGNORECASE,
)
_PATTERNS = (_USER_AND_PASSWORD, _TOKEN_AS_USER, _WITHOUT_SCHEME, _IN_QUERY)

# Libraries quote pieces of an address ("invalid port: 'secret@host'"), which no pattern can know.
_known: set[str] = set()
_SHORTEST_KNOWN = 4  # hiding every "1" or "abc" in a message would garble it


def redact(text: str) -> str:
    """`text` with the password or token of every address in it replaced by `***`."""
    for secret in sorted(_known, key=len, reverse=True):
        text = text.replace(secret, HIDDEN)
    for pattern in _PATTERNS:
        text = pattern.sub(rf"\g<1>{HIDDEN}", text)
    return text


def protect(address: str) -> None:
    """Hide this address's password from all logs, and have `redact` know it out of context."""
    secrets = [match[2] for pattern in _PATTERNS for match in pattern.finditer(address)]
    user_part = address.split("://")[-1].rpartition("@")[0]
    secrets.append(user_part.partition(":")[2])
    for secret in secrets:
        # A parser that stops at an unescaped / or # quotes only the piece before it.
        forms = {secret, unquote(secret), quote(secret, safe=""), re.split("[/?#]", secret)[0]}
        _known.update(form for form in forms if len(form) >= _SHORTEST_KNOWN)
    if any(secrets):
        _redact_logs()


@cache
def _redact_logs() -> None:
    """From now on, no library's logger can write a secret: they log from threads of their own."""
    make_record = logging.getLogRecordFactory()

    def make_redacted(*args: Any, **kwargs: Any) -> logging.LogRecord:
        record = make_record(*args, **kwargs)
        with suppress(TypeError, ValueError):  # a malformed call is for its handler to report
            message = record.getMessage()
            if (hidden := redact(message)) != message:
                record.msg, record.args = hidden, ()
        if isinstance(record.exc_info, tuple):
            trace = logging.Formatter().formatException(record.exc_info)
            if (hidden := redact(trace)) != trace:
                record.exc_info, record.exc_text = None, hidden
        return record

    logging.setLogRecordFactory(make_redacted)
