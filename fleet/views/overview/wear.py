"""Tables of the parts that are nearing their limit."""

from django.urls import reverse
from django.utils.translation import gettext as _

from fleet.analysis.residual_life import ResidualLife, ResidualLives
from fleet.views import kit
from fleet.views.kit.formats import format_number
from fleet.views.overview.subject import Subject

SOONEST = 7


def part_name(life: ResidualLife) -> str:
    return f"{life.parameter.name}, {life.position}" if life.position else life.parameter.name


def remaining_columns(units: kit.Units, *, with_bounds: bool) -> list[kit.Column]:
    def bounds(life: ResidualLife) -> str | None:
        if life.remaining_lower is None or life.remaining_upper is None or life.used_fraction >= 1:
            return None
        ends, own = (life.remaining_lower, life.remaining_upper), units.on(life.parameter.meter)
        return " – ".join(kit.format_value(end, "distance", own, with_unit=False) for end in ends)

    remaining = kit.Column(
        "remaining",
        _("Left"),
        "distance",
        meter=lambda life: life.parameter.meter,
        tone=lambda life: "bad" if life.remaining == 0 else "",
    )
    spread = kit.Column("bounds", _("80 % bounds"), "number", value=bounds, missing="", wide_only=True)
    return [remaining, *([spread] if with_bounds else []), kit.Column("due_on", _("Due"), "date", missing="")]


def measured(life: ResidualLife) -> str:
    parameter = life.parameter
    return f"{format_number(life.value)} → {format_number(parameter.limit)} {parameter.unit}".strip()


def soonest_parts(subject: Subject) -> kit.Table:
    lives = [life for life in ResidualLives(subject.selection)[:SOONEST] if life.remaining is not None]
    due_url = kit.url_for(subject.filters.request.actor, "due-list")
    return kit.Table(
        "soonest",
        _("Parts that reach their limit soonest"),
        [
            kit.Column(
                "vehicle",
                _("Vehicle"),
                link=lambda life: reverse("vehicle-detail", args=[life.vehicle_id]) + "#wear",
            ),
            kit.Column("part", _("Part"), value=part_name),
            kit.Column("value", _("Measured → limit"), "number", value=measured, wide_only=True),
            *remaining_columns(subject.units, with_bounds=any(life.remaining_upper for life in lives)),
        ],
        lives,
        note=_("As of today, whatever the period: the use left until measured wear reaches its limit."),
        empty=_(
            "No forecast yet. It needs a wear parameter with its limit, measurements and meter readings."
        ),
        more=(_("Everything that is due"), due_url) if due_url and lives else None,
    )
