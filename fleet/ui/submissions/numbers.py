"""One number as a person types it. A file's column has its other cells to go by, and its own reader."""

import re

from django.core.exceptions import ValidationError
from django.utils.formats import get_format
from django.utils.translation import gettext as _

from fleet.platform.language import local_marks

_GROUP_MARKS = re.compile(r"[\s'’]")
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_WRITTEN = [
    re.compile(rf"([-+]?(?:\d*|[1-9]\d{{0,2}}([{groups}])\d{{3}}(?:\2\d{{3}})*))(?:[{mark}](\d*))?")
    for groups, mark in ((", ", "."), (". ", ","))
]


def plain_number(text: str, *, thousands: str = "", doubt_point: bool = False) -> str:
    """The number with a decimal point and no groups. Other text is left for the field to refuse.

    A lone mark before three digits is asked about, unless it is one of `thousands`. A point, or the
    language's own decimal comma, is asked about only with `doubt_point`.
    """
    text = _GROUP_MARKS.sub(" ", text.strip()).replace("−", "-")
    if lone := _EITHER_WAY.fullmatch(text):
        whole, decimal = text.replace(lone[1], ""), text.replace(",", ".")
        if lone[1] in thousands:
            return whole
        if lone[1] not in (".", get_format("DECIMAL_SEPARATOR")) or doubt_point:
            decimal = decimal.rstrip("0").rstrip(".") if decimal.endswith("0") else f"{decimal}0"
            raise ValidationError(
                _("%(text)s can be read in two ways. Type %(whole)s or %(decimal)s."),
                params={"text": text, "whole": whole, "decimal": local_marks(decimal)},
            )
        return decimal
    for pattern in _WRITTEN:
        if (found := pattern.fullmatch(text)) and any(map(str.isdigit, text)):
            whole = found[1].replace(found[2], "") if found[2] else found[1]
            return f"{whole}.{found[3]}" if found[3] else whole
    return text
