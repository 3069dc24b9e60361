"""Fault codes in one spelling each: OBD-II, J1939, or the maker's own text."""

import re
from typing import Any, NamedTuple

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from fleet.features.telematics.formats.documents import items
from fleet.features.telematics.formats.values import words

LARGEST_SPN, LARGEST_FMI = 2**19 - 1, 2**5 - 1
MOST_IN_A_MESSAGE = 200
_OBD2 = re.compile(r"[PCBU][0-3][0-9A-F]{3}")
_J1939 = re.compile(r"SPN[\s:=_-]{0,3}(\d{1,9})[\s,;/_-]{0,3}FMI[\s:=_-]{0,3}(\d{1,9})", re.ASCII)
_IN_A_LIST = re.compile(rf"{_J1939.pattern}|[^\s,;]+", re.ASCII)
_NO_FAULT = {"", "0", "P0000", "SPN 0 FMI 0"}  # padding


class Fault(NamedTuple):
    code: str
    standard: str
    spn: int | None = None
    fmi: int | None = None
    description: str = ""


def read_faults(value: Any, field: str) -> tuple[Fault, ...]:
    """From text with codes between spaces, or a list of codes, `{spn, fmi}` or `{bytes}`."""
    if isinstance(value, str):
        value = [match[0] for match in _IN_A_LIST.finditer(value.upper())]
    try:
        if len(listed := items(value)) > MOST_IN_A_MESSAGE:
            raise ValidationError(_("Send up to %(limit)d codes at once.") % {"limit": MOST_IN_A_MESSAGE})
        return tuple(fault for fault in map(_read_one, listed) if fault.code not in _NO_FAULT)
    except ValidationError as error:
        raise ValidationError({field: error.messages}) from None


def from_text(text: str) -> Fault:
    code = words(text.upper())
    if _OBD2.fullmatch(code):
        return Fault(code, "obd2")
    if (match := _J1939.fullmatch(code)) and int(match[1]) <= LARGEST_SPN and int(match[2]) <= LARGEST_FMI:
        return _j1939(int(match[1]), int(match[2]))
    return Fault(code, "other")


def from_bytes(data: bytes) -> Fault:
    """Two bytes of OBD-II, or four of a J1939 DM1 message."""
    if len(data) == 2:
        return Fault(f"{'PCBU'[data[0] >> 6]}{data[0] & 0x3F:02X}{data[1]:02X}", "obd2")
    if len(data) != 4:
        raise ValidationError(_("Give two bytes for OBD-II or four for J1939, in hexadecimal."))
    if data[3] & 0x80:  # one of several older packings, which the bytes do not tell apart
        return Fault(f"J1939 {data[:3].hex(' ').upper()}", "other")
    return _j1939(data[0] | data[1] << 8 | (data[2] >> 5) << 16, data[2] & 0x1F)


def _read_one(item: Any) -> Fault:
    given = item if isinstance(item, dict) else {"code": item}
    if type(given.get("code")) in (str, int):
        fault = from_text(str(given["code"]))
    elif "spn" in given:
        fault = from_text(f"SPN {given['spn']} FMI {given.get('fmi')}")
        if fault.standard != "j1939":
            raise ValidationError(_("Give spn from 0 to 524287 and fmi from 0 to 31."))
    elif isinstance(given.get("bytes"), str):
        try:
            data = bytes.fromhex(given["bytes"])
        except ValueError:
            data = b""
        fault = from_bytes(data)
    else:
        raise ValidationError(_("Give a code as text, as spn and fmi, or as bytes."))
    return fault._replace(description=words(given.get("description")))


def _j1939(spn: int, fmi: int) -> Fault:
    return Fault(f"SPN {spn} FMI {fmi}", "j1939", spn, fmi)
