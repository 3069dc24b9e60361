"""The tables of bad actors and repeat repairs."""

from collections.abc import Callable

from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext

from fleet.features.failure_flow.caveats import usage_caveats
from fleet.features.failure_flow.usage import Usage
from fleet.features.jobs.listings import ALL_NAMED
from fleet.features.jobs.models import System
from fleet.features.trends.selectors.ageing import NO_FAILURE
from fleet.features.trends.selectors.bad_actors import NOT_RANKED, BadActor, Measure, Ranking, system_burdens
from fleet.features.trends.selectors.repeat_repairs import RepeatRepairs
from fleet.features.trends.views.filters import PerUse
from fleet.ui import kit
from fleet.ui.figure_context import period_query, records_url
from fleet.ui.formats import Kind

MEASURE_LABELS = {
    Measure.FAILURES: _("Failures"),
    Measure.DOWNTIME: _("Time in repair"),
    Measure.COST: _("Cost"),
}
_KINDS: dict[Measure, Kind] = {
    Measure.FAILURES: "number",
    Measure.DOWNTIME: "duration",
    Measure.COST: "money",
}
PAGE_SIZE = 15


def vehicles_table(ranking: Ranking, measure: Measure) -> kit.Table:
    kind, usage = _KINDS[measure], ranking.usage
    system = System.objects.filter(pk=usage.system_id).first() if usage.system_id else None

    def records(row: BadActor) -> str:
        if measure is Measure.COST:  # no one list holds both repairs and services
            period = period_query(usage.selection)
            return reverse("vehicle-detail", args=[row.vehicle_id], query=period, fragment="jobs")
        return _failures_url(usage, vehicle=row.vehicle, system=system)

    note = _("Ordered by how sure it is that a vehicle does worse than average.")
    counted = _("Accidents are left out.")
    if measure is Measure.COST:
        counted = _("Cost is that of every job, services and accidents included.")

    return kit.Table(
        "vehicles",
        _("Vehicles"),
        [
            kit.vehicle_column(nowrap=True, period=period_query(usage.selection)),
            kit.Column("model", _("Model"), optional=True, wide_only=True),
            kit.Column(
                "total", MEASURE_LABELS[measure], kind, link=None if measure is Measure.DOWNTIME else records
            ),
            kit.Column(
                "expected",
                _("Expected for its use"),
                kind,
                digits=1 if kind == "number" else None,
                wide_only=True,
            ),
            kit.Column(
                "ratio",
                _("Ratio to its model") if ranking.by_model else _("Ratio to the fleet"),
                "number",
                digits=2,
            ),
            kit.Column("lower", _("At least"), "number", digits=2, wide_only=True),
            kit.Column("upper", _("At most"), "number", digits=2, wide_only=True),
            kit.Column(
                "stands_out",
                _("Verdict"),
                "badge",
                value=lambda row: _("Bad actor") if row.stands_out else _("Not clearly worse"),
                tone=lambda row: "bad" if row.stands_out else "",
            ),
        ],
        ranking,
        page_size=PAGE_SIZE,
        note=f"{note} {counted}",
        empty=usage.reason or NOT_RANKED,
        caveats=ranking.caveats,
    )


def _failures_url(usage: Usage, **filters: object) -> str:
    metered = "yes" if usage.by_distance else None
    return records_url(usage.selection, "failures", show="counted", metered=metered, **filters)


def systems_table(usage: Usage, measure: Measure, url_of: Callable[[str], str]) -> kit.Table:
    per = PerUse.of(usage)
    return kit.Table(
        "systems",
        _("Systems"),
        [
            kit.Column(
                "system",
                _("System"),
                value=lambda row: row.system or _("Not named"),
                link=lambda row: url_of(row.system) if row.system else None,
            ),
            kit.Column(
                "failures",
                MEASURE_LABELS[Measure.FAILURES],
                "integer",
                link=lambda row: _failures_url(
                    usage, system=row.system, without=None if row.system else ALL_NAMED
                ),
            ),
            kit.Column("rate", _("Rate"), per.kind, unit=per.label, digits=4, wide_only=True),
            kit.Column("lower", _("At least"), per.kind, unit=_("90 %"), digits=4, wide_only=True),
            kit.Column("upper", _("At most"), per.kind, unit=_("90 %"), digits=4, wide_only=True),
            kit.Column(
                "downtime", MEASURE_LABELS[Measure.DOWNTIME], "duration", value=lambda row: row.downtime_h
            ),
            kit.Column("cost", MEASURE_LABELS[Measure.COST], "money"),
            kit.Column("failure_cost", _("Of which failures"), "money", wide_only=True),
        ],
        system_burdens(usage, every_job=True),
        sortable=True,
        sort=f"-{measure}",
        note=_("Cost is that of every job. Services name no system."),
        page_size=PAGE_SIZE,
        empty=usage.reason or NO_FAILURE,
        caveats=usage_caveats(usage),
        meter=usage.selection.meter,
    )


def repeats_table(repeats: RepeatRepairs) -> kit.Table:
    days = {"days": repeats.selection.fleet.repeat_repair_days}
    return kit.Table(
        "repeats",
        _("Repeat repairs"),
        [
            kit.vehicle_column(nowrap=True, period=period_query(repeats.selection)),
            kit.Column(
                "component",
                _("Component"),
                link=lambda row: reverse("component-detail", args=[row.component_id]),
            ),
            kit.Column("position", _("Position"), optional=True, wide_only=True),
            kit.Column("earlier_at", _("Worked on"), "date", wide_only=True),
            kit.Column(
                "occurred_at",
                pgettext("day of failure", "Failed"),
                "date",
                link=lambda row: reverse("record-history", args=["failures", row.job_id]),
            ),
            kit.Column("days_between", _("Days later"), "number", digits=0),
        ],
        repeats,
        page_size=PAGE_SIZE,
        note=_("Failures within %(days)d days of work on the same component and position, in any system.")
        % days,
        empty=_("No component failed within %(days)d days of work on it.") % days
        if repeats.failures_with_parts
        else _("No failure in this selection names a component, so repeat repairs cannot be found."),
    )
