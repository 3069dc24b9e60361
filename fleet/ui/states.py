"""How each state of a vehicle is named and coloured, and where its records are listed."""

from typing import NamedTuple

from django.utils.translation import gettext_lazy as _

from fleet.ui.kit.base import Text
from reliability_core.operations.states import State


class StateStyle(NamedTuple):
    label: Text
    colour: str
    records: str  # a kind of record


STATE_STYLES = {
    State.ON_LINE: StateStyle(_("On the line"), "on_line", ""),
    State.REPAIR: StateStyle(_("Repair"), "repair", "failures"),
    State.MAINTENANCE: StateStyle(_("Maintenance"), "maintenance", "maintenance"),
    State.ORG_TECHNICAL: StateStyle(_("Waiting"), "org_technical", "downtime"),
    State.ORGANISATIONAL: StateStyle(_("Serviceable but idle"), "organisational", "downtime"),
    State.INFERRED_IDLE: StateStyle(_("Idle (inferred)"), "organisational", ""),
}
