"""A job's text, and the names of the built-in systems for translation."""

import hashlib

from django.db.models import Q
from django.utils.translation import gettext_noop

from fleet.platform.language import STANDARD_NAMES

HAS_TEXT = ~Q(description="", cause="")

BUILT_IN_SYSTEMS = (
    gettext_noop("Engine"),
    gettext_noop("Cooling"),
    gettext_noop("Fuel"),
    gettext_noop("Intake and exhaust"),
    gettext_noop("Transmission"),
    gettext_noop("Axles and drives"),
    gettext_noop("Brakes"),
    gettext_noop("Air system"),
    gettext_noop("Steering"),
    gettext_noop("Suspension"),
    gettext_noop("Tyres and wheels"),
    gettext_noop("Undercarriage"),
    gettext_noop("Hydraulics"),
    gettext_noop("Lubrication"),
    gettext_noop("Electrical"),
    gettext_noop("Traction battery"),
    gettext_noop("Lights"),
    gettext_noop("Instruments and controls"),
    gettext_noop("Heating and air conditioning"),
    gettext_noop("Cab and body"),
    gettext_noop("Doors"),
    gettext_noop("Frame"),
    gettext_noop("Work equipment"),
    gettext_noop("Safety equipment"),
)
# These follow a person's name in the history.
FROM_TEXT, FROM_TEXT_UNDONE = gettext_noop("codes from the text"), gettext_noop("codes from the text undone")
STANDARD_NAMES.update([*BUILT_IN_SYSTEMS, FROM_TEXT, FROM_TEXT_UNDONE])


def text_of(description: str, cause: str) -> str:
    return "; ".join(dict.fromkeys(filter(None, (description, cause))))


def digest(text: str) -> int:
    """Fits a signed 64-bit column."""
    return int.from_bytes(hashlib.blake2b(text.encode(), digest_size=8).digest(), "big", signed=True)
