"""Text as people's programs save it, whatever its encoding and line ends."""

import codecs
import re
from pathlib import Path

from ...errors import InputError, printable

GUESSED_ENCODING = "Windows-1252"
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark it starts with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_XML_ENCODING = re.compile(rb"""<\?xml[^>]{0,99}encoding *= *["'](?!(?i:utf))([\w.-]+)""")
# Decoding as UTF-8 leaves a surrogate for each stray byte. Windows-1252 lacks five of those bytes.
_WINDOWS_1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)
}


def read_text(path: str | Path) -> str:
    """Return a file's text as `to_utf8` decodes it, or raise `InputError`."""
    try:
        data = Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {printable(path)}: {error.strerror}") from None
    return to_utf8(data, printable(path))[0].decode()


def to_utf8(data: bytes, name: str, encoding: str | None = None) -> tuple[bytes, str | None]:
    r"""Recode the text of the file `name` as UTF-8, with a line feed for every line end.

    UTF-16 and UTF-32 are recognised, and an XML declaration is followed. Everything else is UTF-8,
    and Windows-1252 where it is not valid as that. Also return the encoding that was found, unless
    it is UTF-8 or was given.

    >>> text, found = to_utf8(b"Zo\xeb\r\nAna\r", "names.txt")
    >>> text.decode(), found
    ('Zoë\nAna\n', 'Windows-1252')
    """
    found = None if encoding else _marked_encoding(data)
    if encoding or found or not data.isascii():
        try:
            data = _recoded(data, name, encoding or found)
        except UnicodeError:
            data = data.decode("utf-8", "surrogateescape").translate(_WINDOWS_1252).encode()
            found = GUESSED_ENCODING
        data = data.replace(codecs.BOM_UTF8, b"")
    if b"\r" in data:
        # Python's csv module ends its rows with CR CR LF on Windows, unless told otherwise.
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if (position := data.find(b"\0")) >= 0:
        line = data.count(b"\n", 0, position) + 1
        raise InputError(f"{name}, line {line}: this is binary data, not text")
    data = data.removesuffix(b"\x1a")  # the end-of-file mark of DOS
    return data, None if found == "utf-8" else found


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # UTF-16 without a mark shows in the zero half of each ASCII character.
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > 4 * min(even, odd) + min(len(data), 400) // 10:
        return "utf-16-be" if even > odd else "utf-16-le"
    declared = _XML_ENCODING.match(data)
    return declared[1].decode() if declared else None


def _recoded(data: bytes, name: str, encoding: str | None) -> bytes:
    try:
        return data.decode(encoding or "utf-8").encode()
    except LookupError:
        raise InputError(f"{name}: unknown encoding {encoding!r}") from None
    except UnicodeError as error:
        if encoding:
            raise InputError(
                f"{name}: byte {getattr(error, 'start', 0):,} is not {encoding} text; "
                "the file is damaged or in another encoding"
            ) from None
        raise
