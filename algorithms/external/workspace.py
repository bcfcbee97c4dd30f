"""The files of one run of a program: its input, its standard streams and its answer."""

import io
import sys
import tempfile
import weakref
from pathlib import Path
from typing import BinaryIO

_FREE_SPACE = 2**16  # bytes; a disk with less counts as full
_QUOTED = 200  # characters from the end of a stream that a message holds


class Workspace:
    """A temporary folder that lasts as long as this object."""

    shows_output = False  # whether this process passes on what its programs print

    def __init__(self) -> None:
        scratch = tempfile.TemporaryDirectory(prefix="chordalbench-", ignore_cleanup_errors=True)
        weakref.finalize(self, scratch.cleanup)
        self.path = Path(scratch.name).absolute()
        self.stdout, self.stderr = self.path / "stdout", self.path / "stderr"
        self.output = self.path / "output"  # which the program itself creates, if it is told to
        self._shown = {self.stdout: 0, self.stderr: 0}  # bytes

    def size(self) -> int:
        """Add up the bytes of its files."""
        return sum(file.stat().st_size for file in self.path.iterdir())

    def printed_size(self) -> int:
        """Give the bytes of both standard streams and of the answer's file."""
        written = self.stdout, self.stderr, self.output
        return sum(file.stat().st_size for file in written if file.is_file())

    def open_stdout(self) -> BinaryIO:
        """Open the standard output for reading."""
        return self.stdout.open("rb")

    def open_output(self) -> BinaryIO:
        """Open the answer's file for reading. One that was never written is empty."""
        return self.output.open("rb") if self.output.is_file() else io.BytesIO()

    def last_printed(self) -> str:
        """Quote the end of both standard streams, on one line."""
        errors, output = _end_of(self.stderr), _end_of(self.stdout)
        return f"{errors}; standard output: {output}" if errors and output else errors or output

    def show_new_output(self) -> None:
        """Copy to our standard error what was printed since the last call, if that is wanted."""
        if not self.shows_output:
            return
        for stream, shown in self._shown.items():
            with stream.open("rb") as file:
                file.seek(shown)
                self._shown[stream] += sys.stderr.buffer.write(file.read())
        sys.stderr.flush()

    def require_space(self) -> None:
        """Raise the system's error if the disk is full. Few programs notice that themselves."""
        probe = self.path / "probe"
        try:
            probe.write_bytes(bytes(_FREE_SPACE))
            probe.unlink()
        except OSError as error:
            raise OSError(error.errno, error.strerror, str(self.path.parent)) from None


def _end_of(stream: Path) -> str:
    with stream.open("rb") as file:
        file.seek(max(stream.stat().st_size - 10 * _QUOTED, 0))
        text = " ".join(file.read(10 * _QUOTED).decode(errors="replace").split())
    return "…" + text[-_QUOTED:] if len(text) > _QUOTED else text
