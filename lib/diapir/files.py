"""Writing a file so that it is either whole or as it was."""

import os
from pathlib import Path

from diapir.errors import DiapirError


def write_whole(path: Path, content: bytes) -> None:
    """Write one file; see `write_together`."""
    write_together({path: content})


def write_together(contents: dict[Path, bytes]) -> None:
    """Write every file beside its place, and move them in, in order, only when all are written."""
    drafts: dict[Path, Path] = {}
    try:
        for path, content in contents.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            drafts[path] = path.with_name(f".{path.name}.{os.getpid()}.draft")
            drafts[path].write_bytes(content)
        for path, draft in drafts.items():
            draft.replace(path)
    except OSError as error:
        raise DiapirError(f"Cannot write {path}: {error.strerror}. Try another folder.") from None
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)
