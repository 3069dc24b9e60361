"""How each state of a vehicle is named and coloured, and where its records are listed."""

from typing import NamedTuple

from django.utils.translation import gettext_lazy as _

from fleet.views.kit.base import Text
from reliability_core.operations.states import State


class Look(NamedTuple):
    label: Text
    colour: str
    records: str  # a kind of record


LOOKS = {
    State.ON_LINE: Look(_("On the line"), "on_line", ""),
    State.REPAIR: Look(_("Repair"), "repair", "failures"),
    State.MAINTENANCE: Look(_("Maintenance"), "maintenance", "maintenance"),
    State.ORG_TECHNICAL: Look(_("Waiting"), "org_technical", "downtime"),
    State.ORGANISATIONAL: Look(_("Fit but idle"), "organisational", "downtime"),
    State.INFERRED_IDLE: Look(_("Idle (inferred)"), "organisational", ""),
}
