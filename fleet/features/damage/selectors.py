"""The life that parts have used, as of today, for the vehicles that are in a selection now."""

import json
import math
from dataclasses import dataclass, field
from datetime import date, datetime

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from fleet.features.damage.models import DamageResult, DamageRule
from fleet.platform.language import retold
from fleet.results.calendar import time_of
from fleet.results.layers import BY_DAYS, FIGURE_METERS
from fleet.results.queries import fetch_rows
from fleet.results.selection import Selection
from fleet.results.vehicles import presumed_gone, vehicles_now

_CENTURY_DAYS = 36_500
SINCE = {
    "replacement": gettext_lazy("Summed since the part was replaced."),
    "unit": gettext_lazy("Summed since the unit was fitted here. Its earlier service is not counted."),
    "commissioning": gettext_lazy("Summed since the vehicle was new."),
    "first_sample": gettext_lazy(
        "No fitting is known, so it is summed from the first sample. The part may have used more."
    ),
    "removal": "",
}
REASONS = {
    "no_samples": gettext_lazy("There are no usable samples of this part yet."),
    "no_damage": gettext_lazy("The loads seen so far do no damage by this method."),
    "too_few_samples": gettext_lazy("There are too few samples for a trend."),
    "no_trend": gettext_lazy("The samples show no clear rise."),
    "no_engine_hours": gettext_lazy("The method needs engine hours, and no reading covers the samples."),
    "no_calibration": gettext_lazy("A life needs the iron per µm of liner wear, and the limit of wear."),
    "no_limit": gettext_lazy("A life needs the limit clearance."),
    "removed": gettext_lazy("The unit was removed, and no other is on record."),
    "refused": "",
}


@dataclass(frozen=True)
class PartDamage:
    selection: Selection
    vehicle_id: int
    vehicle: str
    rule: DamageRule
    since: str  # a key of SINCE
    reason: str  # a key of REASONS, if there is no forecast
    refusal: str = ""  # the method's own words
    life_used: float | None = None  # from the observed samples alone
    estimated_life_used: float | None = None
    observed_share: float | None = None
    by_engine_hours: bool = False
    from_s: float | None = None
    as_of_s: float | None = None
    last_sample_s: float | None = None
    due_s: float | None = None
    findings: dict[str, float] = field(default_factory=dict)
    remaining: dict[str, list[float]] = field(default_factory=dict)  # by meter: lower bound, median, upper

    def left(self, meter: str) -> list[float | None]:
        return [*self.remaining.get(meter, [None] * 3)]

    @property
    def is_open_ended(self) -> bool:
        """The upper bound lies so far ahead that it tells nothing."""
        return (self.left(BY_DAYS)[2] or 0) > _CENTURY_DAYS

    @property
    def meter(self) -> str:
        """The first that it has a forecast on."""
        return next((meter for meter in FIGURE_METERS if meter in self.remaining), FIGURE_METERS[0])

    @property
    def part(self) -> str:
        return ", ".join(str(name) for name in (self.rule.component, self.rule.position) if name)

    def time(self, time_s: float | None) -> datetime | None:
        return None if time_s is None else time_of(time_s, self.selection.fleet.zone)

    @property
    def due_on(self) -> date | None:
        return due.date() if (due := self.time(self.due_s)) else None

    @property
    def explanation(self) -> str:
        words = [SINCE[self.since], REASONS.get(self.reason, "")]
        if self.remaining and self.due_s is None:
            words.append(_("At this rate it would last over a hundred years."))
        elif self.refusal:
            words = [_("The method refuses these samples or inputs. %(why)s") % {"why": retold(self.refusal)}]
        elif (self.estimated_life_used or 0) > 1.05 * (self.life_used or math.inf):
            words.append(
                _("The engine hours without samples are taken to be like those with them.")
                if self.by_engine_hours
                else _(
                    "All time without samples is taken to be like the rest: too harsh if the vehicle stood."
                )
            )
        return " ".join(str(each) for each in words if each)


def part_damages(selection: Selection, rule_id: int | None = None) -> list[PartDamage]:
    """The soonest due first, and then the most used."""
    chosen = {"vehicle": selection.vehicle_id, "rule_id": rule_id}
    stored = DamageResult.objects.filter(**{name: pk for name, pk in chosen.items() if pk is not None})
    if not (rows := list(fetch_rows(stored.values_list("vehicle", "vehicle__code", "rule_id", "figures")))):
        return []
    rules = DamageRule.objects.select_related("component", "position", "signal").in_bulk()
    present = set(vehicles_now(selection)["vehicle"].tolist())
    if selection.vehicle_id is None:
        present -= set(presumed_gone(selection).tolist())
    parts = [
        PartDamage(selection, vehicle_id, code, rules[pk], **json.loads(figures))
        for vehicle_id, code, pk, figures in rows
        if vehicle_id in present and pk in rules
    ]
    return sorted(
        parts, key=lambda part: (part.due_s or math.inf, -(part.life_used or 0), part.vehicle, part.rule.name)
    )


def calculation_of(part: PartDamage) -> dict[str, object] | None:
    """The inputs that the method was given."""
    stored = DamageResult.objects.filter(vehicle=part.vehicle_id, rule_id=part.rule.pk).first()
    return json.loads(stored.calculation) if stored else None
