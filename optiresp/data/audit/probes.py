"""What the audit learns from each file, kept on disk by the file's content."""

import hashlib
import json
import sqlite3
import time
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from optiresp._support.storage import cache_folder
from optiresp.data import audio
from optiresp.data.audit import near_copies
from optiresp.data.threads import Progress, each

# Raise this whenever decoding, its limits or the landmarks change.
VERSION = 3


class Probe(NamedTuple):
    """`problem` is the reason that a file is unusable, or empty."""

    problem: str
    rate: int = 0
    seconds: float = 0.0
    landmarks: bytes = b""
    cancels: bool = False  # whether the channels cancel, so that only the first is used


class Prober:
    """Digests and decodes files on all cores. Only a file a thread is ever in memory."""

    def __init__(self, workers: int | None, progress: Progress) -> None:
        self.workers, self.progress = workers, progress
        self.memory = _Memory()

    def close(self) -> None:
        self.memory.close()

    def digests(self, paths: Iterable[Path]) -> dict[Path, str | audio.AudioError]:
        """The digest of each file's bytes. An untouched file is not read again."""
        found: dict[Path, str | audio.AudioError] = {}
        stamps = {}
        for path in paths:
            try:
                stamps[path] = _stamp(path)
            except audio.AudioError as error:
                found[path] = error
        known = self.memory.recall("digests", [stamp for stamp in stamps.values() if stamp])
        found |= {path: known[stamp][0] for path, stamp in stamps.items() if stamp in known}
        new = [path for path in stamps if path not in found]
        for path, digest in each(_digest, new, "Reading files", self.workers, self.progress):
            found[path] = digest
            if isinstance(digest, str) and stamps[path]:
                self.memory.keep("digests", stamps[path], digest)
        return found

    def probes(self, paths: Mapping[str, Path]) -> dict[str, Probe]:
        """The probe of each digest, given a file that has it."""
        found = {key: Probe(*row) for key, row in self.memory.recall("probes", paths).items()}
        new = [digest for digest in paths if digest not in found]
        for digest, probe in each(
            lambda key: _probe(paths[key]), new, "Checking audio", self.workers, self.progress
        ):
            found[digest] = probe
            if not probe.problem.startswith(("missing file", "cannot be opened")):
                self.memory.keep("probes", digest, *probe)
        return found

    def near_copies(self, probes: Mapping[str, Probe]) -> list[tuple[str, str]]:
        """Pairs of digests whose recordings are near-copies."""
        digests = sorted(probes)
        key = hashlib.sha256("".join(digests).encode()).hexdigest()
        if known := self.memory.recall("pairs", [key]):
            pairs = json.loads(known[key][0])
        else:
            pairs = near_copies.find([probes[digest].landmarks for digest in digests])
            self.memory.keep("pairs", key, json.dumps(pairs))
        return [(digests[first], digests[second]) for first, second in pairs]


def _stamp(path: Path) -> str:
    """What changes when the file does; empty if it is so new that a change could go unseen."""
    try:
        status = path.stat()
    except OSError as error:
        raise audio.unreadable(error) from None
    if status.st_mode & 0o170000 != 0o100000:
        raise audio.AudioError("cannot be opened: it is not a file")
    audio.check_size(status.st_size)
    # Some file systems keep times to the nearest two seconds.
    if abs(time.time() - status.st_ctime) < 2:
        return ""
    return f"{str(path)!a} {status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"


def _digest(path: Path) -> str | audio.AudioError:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()[:32]
    except OSError as error:
        return audio.unreadable(error)


def _probe(path: Path) -> Probe:
    try:
        signal, rate = decoded = audio.decode(path)
    except audio.AudioError as error:
        return Probe(str(error))
    cancels = getattr(decoded, "cancels", False)
    return Probe("", rate, len(signal) / rate, near_copies.landmarks(signal, rate), cancels)


class _Memory:
    """Rows by key in SQLite. A cache that cannot be used only makes the audit slower."""

    _SCHEMA = """
        CREATE TABLE IF NOT EXISTS digests (key TEXT PRIMARY KEY, digest);
        CREATE TABLE IF NOT EXISTS probes
            (key TEXT PRIMARY KEY, problem, rate, seconds, landmarks, cancels);
        CREATE TABLE IF NOT EXISTS pairs (key TEXT PRIMARY KEY, pairs);
    """

    def __init__(self) -> None:
        self.unsaved: list[tuple[str, tuple[Any, ...]]] = []
        self.saved_at = time.monotonic()
        try:
            self.path: Path | None = cache_folder("audit") / f"audit-{VERSION}.sqlite"
            self.database = sqlite3.connect(self.path, timeout=30)
        except (OSError, sqlite3.Error):
            self.path, self.database = None, sqlite3.connect(":memory:")
        try:
            self.database.executescript(self._SCHEMA)
        except sqlite3.Error as error:
            self._give_up(error)

    def recall(self, table: str, keys: Iterable[str]) -> dict[str, tuple[Any, ...]]:
        self._save()
        wanted = list(keys)
        rows: dict[str, tuple[Any, ...]] = {}
        try:
            for first in range(0, len(wanted), 900):
                batch = wanted[first : first + 900]
                query = f"SELECT * FROM {table} WHERE key IN ({','.join('?' * len(batch))})"
                rows |= {row[0]: row[1:] for row in self.database.execute(query, batch)}
        except sqlite3.Error as error:
            self._give_up(error)
        return rows

    def keep(self, table: str, *row: Any) -> None:
        self.unsaved.append((table, row))
        if time.monotonic() - self.saved_at > 2:
            self._save()

    def close(self) -> None:
        self._save()
        self.database.close()

    def _save(self) -> None:
        try:
            with self.database:
                for table, row in self.unsaved:
                    marks = ",".join("?" * len(row))
                    self.database.execute(f"INSERT OR REPLACE INTO {table} VALUES ({marks})", row)
        except sqlite3.Error as error:
            self._give_up(error)
        self.unsaved, self.saved_at = [], time.monotonic()

    def _give_up(self, error: sqlite3.Error) -> None:
        self.database.close()
        # A locked or read-only file is whole; a damaged one is removed, to be built again.
        if self.path and not isinstance(error, sqlite3.OperationalError):
            with suppress(OSError):
                self.path.unlink()
        self.database = sqlite3.connect(":memory:")
        self.database.executescript(self._SCHEMA)
