"""A job's text, and the names of the built-in systems for translation."""

import hashlib

from django.db.models import Q
from django.utils.translation import gettext_lazy as _

HAS_TEXT = ~Q(description="", cause="")

BUILT_IN_SYSTEMS = {
    "Engine": _("Engine"),
    "Cooling": _("Cooling"),
    "Fuel": _("Fuel"),
    "Intake and exhaust": _("Intake and exhaust"),
    "Transmission": _("Transmission"),
    "Axles and drives": _("Axles and drives"),
    "Brakes": _("Brakes"),
    "Air system": _("Air system"),
    "Steering": _("Steering"),
    "Suspension": _("Suspension"),
    "Tyres and wheels": _("Tyres and wheels"),
    "Undercarriage": _("Undercarriage"),
    "Hydraulics": _("Hydraulics"),
    "Lubrication": _("Lubrication"),
    "Electrical": _("Electrical"),
    "Traction battery": _("Traction battery"),
    "Lights": _("Lights"),
    "Instruments and controls": _("Instruments and controls"),
    "Heating and air conditioning": _("Heating and air conditioning"),
    "Cab and body": _("Cab and body"),
    "Doors": _("Doors"),
    "Frame": _("Frame"),
    "Work equipment": _("Work equipment"),
    "Safety equipment": _("Safety equipment"),
}


def text_of(description: str, cause: str) -> str:
    return "; ".join(dict.fromkeys(filter(None, (description, cause))))


def digest(text: str) -> int:
    """Fits a signed 64-bit column."""
    return int.from_bytes(hashlib.blake2b(text.encode(), digest_size=8).digest(), "big", signed=True)
