"""Writing a file or a folder whole or not at all."""

import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from ..errors import InputError


def require_writable(path: Path, *, overwrite: bool) -> None:
    """Raise `InputError` if `path` is no place for a new file. Call it before long work."""
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder; name a file")
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is not a regular file")
        if path.exists() and not overwrite:
            raise InputError(f"{path} exists; choose another name, or overwrite it with --force")
        if not path.parent.is_dir():
            raise InputError(f"cannot write {path}: there is no folder {path.parent}")
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


@contextmanager
def draft_of(target: Path) -> Iterator[Path]:
    """Give an unused path beside `target`, at which the block makes a file or a folder.

    If the block ends without an error, the draft is renamed to `target`. It replaces a file or an
    empty folder. Otherwise it is deleted. The caller gets any `OSError`.
    """
    draft = target.with_name(f".{secrets.token_hex(6)}.part")
    try:
        yield draft
        if target.is_dir():
            target.rmdir()  # which fails unless it is empty
        draft.replace(target)
    except BaseException:
        shutil.rmtree(draft, ignore_errors=True)
        with suppress(OSError):
            draft.unlink()
        raise


@contextmanager
def atomic_write(path: Path, *, overwrite: bool) -> Iterator[BinaryIO]:
    """Open a user's file for writing. It gets its name when the block ends without an error."""
    require_writable(path, overwrite=overwrite)
    try:
        with draft_of(path.resolve()) as draft:  # write through a symbolic link, not over it
            with draft.open("xb") as stream:
                yield stream
            require_writable(path, overwrite=overwrite)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None
