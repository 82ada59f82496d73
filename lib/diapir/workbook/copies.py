"""Copying the workbook out of the installed package, for a reader or for a student."""

from pathlib import Path

import nbformat

from diapir.errors import DiapirError
from diapir.files import write_together
from diapir.shipped import CHAPTER_FILES, DATA, NOTEBOOKS


def copy_workbook(folder: Path, student: bool = False) -> list[Path]:
    """Copy the notebooks into `folder`/notebooks, with the manual that they link to; list them.

    A `student` gets no cell that is tagged "solution". A file that is there is never overwritten.
    """
    root, read = NOTEBOOKS.parent, _without_solutions if student else Path.read_bytes
    copies = {
        folder / "notebooks" / path.name: read(path) for path in NOTEBOOKS.glob(CHAPTER_FILES)
    }
    notebooks = sorted(copies)
    manual = [*root.glob("docs/*.md"), *root.glob("docs/images/*"), DATA / "README.md"]
    copies |= {folder / path.relative_to(root): path.read_bytes() for path in manual}
    changed = [path for path, ours in copies.items() if path.exists() and path.read_bytes() != ours]
    if changed:
        raise DiapirError(f"{min(changed)} exists and differs from ours. Choose another folder.")
    write_together(copies)
    return notebooks


def _without_solutions(path: Path) -> bytes:
    notebook = nbformat.read(path, as_version=4)
    notebook.cells = [c for c in notebook.cells if "solution" not in c.metadata.get("tags", [])]
    return (nbformat.writes(notebook) + "\n").encode()
