"""A result folder's study.yaml and data.json: what the journal's numbers are numbers of."""

import ast
import json
import platform
import re
import sys
from dataclasses import asdict, dataclass, field, replace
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
from optiresp.study.record.folder import JOURNAL, SEARCH
from optiresp.study.record.journal import Journal

# Each format only adds to the last, so a key that is absent has its default.
FORMAT_VERSION = 3
_LIBRARIES = (
    *("numpy", "scipy", "scikit-learn", "imbalanced-learn", "optuna", "cmaes", "tensorflow"),
    *("keras", "librosa", "soundfile", "av", "soxr", "mlflow"),
)
_IF_USED = ("mealpy", "niapy", "minionpy")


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
    # Every problem that the study has listed. The journal knows each by its place here.
    filed_problems: list[str] = field(default_factory=list)
    begun_in: int = FORMAT_VERSION  # the format in which the folder was first written

    def code_named_in(self, value: Any) -> dict[str, str]:
        text = json.dumps(plain(value), ensure_ascii=False)
        return {
            name: digest
            for name, digest in self.code.items()
            if re.search(rf'["/\\]{re.escape(name)}:', text)
        }

    def problem_keys(self) -> list[str]:
        """What decides each problem's values. A suite's files are known by their digest."""
        return [
            _digest_of([problem | {"folder": ""}, self.code_named_in(problem)])
            for problem in self.problems
        ]

    def open_journal(self, folder: Path) -> Journal:
        journal = Journal(folder / JOURNAL)
        self.label(journal)
        return journal

    def label(self, journal: Journal) -> None:
        """Let the journal go by today's names of the methods and places of the problems."""
        places = {key: place for place, key in enumerate(self.filed_problems)}
        folds = [places[key] for key in self.problem_keys()] if places else None
        journal.relabel({each.name: each.filed_as or each.name for each in self.methods}, folds)

    def write(self, folder: Path) -> None:
        if self.data is not None:
            _write(folder / "data.json", json.dumps({"audit": self.data, "items": self.items}))
        optional = ("sets", "tested_on", "filed_problems")
        resolved = {
            "kind": self.kind,
            "identity": self.identity,
            "code": self.code,
            "notices": self.notices,
            "problems": self.problems,
            "methods": [_without_defaults(method) for method in self.methods],
            "retired": [_without_defaults(method) for method in self.retired],
            **{key: getattr(self, key) for key in optional if getattr(self, key)},
            "begun_in": self.begun_in,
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
            stored = cls(content, versions=versions, **{"begun_in": found} | resolved)
            if found < 3:
                stored._fill_in_format_3()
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

    def _fill_in_format_3(self) -> None:
        self.filed_problems = self.problem_keys()
        self.methods, self.retired = (
            [
                replace(each, seeded_by=each.name, code=self.code_named_in(asdict(each)))
                for each in of
            ]
            for of in (self.methods, self.retired)
        )


def plain(value: Any) -> Any:
    """`value` as it will be once stored and read back."""
    return json.loads(json.dumps(value, default=str))


def _portable(value: Any) -> Any:
    """With each `/folder/file.py:name` as `file.py:name`, so that a project can be moved."""
    return json.loads(
        re.sub(r'"[^"]*[/\\]([^"/\\]+\.py:[\w.]+")', r'"\1', json.dumps(plain(value)))
    )


def _digest_of(value: Any) -> str:
    return blake2b(json.dumps(_portable(value), sort_keys=True).encode(), digest_size=8).hexdigest()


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
