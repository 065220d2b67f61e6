"""covid19-cough by name: one commit's archive, fetched once and checked by its content."""

import hashlib
import json
import os
import re
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from optiresp._support.addresses import redact
from optiresp._support.storage import cache_folder
from optiresp.data.layouts import covid19_cough
from optiresp.data.layouts.base import Listing
from optiresp.data.named.base import NamedSet
from optiresp.data.threads import Progress
from optiresp.data.tree import Tree
from optiresp.errors import InputError

HOME = "https://github.com/covid19-cough/dataset"
COMMIT = "cf494aec6d4f57f201fb22113ca634171f62440f"
CONTENT = "93dcfc8e760cf58e845b803a74cbd0e20a0536870df8940ba514aef684223293"
ADDRESS_VARIABLE = "OPTIRESP_COVID19_COUGH_URL"
MEGABYTES = 21
MOST_BYTES = 200 * 2**20
MOST_MEMBERS = 10_000

# Only these are unpacked. No match can climb out of a folder, whatever the system.
_MEMBER = re.compile(r"(?:[^/]+/)?(metadata\.json|LICENSE|raw/\w[\w-]*\.\w+)", re.ASCII)
_ADVICE = (
    f"Get the set from {HOME} (commit {COMMIT[:7]}), extract it, and give its folder, "
    "as in --data ./covid19-cough."
)


def fetch(progress: Progress) -> Listing:
    from optiresp._support.locks import in_turn

    folder = cache_folder("data") / f"covid19-cough-{COMMIT[:7]}"
    with in_turn(Path(f"{folder}.lock"), seconds=3600):
        if content_digest(folder) != CONTENT:
            _install(folder, progress)
    return covid19_cough.read(Tree(folder))


def content_digest(folder: Path) -> str | None:
    """Of each file's name, label, source and audio; None if the set is not whole.

    The archive's own bytes cannot be pinned: its host packs it anew, in no promised way.
    """
    digest = hashlib.sha256()
    try:
        audio = {path.stem: path for path in sorted((folder / "raw").iterdir())}
        rows = json.loads((folder / "metadata.json").read_bytes())
        for row in sorted(rows, key=lambda row: row["filename"]):
            digest.update(json.dumps([row["filename"], row["covid19"], row.get("source")]).encode())
            digest.update(hashlib.sha256(audio[Path(row["filename"]).stem].read_bytes()).digest())
    except (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError):
        return None
    return digest.hexdigest()


def _install(folder: Path, progress: Progress) -> None:
    """The folder appears whole and verified, or not at all."""
    address = os.environ.get(ADDRESS_VARIABLE) or f"{HOME}/archive/{COMMIT}.zip"
    with tempfile.TemporaryDirectory(dir=folder.parent, prefix=".download-") as scratch:
        archive, unpacked = Path(scratch, "archive.zip"), Path(scratch, "set")
        try:
            _download(address, archive, progress)
            _unpack(archive, unpacked)
            if content_digest(unpacked) != CONTENT:
                raise _Refused("its recordings or labels are not those of the pinned commit")
        except _Refused as error:
            raise InputError(
                f"covid19-cough could not be downloaded from {redact(address)}: {error}. {_ADVICE}"
            ) from None
        shutil.rmtree(folder, ignore_errors=True)
        unpacked.rename(folder)


class _Refused(Exception):
    pass


def _download(address: str, archive: Path, progress: Progress) -> None:
    import pooch

    stage = "Downloading covid19-cough (MB)"
    download = pooch.HTTPDownloader(chunk_size=2**16, timeout=(10, 60))
    progress(stage, 0, MEGABYTES)
    try:
        with archive.open("wb") as file:
            download(address, _Metered(file, lambda done: progress(stage, done, MEGABYTES)), None)
    except OSError as error:  # the root of the errors of requests too
        status = getattr(getattr(error, "response", None), "status_code", None)
        reason = error.strerror or "the connection failed, so this machine may be offline"
        raise _Refused(f"the server answered {status}" if status else reason) from None
    progress(stage, MEGABYTES, MEGABYTES)


@dataclass
class _Metered:
    """A file that reports the megabytes written, and stops an endless download."""

    file: BinaryIO
    report: Callable[[int], None]

    def write(self, chunk: bytes) -> None:
        self.file.write(chunk)
        if self.file.tell() > MOST_BYTES:
            raise _Refused("it is far larger than the set")
        self.report(min(self.file.tell() // 2**20, MEGABYTES - 1))

    def flush(self) -> None:
        self.file.flush()


def _unpack(path: Path, folder: Path) -> None:
    (folder / "raw").mkdir(parents=True)
    try:
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
            if len(members) > MOST_MEMBERS or sum(one.file_size for one in members) > MOST_BYTES:
                raise _Refused("it is far larger than the set")
            for member in members:
                if name := _MEMBER.fullmatch(member.filename):
                    # Copying bytes makes a plain file even of a link.
                    with archive.open(member) as source, (folder / name[1]).open("wb") as target:
                        shutil.copyfileobj(source, target)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
        raise _Refused("what came is not a whole zip archive") from None


SET = NamedSet(
    summary=f"1,324 real coughs, about half of them positive; downloaded once ({MEGABYTES} MB)",
    layout="covid19-cough",
    fetch=fetch,
    sounds=covid19_cough.LAYOUT.sounds,
    credit=covid19_cough.LAYOUT.credit,
)
