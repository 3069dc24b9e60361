"""The cards of maintainability and of the workshop's quality."""

from functools import partial
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from fleet.features.failure_flow.caveats import flow_caveats, flow_reason, usage_caveats
from fleet.features.failure_flow.selectors import CONFIDENCE
from fleet.features.failure_flow.usage import Usage
from fleet.features.jobs.stages import STAGE_LABELS
from fleet.features.readiness import selectors as readiness
from fleet.features.readiness.cards import lost_time_links
from fleet.features.readiness.caveats import readiness_caveats
from fleet.features.trends.selectors.repeat_repairs import RepeatRepairs
from fleet.features.trends.selectors.workshop_indicators import (
    RESTORED_WITHIN_H,
    Indicator,
    workshop_indicators,
)
from fleet.features.trends.views.filters import PerUse, UsageFilters
from fleet.ui import kit
from fleet.ui.figure_context import records_url
from fleet.ui.formats import Kind, format_number
from reliability_core.shop.stages import Stage


def workshop(filters: UsageFilters, usage: Usage) -> list[Any]:
    found, per, meter = workshop_indicators(usage), PerUse.of(usage), usage.selection.meter
    units = kit.units_of(filters.request).on(meter)
    finished = [(_("Failures"), filters.failures_url(finished="yes"))]
    doubt = " ".join(usage_caveats(usage))

    def jobs(show: str = "counted", **only: str) -> list[tuple[str, str]]:
        only |= {"metered": "yes"} if usage.by_distance else {}
        repairs = _("Failures"), filters.failures_url(show=show, **only)
        services = _("Maintenance"), records_url(usage.selection, "maintenance", show="observed", **only)
        return [repairs] if usage.system_id else [repairs, services]

    def card(
        label: str, indicator: Indicator, kind: Kind, meaning: str, formula: str, **options: Any
    ) -> kit.Figure:
        count = indicator.jobs_without
        without = ngettext(
            "%(count)s job does not record this yet.", "%(count)s jobs do not record this yet.", count
        )
        base = indicator.base / (units.stored_per_shown if kind == "rate" else 1)
        return kit.Figure(
            label,
            indicator.value,
            kind,
            lower=indicator.lower,
            upper=indicator.upper,
            confidence=CONFIDENCE,
            meaning=f"{meaning} {without % {'count': format_number(count, 0)}}" if count else meaning,
            formula=formula,
            working=f"{format_number(indicator.total)} / {format_number(base)}",
            meter=meter,
            **{"records": finished, "reason": _("No finished repair in this selection records this.")}
            | options,
        )

    def upkeep(
        label: str, indicator: Indicator, unit: str, formula: str, records: Any, meaning: str
    ) -> kit.Figure:
        reason = _("No job in this selection records this.")
        if usage.by_distance:
            reason = _("No job within the meter readings of this selection records this.")
        options = {"unit": per.of_unit(unit), "records": records, "reason": reason}
        return card(
            label,
            indicator,
            per.kind,
            meaning,
            formula,
            doubt="" if indicator.value is None else doubt,
            **options,
        )

    of_upkeep, of_all = _("Of repairs and maintenance together, without accidents."), _("Of every job.")
    if usage.system_id:
        of_upkeep, of_all = (
            _("Of this system's repairs, without accidents."),
            _("Of all this system's repairs."),
        )
    of_all += f" {found.cost_shares.shares_sentence(units)}"
    still_open = ngettext(
        "%(count)d open repair is left out.", "%(count)d open repairs are left out.", found.open_repairs
    )
    waiting = still_open % {"count": found.open_repairs} if found.open_repairs else ""
    repairs = [
        card(
            _("Mean time to repair (MTTR)"),
            found.restore_h,
            "duration",
            f"{_('From a failure until the vehicle is serviceable again.')} {waiting}".strip(),
            _("hours of finished repairs / their number"),
        ),
        card(
            _("Restored within %(hours)d h") % {"hours": RESTORED_WITHIN_H},
            found.restored_in_time,
            "share",
            _("The share of finished repairs that took no longer."),
            _("repairs done in time / finished repairs"),
        ),
        card(
            _("Labour per repair"),
            found.restore_labour_h,
            "number",
            _("The work that a finished repair takes."),
            _("labour hours of finished repairs / their number"),
            unit=_("labour h"),
            digits=1,
        ),
    ]
    rates = [
        upkeep(
            _("Downtime"),
            found.downtime_h,
            _("h"),
            _("hours of finished jobs / use"),
            jobs(finished="yes"),
            of_upkeep,
        ),
        upkeep(_("Labour"), found.labour_h, _("h"), _("labour hours / use"), jobs(), of_upkeep),
        upkeep(_("Cost"), found.cost, units.currency, _("cost of jobs / use"), jobs("observed"), of_all),
    ]
    stages = found.restore_h_by_stage and _stage_table(found.restore_h_by_stage, usage)
    return [
        kit.Grid(repairs),
        stages,
        kit.Grid(rates),
        kit.Grid(_quality(filters, usage, found.between_failures)),
    ]


def _stage_table(hours: dict[Stage, float], usage: Usage) -> kit.Table:
    total = sum(hours.values())
    rows = [
        {"stage": str(label), "hours": hours[stage], "share": hours[stage] / total}
        for stage, label in STAGE_LABELS.items()
        if hours[stage]
    ]
    columns = [
        kit.Column("stage", _("Stage")),
        kit.Column("hours", _("Hours a repair"), "number", digits=1),
        kit.Column("share", _("Share"), "share", digits=0),
    ]
    return kit.Table(
        "repair-stages",
        _("Mean time to repair by stage"),
        columns,
        rows,
        note=_("Round the clock, and over all finished repairs, also those without stages."),
        totals={"stage": _("In all"), "hours": total},
        more=(_("The stages"), records_url(usage.selection, "job_stages")),
    )


def _quality(filters: UsageFilters, usage: Usage, between: Indicator) -> list[kit.Figure]:
    flow, selection = usage.total, usage.selection
    cards = [
        kit.Figure(
            _("Mean use between failures (MTBF)"),
            between.value,
            "distance",
            lower=between.lower,
            upper=between.upper,
            confidence=CONFIDENCE,
            meaning=_("The failure flow is %(rate)s.")
            % {
                "rate": kit.format_value(
                    flow.per_1000, "rate", kit.units_of(filters.request).on(selection.meter)
                )
            },
            reason=flow_reason(usage.flow)
            or (
                _("No failure lies within the meter readings of this period.")
                if flow.failures_without_distance
                else _("Nothing failed in this period.")
            ),
            doubt="" if between.value is None else " ".join(flow_caveats(usage.flow)),
            formula=_("use / failures"),
            records=[
                (_("Each vehicle"), filters.url("vehicle-list")),
                (_("Failures"), filters.failures_url(metered="yes")),
            ],
            meter=selection.meter,
        )
    ]
    if usage.system_id:
        return cards
    ready, repeats = readiness.readiness(selection), RepeatRepairs(selection)
    return [
        *cards,
        kit.Figure(
            _("Technical readiness α_T"),
            ready.alpha_t,
            "share",
            meaning=_("The share of the time that a vehicle is serviceable."),
            reason=ready.reason,
            formula=_("hours serviceable / hours in the fleet"),
            records=lost_time_links(partial(records_url, selection))["alpha_t"],
            doubt=" ".join(readiness_caveats(selection, ready, with_idle=False)),
        ),
        kit.Figure(
            _("Repeat repairs"),
            repeats.share,
            "share",
            meaning=_("Failures of a part within %(days)d days of work on it.")
            % {"days": selection.fleet.repeat_repair_days},
            reason=_("No failure in this selection names a component."),
            formula=_("repeat repairs / failures that name a component"),
            working=" / ".join(map(format_number, (repeats.job_count, repeats.failures_with_parts))),
            records=[(_("The repeat repairs"), filters.url("bad-actors") + "#repeats")],
        ),
    ]
