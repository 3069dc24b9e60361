from typing import Any

from django.db.models import Exists, OuterRef
from django.utils.translation import gettext_lazy as _

from fleet.features.listings.base import Listing, Records, register_listing, text_column
from fleet.features.meters.models import SuspectPoint
from fleet.ui.kit import Column, Empty


@register_listing(order=50)
class ReadingListing(Listing):
    kind_name = "readings"
    title = _("Meter readings")

    def prompt(self) -> Empty | None:
        if self.value("vehicle"):
            return None
        return Empty(  # a fleet has millions
            _("Choose a vehicle"),
            _("Readings are listed one vehicle at a time. Type its code above, or pick it from the list."),
            (_("Vehicles"), self.url("vehicle-list")),
        )

    def columns(self) -> list[Column]:
        unused = Column(
            "suspect",
            _("Not used"),
            "badge",
            value=_why_unused,
            tone=lambda _reading: "warn",
            order_by="suspect",
        )
        return [*map(meter_column, self.meters()), text_column("source__name", _("Source")), unused]

    def records(self) -> Records:
        points = SuspectPoint.objects.filter(kind=self.kind_name, record_id=OuterRef("pk"))
        return super().records().annotate(suspect=Exists(points))


@register_listing(order=60)
class MeterChangeListing(Listing):
    kind_name = "meter_changes"
    title = _("Meter changes")

    def columns(self) -> list[Column]:
        columns = {
            "km": [
                Column("old_km", _("Old odometer"), "distance", missing=""),
                Column("new_km", _("New odometer"), "distance", missing=""),
            ],
            "hours": [
                Column("old_hours", _("Old hour meter"), "number", missing=""),
                Column("new_hours", _("New hour meter"), "number", missing=""),
            ],
        }
        return [column for meter in self.meters() for column in columns[meter]]


def meter_column(meter: str) -> Column:
    if meter == "hours":
        return Column("engine_hours", _("Engine hours"), "number", digits=1, missing="")
    return Column("odometer_km", _("Odometer"), "distance", missing="")


def _why_unused(reading: Any) -> str:
    if "void" in (reading.odometer_review, reading.hours_review):
        return str(_("void"))
    return str(_("suspect")) if reading.suspect else ""
