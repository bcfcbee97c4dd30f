"""Finding a program's executable, and saying why one cannot be started."""

import codecs
import errno
import os
import shlex
import shutil
from contextlib import suppress
from pathlib import Path


def find_executable(name: str, folder: Path, mode: int = os.F_OK | os.X_OK) -> str | None:
    """Find a program: in the folder if its name has a slash, and on the PATH otherwise."""
    wanted = name if Path(name).name == name else str(folder / name)
    # On Windows, Python 3.11 tries endings such as .exe only for a name without a folder.
    endings = dict.fromkeys(["", *os.environ.get("PATHEXT", "").split(";")])
    found = next(filter(None, (shutil.which(wanted + ending, mode) for ending in endings)), None)
    return found and str(Path(found).absolute())


def remedy_for_missing(name: str, folder: Path) -> str:
    """Say what to do about a program that `find_executable` does not find."""
    if file := find_executable(name, folder, os.F_OK):
        return f"{file} is not executable; run chmod +x {shlex.quote(file)}"
    if Path(name).name != name:
        path = folder / name
        return f"{path} is a folder" if os.path.isdir(path) else f"build {path}"  # noqa: PTH112 (it never raises)
    if find_executable(f"./{name}", folder, os.F_OK):
        return f"write ./{name} in the command, since a name without a slash must be on the PATH"
    return f"put {name} on the PATH"


def cause_of_failed_start(executable: str, folder: Path, error: OSError) -> str:
    """Say why the system did not start an executable. Its own words often blame the wrong file."""
    if not folder.is_dir():
        return f"there is no folder {folder} to run it in"
    line = _first_line(executable)
    if line.startswith(codecs.BOM_UTF8 + b"#!"):
        return "it starts with a byte order mark; save it as UTF-8 without one"
    if cause := wrong_line_ends(executable):
        return cause
    if error.errno == errno.ENOEXEC:
        return "it is neither a program for this machine nor a script that starts with #!"
    if line.startswith(b"#!") and (words := line[2:].decode(errors="replace").split()):
        return f"{error.strerror}: {words[0]}, the interpreter in its first line"
    if line and error.errno == errno.ENOENT:
        return "the loader that it was linked with is missing; build it on this machine"
    return str(error.strerror)


def wrong_line_ends(executable: str) -> str | None:
    """Describe a script whose interpreter is not found, since a CR is read as part of its name."""
    line = _first_line(executable)
    if line.startswith(b"#!") and line.endswith(b"\r\n"):
        return "its first line ends in CRLF, as on Windows; save it with LF line ends"
    return None


def _first_line(executable: str) -> bytes:
    with suppress(OSError), Path(executable).open("rb") as file:
        return file.readline(256)
    return b""
