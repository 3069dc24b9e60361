"""Tables of the parts that are nearing their limit."""

from django.utils.translation import gettext as _

from fleet.features.wear.selectors.residual_life import ResidualLife, ResidualLives
from fleet.ui import kit
from fleet.ui.figure_context import FigureContext
from fleet.ui.formats import format_number

SOONEST = 7


def part_name(life: ResidualLife) -> str:
    return ", ".join(filter(None, [life.parameter.name, life.position, life.serial]))


def remaining_columns(units: kit.Units) -> list[kit.Column]:
    def bounds(life: ResidualLife) -> str | None:
        if life.remaining_lower is None or not life.remaining_upper or life.used_fraction >= 1:
            return None
        ends, own = (life.remaining_lower, life.remaining_upper), units.on(life.meter)
        return " – ".join(kit.format_value(end, "distance", own, with_unit=False) for end in ends)

    remaining = kit.Column(
        "remaining",
        _("Left"),
        "distance",
        meter=lambda life: life.meter,
        tone=lambda life: "bad" if life.remaining == 0 else "",
    )
    spread = kit.Column(
        "bounds",
        _("80 % prediction interval"),
        "number",
        value=bounds,
        missing="",
        wide_only=True,
        optional=True,
    )
    return [remaining, spread, kit.Column("due_on", _("Due"), "date", missing="")]


def measured(life: ResidualLife) -> str:
    parameter = life.parameter
    return f"{format_number(life.value)} → {format_number(parameter.limit)} {parameter.unit}".strip()


def _why_no_forecast(lives: ResidualLives) -> str:
    if len(lives):
        return _("No forecast yet: the measurements show no wear towards a limit so far.")
    if lives.parameters:
        return _("No forecast yet: no part now in service has been measured.")
    return _("No forecast yet. It needs a wear parameter on this meter, with its limit, and measurements.")


def soonest_parts(subject: FigureContext) -> kit.Table:
    every = ResidualLives(subject.selection, or_days=True, without_gone=True)
    lives = [life for life in every[:SOONEST] if life.remaining is not None]
    note = _("As of today, whatever the period: the use left until measured wear reaches its limit.")
    if (reached := int((every.remaining == 0).sum())) > SOONEST:
        note += " " + _("%(count)s parts have reached it, or are forecast to have.") % {
            "count": format_number(reached, 0)
        }
    more = subject.filters.url("vehicle-list", **{"vehicles-sort": "due_s"})
    return kit.Table(
        "soonest",
        _("Parts that reach their limit soonest"),
        [
            kit.vehicle_column(fragment="wear"),
            kit.Column("part", _("Part"), value=part_name),
            kit.Column("value", _("Measured → limit"), "number", value=measured, wide_only=True),
            kit.Column("measured_at", _("Measured on"), "date", wide_only=True),
            *remaining_columns(subject.units),
        ],
        lives,
        note=note,
        empty=_why_no_forecast(every),
        more=(_("All vehicles, by their next wear limit"), more) if lives else None,
    )
