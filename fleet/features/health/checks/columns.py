"""Columns that several checks show."""

from typing import Any

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from fleet.ui import kit
from fleet.ui.history import kind_label

VEHICLE = kit.vehicle_column("code")
WHEN = kit.Column("time", _("When"), "datetime")


def record_column(record_id: Any) -> kit.Column:
    return kit.Column(
        "kind",
        _("Record"),
        value=lambda row: kind_label(row.kind),
        link=lambda row: reverse("record-history", args=[row.kind, record_id(row)]),
    )
