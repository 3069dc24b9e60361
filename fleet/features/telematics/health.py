"""Devices that no vehicle has, and what follows a merge of vehicles or depots."""

from typing import Any

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from fleet.features.health.checks import Check, Remedy, register_check
from fleet.features.health.selectors.impact import RankedFindings, ranked
from fleet.features.health.selectors.scope import Scope, key_of
from fleet.features.health.selectors.survey import Survey
from fleet.features.health.services.merges import BEFORE_MERGE
from fleet.features.telematics.models.devices import KeptMessage, UnknownDevice
from fleet.features.telematics.services.fault_codes import move_fault_codes
from fleet.features.telematics.services.unknown_devices import forget_device
from fleet.platform.models.names import Depot
from fleet.platform.models.vehicles import Vehicle
from fleet.ui import kit


def _unknown_devices(scope: Scope) -> list[Any]:
    devices = UnknownDevice.objects.annotate(key=key_of("pk")).order_by("-kept", "pk")
    return list(devices) if scope.is_whole_fleet else []


def _rank_devices(_survey: Survey, found: list[Any]) -> RankedFindings:
    return ranked(found, lambda device: (device.last_seen_at - device.first_seen_at).days)


def _merge_fault_codes(duplicate: Any, kept: Any) -> None:
    if isinstance(kept, Vehicle):
        move_fault_codes(duplicate, kept)  # their counts are added up


def _merge_senders_limits(duplicate: Any, kept: Any) -> None:
    if isinstance(kept, Depot):
        limited: Any = KeptMessage.objects.filter(depot_ids__isnull=False)
        for ids in {tuple(ids) for ids in limited.values_list("depot_ids", flat=True) if duplicate.pk in ids}:
            limited.filter(depot_ids=list(ids)).update(depot_ids=sorted({*ids, kept.pk} - {duplicate.pk}))


BEFORE_MERGE.add("kept_messages", _merge_senders_limits)
BEFORE_MERGE.add("fault_codes", _merge_fault_codes)
register_check(
    Check(
        "devices",
        _("Unknown devices"),
        _("They send readings, but match no vehicle. Their messages are kept, and are not used yet."),
        _unknown_devices,
        [
            kit.Column("device_id", _("Device"), nowrap=True),
            kit.Column("label", _("Reported name"), optional=True),
            kit.Column("last_seen_at", _("Last message"), "datetime"),
            kit.Column("kept", _("Messages kept"), "integer"),
        ],
        [Remedy("forget", _("Forget"), forget_device, confirm=_("Drop the messages that were kept?"))],
        link=(
            _("Assign…"),
            lambda device: reverse("device-assign", args=[device.pk], query={"next": reverse("data-health")}),
        ),
        whole_fleet=True,
        rank=_rank_devices,
    ),
    order=70,
)
