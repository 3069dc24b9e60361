"""A report's cards and tables, which its page and its e-mail both show."""

from dataclasses import dataclass
from typing import Any

from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from fleet.features.failure_flow.cards import flow_card
from fleet.features.planning.labels import STATUS_STYLES, status_label
from fleet.features.planning.selectors.service_plans import Status
from fleet.features.readiness.charts import grouped_losses
from fleet.features.report.selectors import DUE_ITEMS, Correction, Report, cost_gap
from fleet.ui import kit
from fleet.ui.formats import Kind, format_number
from fleet.ui.kit.base import Text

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

    def link(self, name: str, *args: object, **changes: object) -> str:
        period, meter = self.report.period, self.report.selection.meter
        query = {
            "from": period.first_day,
            "to": period.last_day,
            "depot": self.depot,
            "meter": meter,
        } | changes
        return reverse(name, args=args, query={key: str(value) for key, value in query.items() if value})

    def cards(self) -> list[kit.Figure]:
        report, meter = self.report, self.report.selection.meter
        now, before = report.figures, report.previous
        jobs = [
            (_("Failures"), self.link("record-list", "failures")),
            (_("Maintenance"), self.link("record-list", "maintenance")),
        ]
        distance = self._text(now.flow.distance, "distance")
        counted = self.link("record-list", "failures", show="counted")
        without_cost = _("Jobs without a cost: %(count)s.") % {
            "count": format_number(now.jobs_without_cost, 0)
        }
        costs = {"cost": self._text(now.cost, "money"), "metered": self._text(now.metered_cost, "money")}
        in_all = _("%(cost)s in all.")
        if now.metered_cost not in (None, now.cost):
            in_all = (
                _("%(cost)s in all. The rate counts only the %(metered)s with known engine hours.")
                if meter == "hours"
                else _("%(cost)s in all. The rate counts only the %(metered)s with a known distance.")
            )
        return [
            self._against_target(
                "alpha_t", _("Technical readiness α_T"), _("hours serviceable / hours in the fleet")
            ),
            self._against_target(
                "alpha_b", _("Release to the line α_B"), _("hours on the line / hours in the fleet")
            ),
            flow_card(now.flow, before.flow, self.units.on(meter), records_url=counted),
            kit.Figure(
                _("Workshop cost"),
                now.cost_rate,
                "money_rate",
                previous=before.cost_rate,
                meaning=in_all % costs,
                reason=cost_gap(now) + ("" if now.cost is None else f" {in_all % costs}"),
                formula=_("cost of the jobs that the meter readings cover / use"),
                working=f"{costs['metered']} / {distance}",
                records=jobs,
                review_url="",
                doubt=without_cost if now.jobs_without_cost and now.cost is not None else "",
                meter=meter,
            ),
        ]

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

    def lost_days(self) -> kit.Table:
        ready, total = self.report.figures.readiness, self.report.figures.tracked["lost_days"]
        rows = [
            {"cause": label, "days": loss.days, "share": loss.days / total if total else None}
            for label, loss in grouped_losses(self.report.losses)
        ]
        columns = [
            kit.Column("cause", _("Cause")),
            kit.Column("days", _("Vehicle-days"), "number", digits=1),
            kit.Column("share", _("Share"), "share", digits=0),
        ]
        totals = {
            "days": self._text(total, "number", 1),
            "before": self._text(self.report.previous.tracked["lost_days"], "number", 1),
        }
        return kit.Table(
            "lost-days",
            _("Lost vehicle-days"),
            columns,
            rows,
            note=_("%(days)s off the line. The period before: %(before)s.") % totals,
            empty=ready.reason if total is None else _("No vehicle was off the line in this period."),
        )

    def bad_actors(self) -> kit.Table:
        columns = [
            kit.vehicle_column(),
            kit.Column("total", _("Failures"), "integer"),
            kit.Column("expected", _("Expected for its model"), "number", digits=1),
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
            self.report.bad_actors,
            note=_("In the year up to the period's end, allowing for each vehicle's use."),
            empty=_("No vehicle failed more often than its model in the year up to the period's end."),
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
            kit.Column(
                "status",
                _("State"),
                "badge",
                value=status_label,
                tone=lambda item: STATUS_STYLES[item.status][1],
            ),
        ]
        return kit.Table(
            "due",
            _("What is due"),
            columns,
            due.most_pressing(DUE_ITEMS),
            note=note,
            empty=" ".join([note, *due.missing()]),
            more=(
                _("The whole due list"),
                reverse("due-list", query={"depot": self.depot} if self.depot else None),
            ),
        )

    def _against_target(self, name: str, label: str, formula: str) -> kit.Figure:
        ready, target = self.report.figures.readiness, getattr(self.report.targets, name)
        value, meaning, tone = getattr(ready, name), _("No target is set."), ""
        if target and value is not None:
            short = round(target - round(value, 3), 6)
            numbers = {"target": self._text(target, "share"), "points": format_number(100 * short, 1)}
            sentence = _("%(points)s points under the target of %(target)s.")
            meaning = (sentence if short > 0 else _("The target of %(target)s is met.")) % numbers
            tone = "bad" if short > 0 else "good"
        return kit.Figure(
            label,
            value,
            "share",
            previous=getattr(self.report.previous.readiness, name),
            better="higher",
            meaning=meaning,
            reason=ready.reason,
            formula=formula,
            records=[(_("Overview"), self.link("overview"))],
            tone=tone,
        )

    def _change(self, name: str, was: float | None, now: float | None) -> str:
        label, kind, digits = _TRACKED[name]
        return f"{label} {self._text(was, kind, digits)} → {self._text(now, kind, digits)}"

    def _text(self, value: Any, kind: Kind, digits: int | None = None) -> str:
        return kit.format_value(value, kind, self.units.on(self.report.selection.meter), digits=digits)
