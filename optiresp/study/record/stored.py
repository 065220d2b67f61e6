"""A result folder's study.yaml and data.json: what the journal's numbers are numbers of."""

import ast
import json
import platform
import sys
from dataclasses import asdict, dataclass, field
from hashlib import blake2b
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any
from uuid import uuid4

import yaml

from optiresp._support.storage import replacing
from optiresp._version import __version__
from optiresp.errors import InputError
from optiresp.frozen import FROZEN_FILE
from optiresp.study._traits import KindName
from optiresp.study.method import Method
from optiresp.study.record.folder import SEARCH

# Format 2 only adds to format 1, so each key that is absent has its default.
FORMAT_VERSION = 2
_LIBRARIES = (
    *("numpy", "scipy", "scikit-learn", "imbalanced-learn", "optuna", "cmaes", "tensorflow"),
    *("keras", "librosa", "soundfile", "av", "soxr", "mlflow"),
)
_IF_USED = ("mealpy", "niapy", "ioh")


@dataclass
class StoredStudy:
    settings: dict[str, Any]
    kind: KindName
    methods: list[Method]
    # Methods that the study no longer lists. Their work stays in the journal, should they return.
    retired: list[Method] = field(default_factory=list)
    problems: list[dict[str, Any]] = field(default_factory=list)
    code: dict[str, str] = field(default_factory=dict)  # a digest of each of the user's files
    notices: list[str] = field(default_factory=list)
    data: dict[str, Any] | None = None  # the audit
    items: dict[str, list[str]] = field(default_factory=dict)
    identity: str = field(default_factory=lambda: uuid4().hex)
    versions: dict[str, str] = field(default_factory=dict)
    # The names of the studies in sets/ and test-on/.
    sets: list[str] = field(default_factory=list)
    tested_on: list[str] = field(default_factory=list)

    def write(self, folder: Path) -> None:
        if self.data is not None:
            _write(folder / "data.json", json.dumps({"audit": self.data, "items": self.items}))
        resolved = {
            "kind": self.kind,
            "identity": self.identity,
            "code": self.code,
            "notices": self.notices,
            "problems": self.problems,
            "methods": [_without_defaults(method) for method in self.methods],
            "retired": [_without_defaults(method) for method in self.retired],
            **{key: getattr(self, key) for key in ("sets", "tested_on") if getattr(self, key)},
        }
        content = {
            "format_version": FORMAT_VERSION,
            **self.settings,
            "data_digest": self.data["digest"] if self.data else None,
            "versions": self.versions,
            "resolved": resolved,
        }
        options: dict[str, Any] = {"allow_unicode": True, "default_flow_style": None, "width": 100}
        _write(
            folder / "study.yaml",
            yaml.dump(plain(content), None, _Dumper, sort_keys=False, **options),
        )

    @classmethod
    def read(cls, folder: Path) -> "StoredStudy":
        path = folder / "study.yaml"
        if (folder / SEARCH).exists() and not path.is_file():
            raise InputError(
                f"'{folder}' holds a search by `optimise`, not a study. Its trials are in "
                "trials.csv, and the same call of `optimise` returns its result."
            )
        if not path.is_file():
            raise InputError(
                f"'{folder}' is not a result folder: it has no study.yaml. "
                "Give the folder that `optiresp run` wrote, such as results/odec."
            )
        try:
            content = yaml.load(path.read_bytes(), getattr(yaml, "CSafeLoader", yaml.SafeLoader))
            if (found := content.pop("format_version")) > FORMAT_VERSION:
                raise InputError(
                    f"'{folder}' has format version {found}, and this optiresp reads up to "
                    f"{FORMAT_VERSION}. Upgrade optiresp."
                )
            resolved, versions = content.pop("resolved"), content.pop("versions")
            for key in ("methods", "retired"):
                resolved[key] = [Method(**method) for method in resolved[key]]
            stored = cls(content, versions=versions, **resolved)
            if content.pop("data_digest") is not None:
                about = json.loads((folder / "data.json").read_bytes())
                stored.data, stored.items = about["audit"], about["items"]
        except InputError:
            raise
        except (
            yaml.YAMLError,
            LookupError,
            TypeError,
            AttributeError,
            ValueError,
            OSError,
        ) as error:
            raise InputError(
                f"the study.yaml or data.json in '{folder}' is not as `optiresp run` wrote it "
                f"({type(error).__name__}: {str(error)[:100]}). Restore it, or use another folder."
            ) from None
        return stored


def plain(value: Any) -> Any:
    """`value` as it will be once stored and read back."""
    return json.loads(json.dumps(value, default=str))


def library_versions() -> dict[str, str]:
    versions = {"optiresp": __version__, "python": platform.python_version()}
    for library in (*_LIBRARIES, *filter(sys.modules.get, _IF_USED)):
        try:
            versions[library] = version(library)
        except PackageNotFoundError:
            continue
    return versions


def code_digests(sources: dict[Path, bytes]) -> dict[str, str]:
    """By file name, and blind to comments and layout, so that only a real edit counts."""
    digests: dict[str, str] = {}
    for path, source in sources.items():
        if FROZEN_FILE.fullmatch(path.name):  # whose name is its digest
            continue
        tree = digests.get(path.name, "") + ast.unparse(ast.parse(source))
        digests[path.name] = blake2b(tree.encode(), digest_size=8).hexdigest()
    return digests


def _without_defaults(method: Method) -> dict[str, Any]:
    defaults = asdict(Method(name=""))
    return {key: value for key, value in asdict(method).items() if value != defaults[key]}


class _Dumper(yaml.SafeDumper):
    def represent_str(self, data: str) -> yaml.ScalarNode:
        # Text such as 1e-4 is quoted, because a study file would read it as a number.
        style = "'" if data[:1] in tuple("+-.0123456789") else None
        return self.represent_scalar("tag:yaml.org,2002:str", data, style)


_Dumper.add_representer(str, _Dumper.represent_str)


def _write(path: Path, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8")
