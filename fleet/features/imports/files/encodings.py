"""Which encoding a text file is in. General detectors misjudge short files, so the choice is narrow."""

import codecs
import re
from pathlib import Path

from django.utils.translation import gettext as _

from fleet.features.imports.files.errors import AmbiguityError, FileRefusedError

CHOICES = ("utf-8", "utf-16", "windows-1252", "windows-1251")
_BLOCK_BYTES = 1 << 20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LETTER = rb"[\xc0-\xff\xa8\xb8\xaa\xba\xaf\xbf\xb2\xb3]"
# Cyrillic words are runs of high bytes, and unit numbers put one beside a digit.
_CYRILLIC = re.compile(
    rb"(?<![A-Za-z])%b{2,}(?![A-Za-z])|%b{4,}|(?<![A-Za-z])[\xc0-\xd6\xd9-\xdf]-?\d|\xb9|\x88"
    % (_LETTER, _LETTER)
)
# An accented letter sits among plain ones.
_LATIN = re.compile(rb"[A-Za-z][\xc0-\xff]|[\xc0-\xff][A-Za-z]|\x80")


def detect_encoding(path: Path, stated: str = "") -> str:
    """The codec to open the file with. A stated one is checked against the whole file."""
    with path.open("rb") as file:
        start = file.read(4096)
    encoding = _codec(stated) if stated else _marked_encoding(start)
    if encoding == "utf-16" and not start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = _marked_encoding(start) or "utf-16-le"
    fault = _first_fault(path, encoding or "utf-8")
    if fault is None:
        return encoding or "utf-8"
    if not encoding:
        encoding = _windows_encoding(path, fault)
        fault = _first_fault(path, encoding)
        if fault is None:
            return encoding
    message = _("Line %(line)s is not valid %(encoding)s text. State the file's encoding.")
    raise AmbiguityError(
        message % {"line": fault[0], "encoding": encoding}, option="encoding", choices=CHOICES
    )


def _codec(name: str) -> str:
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        message = _("The encoding %(name)s is not known.") % {"name": name}
        raise AmbiguityError(message, option="encoding", choices=CHOICES) from None
    return codecs.lookup(name).name


def _marked_encoding(start: bytes) -> str:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 20 and min(even, odd) < max(even, odd) / 10:
        return "utf-16-le" if odd > even else "utf-16-be"
    if start.startswith(b"%PDF") or len(re.findall(rb"[\x00-\x08\x0e-\x19]", start)) > len(start) / 20 + 8:
        raise FileRefusedError(_("This is not a CSV, TSV, XLSX or XLS file."))
    return ""


def _first_fault(path: Path, encoding: str) -> tuple[int, int] | None:
    """The line of the first byte that does not decode, and the offset of its block."""
    decoder = codecs.getincrementaldecoder(encoding)()
    line = 1
    with path.open("rb") as file:
        while True:
            offset = file.tell()
            block = file.read(_BLOCK_BYTES)
            try:
                line += decoder.decode(block, final=not block).count("\n")
            except UnicodeError as error:
                return line + block[: getattr(error, "start", 0)].count(b"\n"), offset
            if not block:
                return None


def _windows_encoding(path: Path, fault: tuple[int, int]) -> str:
    with path.open("rb") as file:
        file.seek(max(0, fault[1] - _BLOCK_BYTES))
        sample = file.read(3 * _BLOCK_BYTES)
    as_utf8 = sample.decode("utf-8", "replace")
    broken = as_utf8.count("\ufffd")
    if len(as_utf8) - len(as_utf8.encode("ascii", "ignore")) - broken > broken:
        return "utf-8"  # with a damaged spot, which the caller reports
    cyrillic = sum(map(len, _CYRILLIC.findall(sample)))
    latin = len(_LATIN.findall(sample))
    if cyrillic > latin:
        return "cp1251"
    if latin > cyrillic or not re.search(rb"[\xc0-\xd6\xd8-\xff]", sample):
        return "cp1252"
    message = _("Line %(line)s may be Western European or Cyrillic text. State the file's encoding.")
    raise AmbiguityError(message % {"line": fault[0]}, option="encoding", choices=CHOICES[2:])
