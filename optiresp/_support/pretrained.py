"""Finds a pretrained network's weights: on Hugging Face by name, or in a folder."""

import logging
import re
from functools import lru_cache
from hashlib import file_digest
from pathlib import Path

from optiresp.errors import InputError

FILE = "model.safetensors"
# A repository's main branch can change. `name@revision` pins any other, or overrides these.
REVISIONS = {
    "openai/whisper-tiny": "169d4a4341b33bc18d8881c4b69c2e104e1cc0af",
    "microsoft/resnet-50": "34c2154c194f829b11125337b98c8f5f9965ff19",
    "timm/resnet18.a1_in1k": "491b427b45c94c7fb0e78b5474cc919aff584bbf",
}
_HUB_NAME = re.compile(r"\w[\w.-]*/[\w.-]+(@[\w.-]+)?")


def is_hub_name(weights: str) -> bool:
    return bool(_HUB_NAME.fullmatch(weights)) and not (
        weights.endswith(".safetensors") or Path(weights).exists()
    )


def anchored(weights: str, folder: Path | None = None) -> str:
    """The same weights from any working folder, where `models/tiny` would be a name on the hub.

    A relative path is looked for in the working folder, and then in `folder`.
    """
    path = Path(weights).expanduser()
    if folder is not None and not path.exists() and (folder / path).exists():
        return str((folder / path).absolute())
    return weights if is_hub_name(weights) else str(path.absolute())


def locate(weights: str, *, network: str, remedy: str) -> Path:
    """The file that a name on Hugging Face, a folder or a file's path stands for."""
    if is_hub_name(weights):
        return _download(weights, network, remedy)
    path = Path(weights).expanduser()
    path = path / FILE if path.is_dir() else path
    if not path.is_file():
        raise InputError(f"{network}'s weights are missing: there is no file '{path}'. {remedy}")
    return path


def _download(name: str, network: str, remedy: str) -> Path:
    import huggingface_hub as hub

    repository, _, asked = name.partition("@")
    revision = asked or REVISIONS.get(repository)
    cached = hub.try_to_load_from_cache(repository, FILE, revision=revision)
    if isinstance(cached, str):
        return Path(cached)
    # The client logs every retry, and advice about tokens; a failure is reported once, below.
    log = logging.getLogger("huggingface_hub")
    level = log.level
    log.setLevel(logging.ERROR)
    try:
        return Path(hub.hf_hub_download(repository, FILE, revision=revision))
    except Exception as error:  # the client's errors and its HTTP library's share no base
        raise InputError(
            f"{network}'s weights are missing: '{name}' is not a folder here, and could not be "
            f"downloaded from Hugging Face ({type(error).__name__}). {remedy}"
        ) from error
    finally:
        log.setLevel(level)


def digest(path: Path) -> str:
    status = path.stat()
    return _digest(path.resolve(), status.st_size, status.st_mtime_ns)


@lru_cache
def _digest(path: Path, size: int, modified: int) -> str:
    with path.open("rb") as file:
        return file_digest(file, "sha256").hexdigest()
