"""The readiness outlook: the coming weeks as a band, each depot's need, and a what-if."""

from dataclasses import replace
from datetime import timedelta
from functools import partial
from typing import Any

from django import forms
from django.utils.text import format_lazy
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from fleet.features.forecasts.columns import CONFIDENCE, depot_column, interval_columns
from fleet.features.forecasts.models import MOST_NEEDED
from fleet.features.forecasts.selectors.outlook import (
    LEVEL,
    MOST_FACTOR,
    MOST_WEEKS,
    NO_NEED,
    WEEKS,
    Outlook,
    Prospect,
    Scenario,
)
from fleet.features.forecasts.views.shared import ForecastFilters, choice, level_choice, start_notice
from fleet.features.readiness.cards import lost_time_links
from fleet.platform.access import Permission, requires
from fleet.platform.middleware import FleetRequest
from fleet.results.freshness import freshness
from fleet.ui import kit
from fleet.ui.figure_context import records_url
from fleet.ui.kit.base import Text
from reliability_core.outlook.readiness import WhatIf

_HORIZONS = [
    (weeks, format_lazy("{} {}", weeks, gettext_lazy("weeks"))) for weeks in (2, 4, WEEKS, MOST_WEEKS)
]


def _change(label: Text) -> forms.Field:
    widget = forms.NumberInput({"placeholder": gettext_lazy("what if?")})
    return forms.IntegerField(
        label=label, min_value=-100, max_value=100 * (MOST_FACTOR - 1), required=False, widget=widget
    )


class OutlookFilters(ForecastFilters):
    weeks = choice(gettext_lazy("For the next"), _HORIZONS, WEEKS)
    level = level_choice(gettext_lazy("Certainty"), LEVEL)
    needed = forms.IntegerField(
        label=gettext_lazy("Vehicles needed"), min_value=1, max_value=MOST_NEEDED, required=False
    )
    repair_time = _change(gettext_lazy("Repair time ± %"))
    failure_rate = _change(gettext_lazy("Failure rate ± %"))

    @property
    def what_if(self) -> WhatIf:
        return WhatIf(*(1 + (self.value(name) or 0) / 100 for name in ("repair_time", "failure_rate")))


@requires(Permission.READ)
@kit.kept_page(at="readiness-outlook", usual=["weeks", "level"])
def readiness_outlook(request: FleetRequest) -> kit.Context:
    filters, units = OutlookFilters(request), kit.units_of(request)
    stale, origin = freshness(filters.selection).stale, filters.origin()
    outlook = Outlook(origin, filters.chosen("weeks"), filters.chosen("level"), filters.value("needed"))
    content: list[Any] = [start_notice(origin, units)]
    if outlook.expected is None:
        content.append(kit.Empty(_("No outlook"), outlook.reason or ""))
    else:
        changed = outlook.scenario(filters.what_if) if filters.what_if != WhatIf() else None
        content += _Page(filters, outlook, outlook.expected, changed, units).content()
    return {
        "title": _("Readiness outlook"),
        "lead": _(
            "From open repairs, planned services, and the failures and repair times of the last 12 months."
        ),
        "filters": filters,
        "stale": stale,
        "content": content,
    }


class _Page:
    def __init__(
        self,
        filters: OutlookFilters,
        outlook: Outlook,
        expected: Scenario,
        changed: Scenario | None,
        units: kit.Units,
    ) -> None:
        self.filters, self.request, self.units = filters, filters.request, units
        self.outlook, self.expected, self.changed = outlook, expected, changed
        self.level = kit.format_value(outlook.level, "share", units, digits=0)
        url = kit.url_for(self.request.actor, "vehicle-needs")
        self.needs_link = (_("Set the vehicles needed"), url) if url else None

    def content(self) -> list[Any]:
        notices = [
            kit.Notice(text, link=self.needs_link if text == NO_NEED else None)
            for text in self.outlook.missing
        ]
        return [
            self.figures(),
            self.at_risk(),
            *notices,
            self.what_if(),
            self.chart(),
            self.by_depot(),
            self.by_week(),
        ]

    def figures(self) -> kit.Grid:
        total = self.expected.total
        names = {
            "level": self.level,
            "listed": total.listed,
            "needed": total.needed,
        }
        no_need = _("Say how many vehicles are needed.")
        pooled = (
            " " + _("Depots are taken to lend each other vehicles.") if len(self.expected.depots) > 1 else ""
        )
        readiness = kit.Figure(
            _("Expected readiness α_T"),
            total.alpha_t,
            "share",
            lower=total.lower,
            upper=total.upper,
            confidence=CONFIDENCE,
            forecast=True,
            meaning=_("With %(down)d down now, and %(services)d services planned.")
            % {"down": total.down_now, "services": total.planned_services},
            formula=_("The mean of many simulated runs, in which each outage lasts as one of the past did."),
            records=lost_time_links(partial(records_url, self.outlook.past.period))["alpha_t"],
            doubt=" ".join(self.outlook.caveats),
        )
        assured = kit.Figure(
            _("Vehicles to count on"),
            total.assured,
            "integer",
            meaning=_(
                "Of %(listed)d, at least so many are serviceable %(level)s of the time, in the worst week."
            )
            % names,
            formula=_(
                "The largest number of vehicles that are serviceable in that share of the simulated moments."
            ),
        )
        chance = kit.Figure(
            _("Chance of having enough"),
            total.chance,
            "share",
            meaning=_("That %(needed)s are serviceable at a given moment of the worst week.") % names
            + pooled,
            formula=_(
                "simulated moments with enough serviceable vehicles / all simulated moments of that week"
            ),
            reason=no_need,
            tone=self._tone(total.chance),
        )
        reserve = kit.Figure(
            _("Reserve needed"),
            total.reserve,
            "integer",
            meaning=_("Vehicles to add, so that the chance is %(level)s in every week.") % names,
            formula=_(
                "The fewest added vehicles that reach that chance, if they break down as the others do."
            ),
            reason=no_need if total.needed is None else _("These vehicles are expected to stay down."),
        )
        return kit.Grid([readiness, assured, chance, reserve])

    def at_risk(self) -> kit.Notice | None:
        """The figures of all together would hide a depot that falls short."""
        short = [
            each.depot or _("No depot") for each in self.expected.depots if self._tone(each.chance) == "warn"
        ]
        if not short or len(self.expected.depots) == 1:
            return None
        text = _(
            "On their own, these depots have less than a %(level)s chance of having enough vehicles: "
            "%(names)s."
        )
        return kit.Notice(text % {"level": self.level, "names": ", ".join(short)}, "warn")

    def what_if(self) -> kit.Table | None:
        if self.changed is None:
            return None
        before, after = self.expected.total, self.changed.total
        rows = [vars(before) | {"case": _("As in the past")}, vars(after) | {"case": _("What if")}]
        gain = sum(
            ((new.alpha_t or 0) - (old.alpha_t or 0)) * old.listed
            for old, new in zip(before.weeks, after.weeks, strict=True)
        ) / len(before.weeks)
        note = (
            _("On average, %(count)s more vehicles are serviceable.")
            if gain >= 0
            else _("On average, %(count)s fewer vehicles are serviceable.")
        )
        note %= {"count": kit.format_value(abs(gain), "number", self.units, digits=1)}
        note += " " + _("Readiness is the mean of the weeks; the rest is of the worst week.")
        columns = [
            kit.Column("case", _("Case"), nowrap=True),
            *self._interval_columns(),
            self._reserve_column(),
        ]
        return kit.Table("what-if", _("The effect of the change"), columns, rows, note=note)

    def chart(self) -> kit.Chart:
        def line(name: str, prospect: Prospect, **style: Any) -> kit.Line:
            days, values, lower, upper = (
                [getattr(week, key) for week in prospect.weeks]
                for key in ("first_day", "alpha_t", "lower", "upper")
            )
            return kit.Line(name, days, values, lower=lower, upper=upper, markers=True, **style)

        days, values = self.outlook.past_weeks()
        series = [
            kit.Line(_("Recorded"), days, values, colour="muted", markers=True),
            line(_("Expected"), self.expected.total, colour="series-1"),
            *([line(_("What if"), self.changed.total, colour="series-2", dash=True)] if self.changed else []),
        ]
        return kit.Chart(
            "outlook",
            _("Technical readiness by week"),
            series,
            x=kit.Axis(_("Week from"), "date"),
            y=kit.Axis(_("Technical readiness"), "share"),
            note=_("Four weeks in five should fall within the prediction interval."),
            references=[
                kit.Reference(_("Forecast"), x=self.expected.total.weeks[0].first_day - timedelta(days=3))
            ],
            wide=True,
            caveats=self.outlook.caveats,
        )

    def by_depot(self) -> kit.Table:
        columns = [
            depot_column(
                lambda row: (
                    row["depot"] and kit.url_with(self.request, {"depot": row["depot"], "needed": None})
                )
            ),
            kit.Column("listed", _("Listed"), "integer", wide_only=True),
            kit.Column("down_now", _("Down now"), "integer", wide_only=True),
            kit.Column("needed", _("Needed"), "integer", missing=_("not set")),
            kit.Column("first_day", _("Worst week from"), "date", wide_only=True),
            *(replace(each, wide_only=each.name != "chance") for each in self._interval_columns()),
            self._reserve_column(),
        ]
        rows = [
            vars(each)
            | {name: getattr(each.worst_week, name) for name in ("first_day", "alpha_t", "lower", "upper")}
            for each in self.expected.depots
        ]
        if self.changed:
            changed = zip(rows, self.changed.depots, strict=True)
            rows = [
                row | {"changed_chance": new.chance, "changed_reserve": new.reserve} for row, new in changed
            ]
            columns += [
                kit.Column("changed_chance", _("Chance, what if"), "share", missing="", optional=True),
                kit.Column("changed_reserve", _("Reserve, what if"), "integer", missing="", optional=True),
            ]
        note = _(
            "Each depot on its own, in its worst week. The counts and the chance are the lowest of any week."
        )
        return kit.Table(
            "depots",
            _("By depot"),
            columns,
            rows,
            note=note,
            more=self.needs_link,
            caveats=self.outlook.caveats,
        )

    def by_week(self) -> kit.Table:
        columns = [kit.Column("first_day", _("Week from"), "date"), *self._interval_columns()]
        rows = list(map(vars, self.expected.total.weeks))
        return kit.Table("weeks", _("By week"), columns, rows, caveats=self.outlook.caveats)

    def _interval_columns(self) -> list[kit.Column]:
        return [
            kit.Column("alpha_t", _("Readiness"), "share"),
            *interval_columns("lower", "upper", "share", self.units, _("Readiness"), wide_only=True),
            kit.Column("assured", _("To count on"), "integer"),
            kit.Column(
                "chance",
                _("Chance"),
                "share",
                missing="",
                optional=True,
                tone=lambda row: self._tone(row["chance"]),
            ),
        ]

    def _reserve_column(self) -> kit.Column:
        return kit.Column("reserve", _("Reserve"), "integer", missing="", optional=True)

    def _tone(self, chance: float | None) -> str:
        return "" if chance is None else "good" if chance >= self.outlook.level else "warn"
