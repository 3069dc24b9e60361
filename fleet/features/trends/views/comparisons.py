"""Models, depots, or the times before and after a date, side by side."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from django.utils.translation import gettext as _

from fleet.features.failure_flow.caveats import usage_caveats
from fleet.features.failure_flow.usage import Usage
from fleet.features.trends.selectors.comparisons import By, Group, compare, why_not_comparable
from fleet.features.trends.views.filters import PerUse, UsageFilters
from fleet.platform.times import midnight
from fleet.results.calendar import time_of
from fleet.results.coverage import with_start
from fleet.ui import kit
from fleet.ui.formats import format_number
from reliability_core.decisions.verdicts import JudgedRatio, Verdict

MOST_BARS = 25
MOST_STATEMENTS = 6
BOUNDLESS_RATIO = 1000  # a failure or two can put the upper bound in the billions


def compared(filters: UsageFilters, usage: Usage, by: By) -> list[Any]:
    day = filters.value("date")
    if by is By.DATE and day is None:
        text = _("Such as the day on which you changed a supplier, an oil or a service interval.")
        return [kit.Empty(_("Choose the day of the change above"), text)]
    groups, over_time = compare(usage, by, day and midnight(day, filters.zone)), None
    if alone := why_not_comparable(groups, by):
        statements = [kit.Notice(alone)]
    elif by is By.DATE:
        statements = [_change(groups[1], kit.format_value(day, "date", kit.units_of(filters.request)))]
        over_time = _monthly_chart(usage, day)
    else:
        statements = list(_differences(groups))
    charts = kit.Grid([_rate_chart(usage, groups), _cost_chart(usage, groups)])
    return [*statements, charts, over_time, _table(usage, groups)]


def _bounds(ratio: JudgedRatio) -> str:
    upper = "∞" if ratio.upper is None or ratio.upper > BOUNDLESS_RATIO else format_number(ratio.upper, 2)
    return f"{format_number(ratio.lower, 2)} – {upper}"


def _times(ratio: JudgedRatio | None) -> str | None:
    if ratio is None:
        return None
    return f"{'∞' if ratio.ratio is None else format_number(ratio.ratio, 2)} ({_bounds(ratio)})"


def _statement(group: Group, words: str, other: str = "") -> kit.Notice:
    """`words` has places for the group's name, the ratio and the other side."""
    ratio = group.against_others
    assert ratio is not None
    text = words % {"name": group.name, "times": _times(ratio), "other": other}
    endings = {
        Verdict.NOT_SHOWN: _("Chance could explain that."),
        Verdict.MIX: _("The mix of vehicles at different times could explain that."),
        Verdict.TOO_FEW: _(
            "There are too few vehicles or failures to tell whether that is more than chance."
        ),
    }
    text += " " + endings.get(ratio.verdict, _("That is more than chance."))
    if ratio.differs and group.like_for_like and not group.like_for_like.differs:
        return kit.Notice(text + " " + _("The mix of models could explain it, though."))
    return kit.Notice(text, ("warn" if ratio.lower > 1 else "good") if ratio.differs else "info")


def _change(after: Group, day: str) -> kit.Notice:
    if after.against_others is None:
        return kit.Notice(_("There was no failure before or after."))
    return _statement(
        after, _("Since %(other)s, the failure rate is %(times)s times what it was before."), day
    )


def _differences(groups: list[Group]) -> Iterator[kit.Notice]:
    differing = [group for group in groups if group.against_others and group.against_others.differs]
    if len(groups) == 2 and groups[0].against_others:
        yield _statement(
            groups[0], _("%(name)s fails %(times)s times as often as %(other)s."), groups[1].name
        )
    elif not differing:
        yield kit.Notice(_("None differs from the others by more than chance explains."))
    else:
        half = MOST_STATEMENTS // 2
        for group in differing if len(differing) <= MOST_STATEMENTS else differing[:half] + differing[-half:]:
            yield _statement(group, _("%(name)s fails %(times)s times as often as the others."))


def _verdict(group: Group) -> tuple[str | None, str]:
    ratio = group.against_others
    if ratio is None:
        return None, ""
    if not ratio.differs:
        words = {Verdict.MIX: _("Mix of vehicles"), Verdict.TOO_FEW: _("Too few to tell")}
        return words.get(ratio.verdict, _("Within chance")), ""
    return (_("Worse"), "bad") if ratio.lower > 1 else (_("Better"), "good")


def _bar_chart(key: str, title: str, bars: kit.Bars, usage: Usage, unit: str, note: str) -> kit.Chart:
    x, y = kit.Axis("", "text"), kit.Axis(bars.name, PerUse.of(usage).kind, unit=unit)
    height, meter = 90 + 30 * len(bars), usage.selection.meter
    return kit.Chart(
        key,
        title,
        [bars],
        x=x,
        y=y,
        horizontal=True,
        height=height,
        note=note,
        meter=meter,
        caveats=usage_caveats(usage),
    )


def _rate_chart(usage: Usage, groups: list[Group]) -> kit.Chart:
    rows = [(group.name, group.rate, group.lower, group.upper) for group in groups[:MOST_BARS]]
    names, rates, lower, upper = ([row[column] for row in rows] for column in range(4))
    bars = kit.Bars(_("Failures"), names, rates, lower=lower, upper=upper)
    note = _("Error bars show 90 % confidence intervals.")
    return _bar_chart("rates", _("Failure rates"), bars, usage, PerUse.of(usage).label, note)


def _monthly_chart(usage: Usage, day: date) -> kit.Chart:
    per, zone = PerUse.of(usage), usage.selection.fleet.zone
    edges = with_start(usage.selection).edges("month")
    table = usage.flow.series(edges)
    rates = table.per_1000 if usage.by_distance else table.per_year
    months = [time_of(edge, zone).date() for edge in edges[:-1]]
    return kit.Chart(
        "months",
        _("Month by month"),
        [kit.Line(_("Failures"), months, rates.rate, lower=rates.lower, upper=rates.upper)],
        x=kit.Axis(_("Month"), "date"),
        y=kit.Axis(_("Failures"), per.kind, unit=per.label, from_zero=True),
        references=[kit.Reference(_("The change"), x=day)],
        caveats=usage_caveats(usage),
        note=_(
            "A step at the dashed line suggests that the change had an effect. "
            "A slow drift suggests ageing, and a yearly wave the seasons."
        ),
        meter=usage.selection.meter,
    )


def _cost_chart(usage: Usage, groups: list[Group]) -> kit.Chart | None:
    if all(group.cost_rate is None for group in groups):
        return None
    rows = [(each.name, each.cost_rate, *(each.cost_bounds or (None, None))) for each in groups[:MOST_BARS]]
    names, costs, lower, upper = ([row[column] for row in rows] for column in range(4))
    bars = kit.Bars(_("Cost"), names, costs, lower=lower, upper=upper, colour="series-2")
    unit = PerUse.of(usage).of_unit(usage.selection.fleet.currency)
    note = _("Error bars show 90 % confidence intervals, from the scatter between vehicles.")
    return _bar_chart("costs", _("Cost of every job"), bars, usage, unit, note)


def _table(usage: Usage, groups: list[Group]) -> kit.Table:
    per = PerUse.of(usage)
    if usage.by_distance:
        use = kit.Column("use", _("Use"), "distance", value=lambda group: 1000 * group.use, export_only=True)
    else:
        use = kit.Column("use", _("Vehicle-years"), "number", digits=1, export_only=True)
    return kit.Table(
        "groups",
        _("Each against the others"),
        [
            kit.Column("name", _("Group")),
            kit.Column("vehicles", _("Vehicles"), "integer", wide_only=True),
            use,
            kit.Column("failures", _("Failures"), "integer", wide_only=True),
            kit.Column("rate", _("Failure rate"), per.kind, unit=per.label, wide_only=True),
            kit.Column(
                "cost",
                _("Cost"),
                "money",
                value=lambda group: group.cost.total,
                missing="",
                optional=True,
                wide_only=True,
            ),
            kit.Column(
                "ratio", _("Ratio"), "number", value=lambda group: _times(group.against_others), nowrap=True
            ),
            kit.Column(
                "like",
                _("Like for like"),
                "number",
                value=lambda group: _times(group.like_for_like),
                optional=True,
                wide_only=True,
                nowrap=True,
            ),
            kit.Column(
                "verdict",
                _("Verdict"),
                "badge",
                value=lambda group: _verdict(group)[0],
                tone=lambda group: _verdict(group)[1],
            ),
        ],
        groups,
        caveats=usage_caveats(usage),
        note=_(
            "The ratios have 95 % confidence intervals, widened for the scatter between vehicles and over "
            "time, and for the number of comparisons. “Like for like” allows for the mix of models. A "
            "difference does not prove its cause."
        ),
        meter=usage.selection.meter,
    )
