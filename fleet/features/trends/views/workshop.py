"""The cards of maintainability and of the workshop's quality."""

from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from fleet.features.failure_flow.selectors import CONFIDENCE
from fleet.features.failure_flow.usage import Usage
from fleet.features.readiness import selectors as readiness
from fleet.features.trends.selectors.repeat_repairs import RepeatRepairs
from fleet.features.trends.selectors.workshop_indicators import (
    RESTORED_WITHIN_H,
    Indicator,
    workshop_indicators,
)
from fleet.features.trends.views.filters import PerUse, UsageFilters
from fleet.ui import kit
from fleet.ui.formats import Kind, format_number


def workshop(filters: UsageFilters, usage: Usage) -> list[Any]:
    found, per, meter = workshop_indicators(usage), PerUse.of(usage), usage.selection.meter
    units = kit.units_of(filters.request).on(meter)
    failures = [(_("Failures"), filters.failures_url())]
    jobs = [*failures, (_("Maintenance"), filters.url("record-list", "maintenance"))]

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
            reason=_("No finished job in this selection records this."),
            formula=formula,
            working=f"{format_number(indicator.total)} / {format_number(base)}",
            meter=meter,
            **{"records": failures} | options,
        )

    def upkeep(label: str, indicator: Indicator, unit: str, formula: str) -> kit.Figure:
        meaning = (
            _("Of this system's repairs.") if usage.system_id else _("Of repairs and maintenance together.")
        )
        return card(label, indicator, per.kind, meaning, formula, unit=per.of_unit(unit), records=jobs)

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
        upkeep(_("Downtime"), found.downtime_h, _("h"), _("hours of finished jobs / use")),
        upkeep(_("Labour"), found.labour_h, _("h"), _("labour hours / use")),
        upkeep(_("Cost"), found.cost, units.currency, _("cost of jobs / use")),
    ]
    return [kit.Grid(repairs), kit.Grid(rates), kit.Grid(_quality(filters, usage, found.between_failures))]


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
            reason=_("No failure lies within the meter readings of this period."),
            formula=_("use / failures"),
            records=[
                (_("Each vehicle"), filters.url("vehicle-list")),
                (_("Failures"), filters.failures_url()),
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
            records=[(_("Each vehicle"), filters.url("vehicle-list"))],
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
