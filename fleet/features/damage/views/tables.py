"""The table of parts, for the fleet, a rule or a vehicle."""

import math
from collections.abc import Iterable, Sequence

from django.urls import reverse
from django.utils.translation import gettext as _

from fleet.features.damage.selectors import PartDamage
from fleet.ui import kit


def is_beyond_sight(part: PartDamage) -> bool:
    """A forecast of centuries says only that this is not what will end the part."""
    return bool(part.remaining) and part.due_s is None


def share_digits(shares: Iterable[float | None], least: int = 1) -> int:
    """Decimals of a per cent, up to four, so that a small share does not read as none."""
    smallest = min(filter(None, shares), default=1)
    return min(max(least, -math.floor(math.log10(100 * smallest))), 4)


def bounds(part: PartDamage, units: kit.Units) -> str | None:
    lower, _median, upper = part.left(part.meter)
    if not upper or is_beyond_sight(part):
        return None
    shown = [
        kit.format_value(end, "distance", units.on(part.meter), with_unit=False) for end in (lower, upper)
    ]
    return _("%(least)s or more") % {"least": shown[0]} if part.is_open_ended else " – ".join(shown)


def parts_table(parts: Sequence[PartDamage], units: kit.Units, *, of_vehicle: bool = False) -> kit.Table:
    explanations = {part.explanation for part in parts}
    used_digits = share_digits(part.life_used for part in parts)
    observed_digits = share_digits((part.observed_share for part in parts), least=0)
    note = _(
        "Life used is what the samples alone show; 100 % is the median life. What is left also "
        "allows for the time not observed, and counts from the latest sample or meter reading."
    )
    columns = [
        kit.Column(
            "rule",
            _("Rule"),
            value=lambda part: part.rule.name,
            link=lambda part: reverse("damage-part", args=[part.vehicle_id, part.rule.pk]),
        ),
        kit.Column("part", _("Part"), wide_only=True),
        kit.Column("life_used", _("Life used"), "share", digits=used_digits),
        kit.Column("observed_share", _("Observed"), "share", digits=observed_digits, wide_only=True),
        kit.Column(
            "left",
            _("Left"),
            "distance",
            value=lambda part: None if is_beyond_sight(part) else part.left(part.meter)[1],
            meter=lambda part: part.meter,
            tone=lambda part: "bad" if part.left(part.meter)[1] == 0 else "",
            missing="",
        ),
        kit.Column(
            "bounds",
            _("80 % bounds"),
            "number",
            value=lambda part: bounds(part, units),
            missing="",
            wide_only=True,
        ),
        kit.Column("due_on", _("Due"), "date", missing=""),
        kit.Column("explanation", _("Based on"), wide_only=True, export_only=len(explanations) == 1),
    ]
    return kit.Table(
        "damage",
        _("Damage from loads") if of_vehicle else _("Parts in service, the soonest due first"),
        columns if of_vehicle else [kit.vehicle_column(fragment="damage", nowrap=True), *columns],
        parts,
        page_size=None if of_vehicle else 25,
        note=" ".join([note, *explanations]) if len(explanations) == 1 else note,
        empty=_("No vehicle in service has sent a signal that a rule reads."),
    )
