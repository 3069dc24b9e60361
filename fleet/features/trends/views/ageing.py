"""Mean cumulative failures and cost."""

from typing import Any

from django.utils.translation import gettext_lazy as _

from fleet.features.failure_flow.caveats import usage_caveats
from fleet.features.failure_flow.usage import Usage
from fleet.features.trends.selectors.ageing import (
    DIRECTION_SENTENCES,
    NO_FAILURE,
    Direction,
    Trend,
    trend,
)
from fleet.features.trends.views.comparisons import BOUNDLESS_RATIO
from fleet.features.trends.views.filters import UsageFilters
from fleet.ui import kit
from fleet.ui.formats import format_number
from reliability_core.decisions.rate_model import Ratio

_TONES: dict[Direction | None, str] = {Direction.FASTER: "warn", Direction.SLOWER: "good"}


def ageing(filters: UsageFilters, usage: Usage) -> list[Any]:
    found = trend(usage)
    if found is None:
        return [kit.Empty(_("No data"), NO_FAILURE)]
    if found.by_mileage:
        age = kit.Axis(_("Vehicle's use"), "distance")
    else:
        age = kit.Axis(_("Vehicle's age, years") if found.with_age else _("Calendar years since the start"))
    bend = _("A curve that bends upwards means more failures with age.")
    if not found.with_age:
        bend = _("A curve that bends upwards means more failures over calendar time.")
    meter = usage.selection.meter
    observed = [
        _("%(count)s vehicles observed") % {"count": format_number(count, 0)} for count in found.observed
    ]
    failures = kit.Chart(
        "failures",
        _("Mean cumulative failures"),
        [
            kit.Steps(
                _("Failures"),
                found.ages,
                found.failures,
                lower=found.lower,
                upper=found.upper,
                labels=observed,
            )
        ],
        x=age,
        y=kit.Axis(_("Failures per vehicle"), from_zero=True),
        note=f"{bend} {_('The shading is the 90 % confidence interval.')}",
        caveats=usage_caveats(usage),
        height=340,
        meter=meter,
        more=(_("The failures"), filters.failures_url()),
    )
    curves = ((_("Failures"), found.failure_cost), (_("Every job"), found.total_cost))
    cost = kit.Chart(
        "cost",
        _("Mean cumulative cost"),
        [
            kit.Steps(name, found.ages, values, labels=observed)
            for name, values in curves
            if values is not None
        ],
        x=age,
        y=kit.Axis(_("Cost per vehicle"), "money", from_zero=True),
        note=_("Each job's cost is shared among the vehicles observed at that point."),
        empty=_("No job in this selection has a cost."),
        caveats=usage_caveats(usage),
        height=340,
        meter=meter,
    )
    verdicts = [
        kit.Notice(DIRECTION_SENTENCES[found.direction], _TONES.get(found.direction, "info")),
        kit.Notice(found.calendar_sentence, _TONES.get(found.calendar_direction, "info")),
    ]
    return [
        *(verdicts if found.with_age else verdicts[::-1]),
        kit.Grid([failures, cost]),
        _evidence(found, kit.units_of(filters.request).on(meter)),
    ]


def _factor(ratio: Ratio | None) -> str:
    if ratio is None or ratio.upper > BOUNDLESS_RATIO:
        return ""
    numbers = {name: format_number(getattr(ratio, name), 2) for name in ("ratio", "lower", "upper")}
    words = _("× %(ratio)s (95 %% confidence interval: %(lower)s to %(upper)s); vehicles: %(vehicles)s")
    return words % (numbers | {"vehicles": format_number(ratio.vehicles, 0)})


def _evidence(found: Trend, units: kit.Units) -> kit.Facts:
    start = kit.format_value(found.ages[0], "distance", units) if found.by_mileage and found.ages[0] else ""
    return kit.Facts(
        [
            (_("Failures counted"), format_number(found.count, 0)),
            (_("With each year of age"), _factor(found.with_age.same_vehicles if found.with_age else None)),
            (_("With each calendar year, whole fleet"), _factor(found.over_time.overall)),
            (_("With each calendar year, same vehicles"), _factor(found.over_time.same_vehicles)),
            (
                _("Laplace statistic (ignores the scatter between vehicles)"),
                format_number(found.laplace_z, 2),
            ),
            (_("Power-law shape (steady: 1)"), found.shape and format_number(found.shape, 2)),
            (_("Counted from"), start),
            (
                _("Gaps"),
                _("At some ages no vehicle was observed.")
                if found.has_unobserved_ages and found.observed.min() == 0
                else "",
            ),
        ],
        _("The evidence"),
    )
