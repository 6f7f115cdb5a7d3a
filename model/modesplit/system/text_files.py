"""Text files, however an editor or a spreadsheet saved them."""

import codecs
import re
from pathlib import Path

from modesplit.errors import InputError
from modesplit.near_misses import misspelt
from modesplit.system.input_limits import InputLimit

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = {
    (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE): "utf-32",
    (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE): "utf-16",
}
# Without a mark, UTF-16 shows by the zero in each ASCII character.
_UNMARKED = {rb"([^\0]\0){2}": "utf-16-le", rb"(\0[^\0]){2}": "utf-16-be"}
# What a byte that is not UTF-8 means on Windows, whose code page holds all of Latin-1's letters.
_STRAY_BYTES = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)
}


def read_text(path: Path, limit: InputLimit | None = None) -> str:
    """The file's text, with plain line ends and spaces. `limit` bounds its size in bytes."""
    content = _read_bytes(path, limit)
    marked = (name for marks, name in _MARKS.items() if content.startswith(marks))
    unmarked = (name for pattern, name in _UNMARKED.items() if re.match(pattern, content))
    if encoding := next(marked, None) or next(unmarked, None):
        text = content.decode(encoding, "replace")
    else:
        text = content.decode("utf-8-sig", "surrogateescape").translate(_STRAY_BYTES)
    if "\0" in text:
        raise InputError(f"{path}: is not a text file")
    # Text pasted from a web page has no-break spaces, which parsers take for letters.
    return re.sub("\r*\n|\r", "\n", text).replace("\N{NO-BREAK SPACE}", " ")


def _read_bytes(path: Path, limit: InputLimit | None) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(limit.value + 1 if limit else -1)
    except FileNotFoundError as error:
        others = (
            other.name for other in path.parent.glob("*") if other.suffix[:2] == path.suffix[:2]
        )
        match = misspelt(path.name, others)
        hint = f"; did you mean '{path.with_name(match)}'?" if match else ""
        raise InputError(f"{path}: no such file{hint}") from error
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from error
    if limit and len(content) > limit.value:
        raise InputError(f"{path}: {limit.refusal('the file has')}")
    return content
