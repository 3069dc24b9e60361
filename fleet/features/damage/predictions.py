"""The forecasts of damage, for the due list and for what will fail next."""

import numpy as np
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from fleet.features.damage.models import DamageRule
from fleet.features.damage.selectors import PartDamage, part_damages
from fleet.features.planning.selectors.predictions import PREDICTION, Predictor
from fleet.results.layers import FIGURE_METERS, Rows
from fleet.results.selection import Selection

_BASES = {
    DamageRule.Method.FATIGUE.value: _("Fatigue from measured stress"),
    DamageRule.Method.RUPTURE.value: _("Rupture from measured temperature"),
    DamageRule.Method.OIL.value: _("Iron in the oil"),
    DamageRule.Method.VIBRATION.value: _("Clearance from vibration"),
    "glimpsed": _("A rough guess from loads measured for under 1 percent of the time"),
}
_GLIMPSE = 0.01


def _basis(part: PartDamage) -> str:
    is_scaled_up = (part.estimated_life_used or 0) * _GLIMPSE > (part.life_used or 0)
    return "glimpsed" if is_scaled_up else part.rule.method


def _rows(selection: Selection) -> Rows:
    parts = [part for part in part_damages(selection) if part.due_s is not None]
    rows = np.zeros(len(parts), PREDICTION)
    for row, part in zip(rows, parts, strict=True):
        row["vehicle"], row["subject"], row["position"] = (
            part.vehicle_id,
            part.rule.pk,
            part.rule.position_id or 0,
        )
        row["meter"], row["basis"] = FIGURE_METERS.index(part.meter), list(_BASES).index(_basis(part))
        row["lower"], row["remaining"], row["upper"] = np.array(part.left(part.meter), float)
        if part.is_open_ended:
            row["upper"] = np.nan
        row["due_s"], row["since_s"] = np.array([part.due_s, part.as_of_s], float)
        # A clearance is measured, while a sum of damage is only ever a forecast.
        row["reached"] = part.rule.method == DamageRule.Method.VIBRATION and (part.life_used or 0) >= 1
    return rows


DAMAGE = Predictor(
    _rows,
    lambda: dict(DamageRule.objects.values_list("pk", "name")),
    list(_BASES.values()),
    lambda vehicle_id, rule_id: reverse("damage-part", args=[vehicle_id, rule_id]),
)
