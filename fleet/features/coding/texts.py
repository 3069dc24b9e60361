"""A job's text, and how the history names what was read from it."""

import hashlib

from django.db.models import Q
from django.utils.translation import gettext_noop

from fleet.platform.language import STANDARD_NAMES

HAS_TEXT = ~Q(description="", cause="")

# These follow a person's name in the history.
FROM_TEXT, FROM_TEXT_UNDONE = gettext_noop("codes from the text"), gettext_noop("codes from the text undone")
STANDARD_NAMES.update([FROM_TEXT, FROM_TEXT_UNDONE])


def text_of(description: str, cause: str) -> str:
    return "; ".join(dict.fromkeys(filter(None, (description, cause))))


def digest(text: str) -> int:
    """Fits a signed 64-bit column."""
    return int.from_bytes(hashlib.blake2b(text.encode(), digest_size=8).digest(), "big", signed=True)
