"""A report's cards and tables, which its page, its e-mail and its PDF show."""

from dataclasses import dataclass
from typing import Any

from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from fleet.features.budget.cards import against_table
from fleet.features.failure_flow.cards import by_meter, flow_card, judged, yearly_card
from fleet.features.failure_flow.selectors import FailureFlow
from fleet.features.planning.labels import NOTHING_FOLLOWED, status_columns
from fleet.features.planning.selectors.service_plans import Status
from fleet.features.readiness.cards import lost_time_links
from fleet.features.readiness.caveats import readiness_caveats, time_caveats
from fleet.features.readiness.charts import READINESS_LINES, grouped_losses, loss_urls
from fleet.features.readiness.selectors import readiness
from fleet.features.report.models import Span
from fleet.features.report.selectors import DUE_ITEMS, Correction, Report
from fleet.features.trends.selectors.bad_actors import NO_MODELS
from fleet.platform.times import midnight
from fleet.results.selection import BY_SHIFTS
from fleet.ui import kit
from fleet.ui.figure_context import period_query, records_url
from fleet.ui.formats import Kind, format_number
from fleet.ui.kit.base import Text
from fleet.ui.time_axes import time_axis

_TRACKED: dict[str, tuple[Text, Kind, int | None]] = {  # label, kind, decimals
    "alpha_t": (gettext_lazy("readiness"), "share", None),
    "alpha_b": (gettext_lazy("release"), "share", None),
    "lost_days": (gettext_lazy("days off the line"), "number", 1),
    "failures": (gettext_lazy("failures"), "integer", None),
    "cost": (gettext_lazy("cost"), "money", 0),
    "distance": (gettext_lazy("use"), "distance", None),
}


@dataclass
class ReportContent:
    report: Report
    units: kit.Units
    depot: str = ""  # the name by which links narrow other pages

    def records_url(self, kind: str, /, **filters: object) -> str:
        return records_url(self.report.selection, kind, **filters)

    def cards(self) -> list[kit.Figure]:
        """Those with a value come first."""
        flow, before = self.report.flow, self.report.previous.flow
        now, earlier = self.report.selection, self.report.period.shifted(-1)
        then = now.during(midnight(earlier.first_day, now.fleet.zone), now.start)
        ready = [
            self._against_target(
                "alpha_t", _("Technical readiness α_T"), _("hours serviceable / hours in the fleet")
            ),
            self._against_target(
                "alpha_b", _("Release to the line α_B"), _("hours on the line / hours in the fleet")
            ),
        ]
        if by_meter(flow):
            rate = flow_card(flow, before, self.units.on(flow.selection.meter), self.records_url)
            cards = [*ready, judged(rate, now, then), self._cost_card()]
        else:
            rate = yearly_card(flow, before, self.records_url)
            cards = [judged(rate, now, then, by_time=True), self._cost_card(), *ready]
        return sorted(cards, key=lambda card: card.value is None)

    def corrections(self) -> kit.Table | None:
        def changes(correction: Correction) -> str:
            return "; ".join(self._change(name, *values) for name, values in correction.changes.items())

        columns = [
            kit.Column("period", _("Period"), value=lambda each: str(each.period)),
            kit.Column("depot", _("Depot"), optional=True),
            kit.Column("changes", _("Was → is now"), value=changes),
            kit.Column("since", _("Reported on"), "date", wide_only=True),
        ]
        note = _("Records that were entered, corrected or deleted later have changed these figures.")
        rows = self.report.corrections
        table = kit.Table("corrections", _("Late corrections"), columns, rows, note=note, page_size=4)
        return table if rows else None

    def trend(self) -> kit.Chart:
        report = self.report
        days, series, targets = [period.first_day for period in report.series], [], []
        for name, label, colour in READINESS_LINES:
            values = [figures.tracked[name] for figures in report.series.values()]
            if any(value is not None for value in values):
                series.append(kit.Line(label, days, values, colour=colour, markers=True))
                if (
                    target := getattr(report.targets, name)
                ) and report.target_clock == report.selection.clock:
                    named = _("%(figure)s: target") % {"figure": label}
                    targets.append(
                        kit.Line(named, days, [target] * len(days), colour=colour, dash=True, legend=False)
                    )
        return kit.Chart(
            "readiness",
            _("Readiness over %(count)d periods") % {"count": len(days)},
            series + targets,
            x=time_axis("week" if report.period.span == Span.WEEK else "month"),
            y=kit.Axis("", "share"),
            note=_("Dotted lines are today's targets.") if targets else "",
            empty=report.figures.readiness.reason,
            caveats=readiness_caveats(report.whole, readiness(report.whole)),
        )

    def against_budget(self) -> kit.Table | None:
        against = self.report.against_budget
        return against_table(against, self.units) if against else None

    def lost_days(self) -> kit.Table:
        ready, total = self.report.figures.readiness, self.report.figures.tracked["lost_days"]
        bars = grouped_losses(self.report.losses)
        rows = [
            {"cause": label, "days": loss.days, "share": loss.days / total if total else None, "url": url}
            for (label, loss), url in zip(bars, loss_urls(self.records_url, bars), strict=True)
        ]
        columns = [
            kit.Column("cause", _("Cause"), link=lambda row: row["url"]),
            kit.Column("days", _("Vehicle-days"), "number", digits=1),
            kit.Column("share", _("Share"), "share", digits=0),
        ]
        totals = {
            "days": self._text(total, "number", 1),
            "before": self._text(self.report.previous.tracked["lost_days"], "number", 1),
        }
        note = _("%(days)s off the line. The period before: %(before)s.")
        if not self.report.totals_compare:
            note = _("%(days)s off the line.")
        return kit.Table(
            "lost-days",
            _("Lost vehicle-days"),
            columns,
            rows,
            note=note % totals,
            empty=ready.reason if total is None else _("No vehicle was off the line in this period."),
            caveats=readiness_caveats(self.report.selection, ready),
        )

    def bad_actors(self) -> kit.Table:
        year, worst = self.report.past_year, self.report.bad_actors
        empty = _("No vehicle failed more often than others like it in the year up to the period's end.")
        if not worst and not len(FailureFlow(year).failures):
            empty = _("No failure is counted in the year up to the period's end.")
        unlike = [str(NO_MODELS)] if worst and not any(each.model for each in worst) else []
        columns = [
            kit.vehicle_column(period=period_query(year)),
            kit.Column(
                "total",
                _("Failures"),
                "integer",
                link=lambda each: records_url(
                    year, "failures", show="counted", vehicle=each.vehicle, meter=None
                ),
            ),
            kit.Column("expected", _("Expected for its use"), "number", digits=1),
            kit.Column(
                "stands_out",
                _("More than chance"),
                "badge",
                tone=lambda each: "bad" if each.stands_out else "",
            ),
        ]
        return kit.Table(
            "bad-actors",
            _("Bad actors"),
            columns,
            worst,
            note=_("In the year up to the period's end, allowing for each vehicle's use."),
            empty=empty,
            caveats=unlike + time_caveats(year),
        )

    def due(self) -> kit.Table:
        due, services = self.report.due, self.report.services
        overdue = due.counts[Status.OVERDUE]
        counts = {"overdue": overdue, "coming": len(due) - overdue, "days": self.report.due_days}
        note = (
            _("As of today: %(overdue)d overdue, and %(coming)d more due now or within %(days)d days.")
            % counts
        )
        if services.share is not None:
            share = self._text(services.share, "share", 0)
            note += " " + _("Of the period's services, %(share)s were on time.") % {"share": share}
        columns = [
            kit.vehicle_column(),
            kit.Column("label", _("Work")),
            kit.Column("due_on", _("Due"), "date", missing=""),
            *status_columns(),
        ]
        return kit.Table(
            "due",
            _("What is due"),
            columns,
            due.most_pressing(DUE_ITEMS),
            note=note,
            empty=" ".join([note if due.follows_anything else str(NOTHING_FOLLOWED), *due.missing()]),
            more=(
                _("The whole due list"),
                reverse("due-list", query={"depot": self.depot} if self.depot else None),
            ),
        )

    def _against_target(self, name: str, label: str, formula: str) -> kit.Figure:
        ready, target = self.report.figures.readiness, getattr(self.report.targets, name)
        value, meaning, tone = getattr(ready, name), _("No target is set."), ""
        caveats = readiness_caveats(self.report.selection, ready, with_idle=name == "alpha_b")
        if target and (judged := getattr(self.report.judged, name)) is not None:
            short = round(target - round(judged, 3), 6)
            numbers = {"target": self._text(target, "share"), "points": format_number(100 * short, 1)}
            sentence = _("%(points)s points under the target of %(target)s.")
            meaning = (sentence if short > 0 else _("The target of %(target)s is met.")) % numbers
            tone = "bad" if short > 0 else "good"
            if self.report.target_clock != self.report.selection.clock:
                other = _("Targets count round the clock, which gives %(value)s.")
                if self.report.target_clock == BY_SHIFTS:
                    other = _("Targets count shift hours, which give %(value)s.")
                meaning = f"{other % {'value': self._text(judged, 'share')}} {meaning}"
        elif target and value is not None:
            meaning = self.report.judged.reason
        return kit.Figure(
            label,
            value,
            "share",
            previous=getattr(self.report.previous.readiness, name),
            better="higher",
            meaning=meaning,
            reason=ready.reason,
            formula=formula,
            records=lost_time_links(self.records_url)[name],
            doubt="" if value is None else " ".join(caveats),
            tone=tone,
        )

    def _cost_card(self) -> kit.Figure:
        """Per distance where readings allow it, and else the period's total."""
        report, meter = self.report, self.report.selection.meter
        now, before = report.figures, report.previous
        is_rate = by_meter(report.flow) and now.cost_rate is not None
        total_before = before.cost.total if report.totals_compare else None
        costs = {
            "cost": self._text(now.cost.total, "money"),
            "metered": self._text(now.metered_cost, "money"),
        }
        meaning = _("%(cost)s in all.") % costs if is_rate else _("Of every job that began in the period.")
        caveats, filters = now.cost.caveats, {"show": "observed"}
        if is_rate and now.metered_cost != now.cost.total:
            filters["metered"] = "yes"
            left_out = (
                _("The rate counts only the %(metered)s with known engine hours.")
                if meter == "hours"
                else _("The rate counts only the %(metered)s with a known distance.")
            )
            meaning += f" {left_out % costs}"
        return kit.Figure(
            _("Workshop cost"),
            now.cost_rate if is_rate else now.cost.total,
            "money_rate" if is_rate else "money",
            previous=before.cost_rate if is_rate else total_before,
            meaning=f"{meaning} {now.cost.shares_sentence(self.units)}",
            reason=report.cost_reason,
            formula=_("cost of the jobs that the meter readings cover / use") if is_rate else "",
            working=f"{costs['metered']} / {self._text(now.flow.distance, 'distance')}",
            records=[
                (_("Failures"), self.records_url("failures", **filters)),
                (_("Maintenance"), self.records_url("maintenance", **filters)),
            ],
            review_url="",
            doubt="" if now.cost.total is None else " ".join(caveats + time_caveats(report.selection)),
            meter=meter,
        )

    def _change(self, name: str, was: float | None, now: float | None) -> str:
        label, kind, digits = _TRACKED[name]
        return f"{label} {self._text(was, kind, digits)} → {self._text(now, kind, digits)}"

    def _text(self, value: Any, kind: Kind, digits: int | None = None) -> str:
        return kit.format_value(value, kind, self.units.on(self.report.selection.meter), digits=digits)
