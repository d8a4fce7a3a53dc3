"""Atomic output: a reader sees the old file or the new one, never a part."""

import os
import uuid
from pathlib import Path

from kneedeap.errors import InputError


def write_atomic(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Write `content` (text as UTF-8, line ends untouched) to `path`, making its folder if need be."""
    target = Path(path)
    draft = target.parent / f".{uuid.uuid4().hex}.tmp"
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            with open(draft, "xb") as stream:
                stream.write(content.encode() if isinstance(content, str) else content)
                stream.flush()
                os.fsync(stream.fileno())
            os.replace(draft, target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{target}: cannot be written ({error.strerror}). Choose another place for it.") from error


def check_writable(path: str | os.PathLike[str]) -> None:
    """Refuse now, without making anything, a place that `write_atomic` would fail at after the work is done."""
    target = Path(path).absolute()
    folder = next(parent for parent in target.parents if os.path.exists(parent))
    if os.path.isdir(target) or not folder.is_dir() or not os.access(folder, os.W_OK | os.X_OK):
        raise InputError(
            f"{path}: cannot be written, as {folder} is no folder you can put it in. Choose another place."
        )
