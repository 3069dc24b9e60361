"""The checks of meter values and of the devices that send them, with their remedies."""

from functools import partial
from typing import Any

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from fleet.features.health.checks.columns import VEHICLE, WHEN, record_column
from fleet.features.health.selectors import impact
from fleet.features.health.services import remedies
from fleet.features.health.views.sections import Check, Remedy
from fleet.features.meters import findings
from fleet.features.meters.models import Review
from fleet.features.telematics.services.unknown_devices import forget_device
from fleet.ui import kit


def _meter_column(name: str, label: Any, **options: Any) -> kit.Column:
    return kit.Column(name, label, "distance", meter=lambda row: row.meter, **options)


METER_CHANGES = Check(
    "meter-changes",
    _("Proposed meter changes"),
    _(
        "The meter dropped and then ran on steadily. Until the change is recorded, the distance on one"
        " side of it is lost. Type what the old meter showed when it was taken out, if you know."
    ),
    findings.proposed_changes,
    [
        VEHICLE,
        WHEN,
        _meter_column("old_value", _("Last before")),
        _meter_column("new_value", _("First after")),
        kit.Column("points", _("Values after"), "integer", wide_only=True),
    ],
    [
        Remedy(
            "record",
            _("Record the change"),
            remedies.record_meter_change,
            field=lambda drop: kit.DistanceField(label=_("The old meter showed"), initial=drop.old_value),
        )
    ],
    dismissal=_("No change"),
    weigh=impact.of_meter_changes,
)

DEVICES = Check(
    "devices",
    _("Unknown devices"),
    _("They send readings, but no vehicle answers to them. Their messages wait here, unused."),
    findings.unknown_devices,
    [
        kit.Column("device_id", _("Device"), nowrap=True),
        kit.Column("label", _("Calls itself"), optional=True),
        kit.Column("last_seen_at", _("Last heard"), "datetime"),
        kit.Column("kept", _("Messages kept"), "integer"),
    ],
    [Remedy("forget", _("Forget"), forget_device, confirm=_("Drop the messages that were kept?"))],
    link=(
        _("Assign…"),
        lambda device: reverse("device-assign", args=[device.pk], query={"next": reverse("data-health")}),
    ),
    whole_fleet=True,
    weigh=impact.of_devices,
)

SUSPECTS = Check(
    "suspects",
    _("Suspect meter values"),
    _(
        "They do not fit the vehicle's other values, so no figure uses them. An accepted value is used,"
        " and those that contradict it become suspect. A void one stays on record, unused."
    ),
    findings.suspect_points,
    [
        VEHICLE,
        record_column(lambda point: point.record_id),
        WHEN,
        _meter_column("value", _("Recorded")),
        _meter_column("expected", _("Expected"), missing=_("not known")),
    ],
    [
        Remedy(
            "correct",
            _("Correct"),
            remedies.correct_point,
            field=lambda _point: kit.DistanceField(label=_("True value")),
        ),
        Remedy(
            "accept",
            _("Accept"),
            partial(remedies.review_point, review=Review.ACCEPTED),
            confirm=_("Use this value? All that contradict it, however many, will be left out instead."),
            offered=remedies.can_review,
        ),
        Remedy(
            "void",
            _("Void"),
            partial(remedies.review_point, review=Review.VOID),
            offered=remedies.can_review,
            for_all=_("Void all of these"),
        ),
    ],
    weigh=impact.of_suspects,
)

HELD = Check(
    "held",
    _("Two values for one reading"),
    _("A second value came for the same vehicle, source and time. The figures use the first."),
    findings.held_values,
    [
        VEHICLE,
        WHEN,
        kit.Column("source_name", _("Source"), optional=True, wide_only=True),
        _meter_column("stored", _("In use"), missing=_("deleted")),
        _meter_column("value", _("Held")),
    ],
    [
        Remedy("keep", _("Keep the first"), remedies.drop_held, for_all=_("Keep the first in all of these")),
        Remedy(
            "prefer", _("Use the held one"), remedies.prefer_held, for_all=_("Use all of these held ones")
        ),
    ],
    weigh=impact.of_held_values,
)
