"""Where a run writes, and what it says when it replaces results made with other parameters."""

import shlex
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

from diapir.errors import DiapirError
from diapir.files import for_json
from diapir.shipped import REFERENCE
from diapir.workbook.results import read_results

FIGURES, TRIALS, EXPORTS = "figures", "trials", "exports"
DRAWING = ("figure_format", "figure_width_mm", "font_size_pt", "font")  # these change no number


def beside_notebooks(name: str) -> Path:
    """A folder in the working directory, or beside it if that is `notebooks`."""
    here = Path.cwd()
    return (here.parent if here.name == "notebooks" else here) / name


def require_folder(folder: Path) -> Path:
    """Refuse a place for results that a file is in the way of."""
    existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not existing.is_dir():
        raise DiapirError(f"Parameter output_dir must name a folder, but {existing} is a file.")
    return folder


def started_by_papermill() -> bool:
    """Whether the `papermill` command started this kernel. With no -p it leaves no other trace."""
    with suppress(psutil.Error, AttributeError):
        words = psutil.Process().parent().cmdline()[:3]
        return any(Path(word).stem == "papermill" for word in words)
    return False


def differing(parameters: Mapping[str, Any], others: Mapping[str, Any]) -> dict[str, Any]:
    """Those `parameters`, as results.json has them, that have another value among `others`."""
    ours = for_json(dict(parameters), digits=10)
    return {name: value for name, value in ours.items() if others.get(name, value) != value}


def changed(chapter: str, parameters: Mapping[str, Any]) -> dict[str, Any]:
    """The parameters that are not those of the chapter's shipped results, if it has any."""
    return differing(parameters, (read_results(REFERENCE / chapter) or {}).get("parameters", {}))


def spelt(parameters: Mapping[str, Any]) -> str:
    """As in "noise = 0.05, seeds = 3"."""
    return ", ".join(f"{name} = {value}" for name, value in parameters.items())


def replacement_notice(folder: Path, old: Mapping[str, Any], new: Mapping[str, Any]) -> str:
    """What to say when a run in `folder` takes the place of one with the parameters `old`."""
    lost = differing(old, for_json(dict(new), digits=10))
    if old.get("figure_format") != new["figure_format"]:  # the old figures are still there
        lost = {name: value for name, value in lost.items() if name not in DRAWING}
    if not lost:
        return ""
    command = ["diapir", "run", folder.name]
    for name, value in (changed(folder.name, old) | lost).items():
        command += ["-p", name, str(value)]
    if folder.parent.resolve() != beside_notebooks(FIGURES).resolve():
        command += ["--output", str(folder.parent)]
    return (
        f"{folder.name} replaced results that were made with {spelt(lost)}. To get them back: "
        + shlex.join(command)
    )
