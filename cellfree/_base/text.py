"""Text as editors and spreadsheets save it."""

import codecs
from typing import NamedTuple

LEGACY_ENCODING = "cp1252"
# UTF-32 comes first, because its little-endian mark begins with UTF-16's.
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}


class Decoded(NamedTuple):
    text: str
    is_guess: bool
    """The bytes were not Unicode, so letters beyond ASCII may be wrong. Numbers are not."""


def decode(data: bytes, encoding: str | None = None) -> Decoded:
    """Decode bytes into text with plain line ends, without marks or a DOS end-of-file."""
    encoding = encoding or _marked_encoding(data)
    try:
        text, is_guess = data.decode(encoding or "utf-8"), False
    except LookupError:
        raise ValueError(f"there is no text encoding called {encoding!r}") from None
    except UnicodeDecodeError as error:
        if encoding:
            raise ValueError(f"byte {error.start} is not valid {encoding}") from None
        text, is_guess = data.decode(LEGACY_ENCODING, errors="replace"), True
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    if "\0" in text:
        raise ValueError("this is not a text file")
    return Decoded(text.replace("\r\n", "\n").replace("\r", "\n"), is_guess)


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte beside every ASCII character.
    head = data[:4096]
    for offset, encoding in enumerate(("utf-16-be", "utf-16-le")):
        if head[offset::2].count(0) > len(head) / 4:
            return encoding
    return None
