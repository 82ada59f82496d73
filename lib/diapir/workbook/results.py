"""The format of `results.json`, the record that each chapter leaves."""

import json
import platform
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

from diapir.errors import DiapirError
from diapir.files import for_json

FILE_NAME = "results.json"
FORMAT_VERSION = 3  # 2 added `readings`, and 3 `items`
_PACKAGES = ("diapir", "keras", "numpy", "scikit-learn", "scipy", "tensorflow")


def package_versions() -> dict[str, str]:
    """The versions of Python and of the packages that results depend on."""
    versions = {"python": platform.python_version()}
    for name in _PACKAGES:
        try:
            versions[name] = version(name)
        except PackageNotFoundError:
            versions[name] = "not installed"
    return versions


def encode_results(**sections: Any) -> bytes:
    """The file's content: strict JSON with the format's version and the packages' versions."""
    record = {"format_version": FORMAT_VERSION, **sections, "versions": package_versions()}
    return (json.dumps(for_json(record, digits=10), indent=1, ensure_ascii=False) + "\n").encode()


def read_results(folder: Path) -> dict[str, Any] | None:
    """What a chapter recorded in `folder`, or None if it has not run."""
    path = folder / FILE_NAME
    if not path.is_file():
        return None
    try:
        record = json.loads(path.read_bytes())
        newer = record["format_version"] > FORMAT_VERSION
    except (ValueError, KeyError, TypeError):
        raise DiapirError(f"{path} is damaged. Run {folder.name} again.") from None
    if newer:
        raise DiapirError(f"{path} was written by a newer diapir. Upgrade to read it.")
    return {"readings": {}, "items": []} | record
