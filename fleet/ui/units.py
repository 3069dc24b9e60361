"""The units in which a fleet reads and types. What is stored and computed stays in km."""

from dataclasses import dataclass, replace

from django.http import HttpRequest
from django.utils.translation import gettext as _

from fleet.platform.models.settings import FleetSettings
from fleet.platform.units import KM_PER_MILE


@dataclass(frozen=True)
class Units:
    miles: bool = False
    currency: str = ""
    meter: str = "km"  # or "hours" or "days": a "distance" is then in those, and is never converted

    @classmethod
    def of(cls, fleet: FleetSettings) -> "Units":
        return cls(fleet.uses_miles, fleet.currency)

    def on(self, meter: str) -> "Units":
        return self if meter == self.meter else replace(self, meter=meter)

    @property
    def stored_per_shown(self) -> float:
        return KM_PER_MILE if self.miles and self.meter == "km" else 1.0

    @property
    def distance(self) -> str:
        if self.meter == "hours":
            return _("engine h")
        if self.meter == "days":
            return _("days")
        return _("miles") if self.miles else _("km")

    @property
    def one(self) -> str:
        """`distance` in the singular."""
        if self.meter == "days":
            return _("day")
        return _("mile") if self.miles and self.meter == "km" else self.distance

    def label(self, kind: str) -> str:
        match kind:
            case "distance":
                return self.distance
            case "rate":
                return _("per 1,000 %(unit)s") % {"unit": self.distance}
            case "money":
                return self.currency
            case "money_rate":
                names = {"currency": self.currency, "unit": self.one}
                return (_("%(currency)s per %(unit)s") % names).strip()
        return ""

    def factor(self, kind: str) -> float:
        """What a stored value of this kind is multiplied by to be shown."""
        if kind == "distance":
            return 1 / self.stored_per_shown
        return self.stored_per_shown if kind in ("rate", "money_rate") else 1.0


def units_of(request: HttpRequest) -> Units:
    fleet = getattr(request, "fleet", None)
    return Units() if fleet is None else Units.of(fleet)
