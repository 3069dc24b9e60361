"""Cell text: what is noise, and what counts as the same word."""

import re
import unicodedata

from fleet.platform.language import shown_header

VALUE_LIKE = re.compile(r"[-+]?[\d\s.,:/T-]+")  # a number, date or time
_INVISIBLE = re.compile("\x1b\\[[0-9;]*m|[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\u200b\ufeff]")
_CAMEL_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z][a-z]|ID\b)")
_WORD = re.compile(r"[^\W_]+|[№#]")


def clean(cell: str) -> str:
    """Without stray spaces and control characters, and with accents in their composed form."""
    if cell.isascii() and cell.isprintable():
        stripped = cell.strip()
        return cell if len(stripped) == len(cell) else stripped  # a number cell keeps its type
    return unicodedata.normalize("NFC", _INVISIBLE.sub("", cell)).strip()


def header_key(header: str) -> str:
    """`Odometer (km)`, `ODOMETER_KM` and `odometerKm` all give `odometer km`."""
    spaced = _CAMEL_HUMP.sub(" ", clean(header)).casefold().replace("ё", "е")
    return " ".join(_WORD.findall(re.sub("['’ʼ]", "", spaced)))


def quoted(text: str, width: int = 60) -> str:
    """A cell as a message shows it: on one line and not too long."""
    line = shown_header(" ".join(text.split()))
    return f'"{line}"' if len(line) <= width else f'"{line[:width]}..."'
