"""The checks of jobs and other downtime, with their remedies."""

from datetime import datetime

from django import forms
from django.core.exceptions import ValidationError
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from fleet.features.health.checks import VEHICLE, Check, Remedy, day_field, record_column, register_check
from fleet.features.health.selectors.dates import TableRules, register_table
from fleet.features.health.selectors.duplicates import Mergeable, register_mergeable
from fleet.features.health.services.remedies import edit_fields
from fleet.features.jobs.health import findings
from fleet.features.jobs.models import Downtime, Job, JobLine, MaintenanceKind, Supplier, System
from fleet.platform.access import Actor
from fleet.records.settings import change_settings
from fleet.ui import kit


def _close(record: Job | Downtime, actor: Actor, at: datetime) -> None:
    if at > timezone.now():
        raise ValidationError(_("The end lies in the future."))
    edit_fields(type(record), record.pk, actor, finished_at=at)


register_table(
    Job,
    TableRules(
        is_job=True,
        still_open=Q(finished_at=None, downtime_known=True),
        may_be_planned=lambda job: job.type == Job.Type.MAINTENANCE,
    ),
)
register_table(Downtime, TableRules(still_open=Q(finished_at=None), may_be_planned=lambda _downtime: True))
register_mergeable(Mergeable("systems", System, used_in=(Job, "system")), order=20)
register_mergeable(Mergeable("maintenance_kinds", MaintenanceKind, used_in=(Job, "kind")), order=50)
register_mergeable(Mergeable("suppliers", Supplier, used_in=(JobLine, "supplier")), order=55)


register_check(
    Check(
        "records-from",
        _("Start of the shop log"),
        _(
            "Time, distance and events count from the day of the first job. If the log is complete only from"
            " a later day, the fleet looks better than it is."
        ),
        findings.unconfirmed_log_start,
        [
            kit.Column("day", _("Assumed complete from"), "date"),
            kit.Column("vehicles", _("Vehicles"), "integer"),
        ],
        [
            Remedy(
                "confirm",
                _("Confirm"),
                lambda _start, actor, day: change_settings(actor, records_from=day),
                field=lambda start: day_field(_("Shop log complete from"), start.day),
                offered=lambda start: start.for_every_depot,
            )
        ],
        rank=findings.rank_log_start,
    ),
    order=20,
)

register_check(
    Check(
        "open",
        _("Left open too long"),
        _("These have been open for over 30 days. Each counts as downtime until it is closed."),
        findings.open_too_long,
        [
            VEHICLE,
            record_column(lambda found: found.record.pk),
            kit.Column("record__reference", _("Work order"), wide_only=True),
            kit.Column("time", _("Open since"), "datetime"),
        ],
        [
            Remedy(
                "close",
                _("Close"),
                lambda found, actor, at: _close(found.record, actor, at),
                field=lambda _found: forms.DateTimeField(label=_("Ended at"), widget=kit.DateTimeInput),
            ),
            Remedy(
                "unknown",
                _("End not known"),
                lambda found, actor: edit_fields(Job, found.record.pk, actor, downtime_known=False),
                offered=lambda found: isinstance(found.record, Job),
                for_all=_("No end is known for any of these"),
            ),
        ],
        dismissal=_("Still open"),
        dismissed_for=findings.OPEN_TOO_LONG,
        rank=findings.rank_open_records,
    ),
    order=30,
)
