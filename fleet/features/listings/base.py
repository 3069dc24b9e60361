"""The base of a list of records. A feature registers its subclasses in its `listings` module."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date
from functools import cached_property
from typing import Any, ClassVar

from django import forms
from django.db.models import DateTimeField, Q, QuerySet
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.features.listings.queries import LONGEST_SEARCH, matching
from fleet.platform.access import with_depot_then
from fleet.platform.middleware import FleetRequest
from fleet.platform.models.vehicles import Transfer
from fleet.platform.registry import Registry
from fleet.records.kinds import KINDS, Kind, kind_of
from fleet.results.layers import METERS
from fleet.results.selection import Selection
from fleet.ui import kit

Records = QuerySet[Any]


class Listing(kit.VehicleCodeFilters):
    """The filters, columns and rows of one kind of record that has a vehicle and a time."""

    kind_name: ClassVar[str]
    title: ClassVar[Any]
    has_meter_filter: ClassVar[bool] = False
    searched: ClassVar[tuple[str, ...]] = ()  # the fields that the search box looks in

    def __init__(self, request: FleetRequest) -> None:
        super().__init__(request, without=[] if self.has_meter_filter else ["meter"])
        self.kind = KINDS[self.kind_name]
        self._time_field = self.kind.time_field or ""
        self._has_time_of_day = isinstance(self.kind.model._meta.get_field(self._time_field), DateTimeField)
        extra = self.extra_fields()
        self.fields |= extra
        if self.searched:
            self.fields["q"] = forms.CharField(
                label=_("Search"),
                required=False,
                max_length=LONGEST_SEARCH,
                widget=forms.SearchInput({"size": 14}),
            )
        self._name_filters = [name for name, field in extra.items() if isinstance(field, kit.NameField)]

    def extra_fields(self) -> dict[str, forms.Field]:
        """A `NameField` among them filters by the model field of the same name."""
        return {}

    def columns(self) -> list[kit.Column]:
        """Those after the vehicle and the time."""
        raise NotImplementedError

    def prompt(self) -> kit.Component | None:
        """Shown in place of the table while the filters are too wide."""
        return None

    def table_options(self) -> dict[str, Any]:
        """Further arguments of its `kit.Table`."""
        return {}

    def is_stale(self) -> bool:
        """Whether it rests on stored results that are being updated."""
        return False

    def in_period(self, records: Records) -> Records:
        ends: dict[str, Any] = {"gte": self.start, "lt": self.end}
        if not self._has_time_of_day:
            ends = {test: at and at.astimezone(self.zone).date() for test, at in ends.items()}
        return records.filter(**{f"{self._time_field}__{test}": at for test, at in ends.items() if at})

    def records(self) -> Records:
        records = self.in_period(self.kind.visible_to(self.request.actor))
        if self.depot:
            moved = Q(vehicle__in=Transfer.objects.values("vehicle"))  # spares most rows the subquery
            records = with_depot_then(records, self._time_field).filter(
                (~moved & Q(vehicle__depot=self.depot.pk)) | (moved & Q(depot_then=self.depot.pk))
            )
        chosen = {name: self.value(name) for name in ("vehicle", *self._name_filters)}
        chosen["vehicle__model"] = self.model
        return self.found(records.filter(**{path: record for path, record in chosen.items() if record}))

    def found(self, records: Records) -> Records:
        return matching(records, self.value("q") or "", self.searched)

    def time_column(self) -> kit.Column:
        """It opens the record for those who may edit it."""
        kind, field = self.kind, self._time_field
        link = (lambda record: edit_url(kind, record)) if self.request.actor.may(kind.entered_with) else None
        if not self._has_time_of_day:
            return kit.Column(field, _("When"), "date", link=link)

        def moment(record: Any) -> date:
            at = getattr(record, field)
            return timezone.localdate(at) if getattr(record, "date_only", False) else at

        return kit.Column(field, _("When"), "datetime", value=moment, order_by=field, link=link)

    def meters(self) -> list[str]:
        """Those that have a column. Before the first recompute, nothing says which are in use."""
        in_use = [meter for meter in self._meters if meter in METERS]
        return sorted(in_use or METERS, key=lambda meter: meter != self.meter)

    @cached_property
    def _vehicles(self) -> Selection:
        vehicle = self.value("vehicle")
        return replace(super()._vehicles, vehicle_id=vehicle.pk if vehicle else None)


LISTINGS: Registry[type[Listing]] = Registry("listings")  # in the order of the tabs


def register_listing(*, order: float) -> Callable[[type[Listing]], type[Listing]]:
    return lambda listing: LISTINGS.add(listing.kind_name, listing, order=order)


def edit_url(kind: Kind, record: Any) -> str:
    return reverse(f"admin:fleet_{kind.model._meta.model_name}_change", args=[record.pk])


def history_url(record: Any) -> str:
    return reverse("record-history", args=[kind_of(record).name, record.pk])


def text_column(name: str, label: Any, *, wide_only: bool = False) -> kit.Column:
    return kit.Column(name, label, missing="", wide_only=wide_only, optional=True)
