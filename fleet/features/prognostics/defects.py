"""Makes a defect of a signal that has drifted or passed its limit."""

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from fleet.features.defects.models import OF_A_SIGNAL, Defect
from fleet.features.defects.selectors import unsettled
from fleet.features.defects.services.defects import report_defect
from fleet.features.prognostics.selectors.health import Health
from fleet.features.prognostics.stored import State
from fleet.features.prognostics.wording import describe, facts_of
from fleet.platform.access import Actor
from fleet.platform.language import in_english
from fleet.platform.models.settings import FleetSettings
from fleet.ui.units import Units


def _prefix(health: Health) -> str:
    return f"{OF_A_SIGNAL}{health.signal.pk}-"


def standing_defect(health: Health, actor: Actor) -> Defect | None:
    own = unsettled(actor).filter(vehicle=health.vehicle_id, reference__startswith=_prefix(health))
    return own.first()


def report_signal(health: Health, actor: Actor, units: Units) -> tuple[Defect, bool]:
    """Also says whether it is new: while one is unsettled, no other is made."""
    if defect := standing_defect(health, actor):
        return defect, False
    if health.state is State.NORMAL:
        raise ValidationError(_("The signal is normal now, so no defect was made."))
    with in_english():
        description = describe(facts_of(health), units)
    row = {
        "vehicle": health.vehicle,
        "reference": f"{_prefix(health)}{FleetSettings.load().today}",
        "description": description,
        "severity": "major" if health.state is State.BEYOND_LIMIT else "minor",
    }
    return report_defect(row, actor)
