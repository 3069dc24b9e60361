"""The filters that pages of figures share. They live in the URL, under the names that the API uses."""

from collections.abc import Collection
from dataclasses import replace
from datetime import date, datetime
from functools import cached_property
from typing import Any

import numpy as np
from django import forms
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from fleet.platform.access import known_vehicles, own_depots
from fleet.platform.language import iso_day, shown_name
from fleet.platform.middleware import FleetRequest
from fleet.platform.models.fields import Meter
from fleet.platform.models.names import Depot, VehicleModel
from fleet.platform.models.vehicles import Vehicle
from fleet.platform.times import day_end, midnight, read_day
from fleet.records.lookup import find_named
from fleet.results.coverage import RECORDS_STOPPED_AFTER, last_recorded_on, meters_in_use
from fleet.results.layers import BY_DAYS, METERS
from fleet.results.selection import Selection, select
from fleet.results.totals import Stays
from fleet.results.vehicles import vehicle_summaries
from fleet.ui.kit.base import Component, Text
from fleet.ui.kit.forms import DateInput
from fleet.ui.periods import DAY, PRESETS, Period, add_months
from fleet.ui.submissions.state import as_typed
from fleet.ui.units import Units
from reliability_core.operations.arrays import matches

SHARED = ("period", "from", "to", "depot", "model", "meter", "clock")
FEW_READINGS = 0.25  # of the observed time


class NameField(forms.ChoiceField):
    """One of some named records, by name. Left empty, it cleans to None."""

    def __init__(self, label: Text, records: QuerySet[Any], every: Text) -> None:
        self._candidates, self.records = records, {record.name: record for record in records}
        super().__init__(
            label=label,
            required=False,
            choices=[("", every), *((name, shown_name(name)) for name in self.records)],
            error_messages={"invalid_choice": _("There is no “%(value)s” to choose.")},
        )

    def prepare_value(self, value: Any) -> Any:
        """The stored spelling, so that the list shows the choice."""
        found = value and value not in self.records and find_named(self._candidates, value)
        return found.name if found else value

    def clean(self, value: Any) -> Any:
        return self.records.get(super().clean(self.prepare_value(value)))


class Filters(forms.Form, Component):
    """A value that cannot be read is reported beside its field, and the page goes on without it.

    A subclass may declare more fields, none of them required, and read them with `value`.
    """

    template = "ui/filters.html"

    def __init__(
        self,
        request: FleetRequest,
        *,
        without: Collection[str] = (),
        period: str = "12m",
        vehicle: Vehicle | None = None,
    ) -> None:
        self.request, self.zone, self.default_period = request, request.fleet.zone, period
        self._scope = replace(
            select(request.actor, fleet=request.fleet), vehicle_id=vehicle.pk if vehicle else None
        )
        self.records_end: date | None = None  # set if the period was moved back to meet the records
        data = request.GET.copy()
        super().__init__(data, auto_id="filter-%s")
        shared = self._shared_fields(without)
        self.fields = shared | self.fields
        if "period" in shared and not data.get("period"):
            data.update({"period": "custom"} if data.get("from") or data.get("to") else self._first_period())
        for name, field in self.fields.items():
            if field.initial is not None and not data.get(name):
                data[name] = field.initial

    def _first_period(self) -> dict[str, str]:
        """The last 12 months would show nothing of a fleet whose records stop well before today."""
        last = last_recorded_on(self._scope) if self.default_period == "12m" else None
        if last is None or self.request.fleet.today - last < RECORDS_STOPPED_AFTER:
            return {"period": self.default_period}
        self.records_end = last
        return {"period": "custom", "from": str(add_months(last, -11)), "to": str(add_months(last, 1) - DAY)}

    def _shared_fields(self, without: Collection[str]) -> dict[str, forms.Field]:
        fields: dict[str, forms.Field] = {}
        if "period" not in without:
            periods = [*PRESETS.items(), ("custom", _("Choose dates"))]
            fields["period"] = forms.ChoiceField(label=_("Period"), choices=periods, required=False)
            fields["from"] = forms.CharField(label=_("From"), widget=DateInput, required=False)
            fields["to"] = forms.CharField(label=_("To"), widget=DateInput, required=False)
        if "depot" not in without:
            every = _("All depots") if self.request.actor.depot_ids is None else _("My depots")
            fields["depot"] = NameField(_("Depot"), own_depots(self.request.actor), every)
        if "model" not in without:
            fields["model"] = NameField(_("Model"), VehicleModel.objects.all(), _("All models"))
        if "meter" not in without:
            meters = [
                ("", _("Automatic")),
                (Meter.KM.value, _("Distance")),
                (Meter.HOURS.value, _("Engine hours")),
                (BY_DAYS, _("Days in the fleet")),
            ]
            fields["meter"] = forms.ChoiceField(label=_("Measured by"), choices=meters, required=False)
        return fields

    def clean_from(self) -> date | None:
        return self._day("from")

    def clean_to(self) -> date | None:
        first, last = self.cleaned_data.get("from"), self._day("to")
        if first and last and last < first:
            raise ValidationError(_("The end lies before the start."))
        return last

    def _day(self, name: str) -> date | None:
        text = self.cleaned_data[name]
        with as_typed():
            return read_day(iso_day(text), self.zone, end=name == "to") if text else None

    def value(self, name: str) -> Any:
        """A field's cleaned value; None if it is empty, absent or unreadable."""
        self.is_valid()
        value = self.cleaned_data.get(name)
        return None if value == "" else value

    @cached_property
    def period(self) -> Period:
        today = self.request.fleet.today
        chosen = (self.value("period") or self.default_period) if "period" in self.fields else "all"
        if chosen != "custom":
            return Period.preset(chosen, today)
        first = self.value("from")
        return Period(first, self.value("to") or max(today, first or today))

    @property
    def start(self) -> datetime | None:
        return midnight(self.period.first_day, self.zone) if self.period.first_day else None

    @property
    def end(self) -> datetime:
        """Exclusive."""
        return day_end(self.period.last_day, self.zone)

    @property
    def depot(self) -> Depot | None:
        return self.value("depot")

    @property
    def model(self) -> VehicleModel | None:
        return self.value("model")

    @property
    def meter(self) -> str:
        """The one chosen, or else the one that the chosen vehicles have: days, if they have hardly any."""
        return self.value("meter") or self._automatic_meter

    @cached_property
    def _automatic_meter(self) -> str:
        if not vehicle_summaries()["has_job"].any():  # then there is nothing to count in days
            return next(iter(self._meters), Meter.KM.value)
        if not self._meters or _share_metered(self._vehicles.during(self.start, self.end)) < FEW_READINGS:
            return BY_DAYS
        return self._meters[0]

    @cached_property
    def selection(self) -> Selection:
        """What the features' selectors take, within the viewer's depots."""
        return replace(self._vehicles, start=self.start, end=self.end, meter=self.meter)

    @property
    def scope(self) -> Selection:
        """The chosen vehicles without period or meter, which spares a look at every one of them."""
        return self._vehicles

    @cached_property
    def _vehicles(self) -> Selection:
        depot_ids = frozenset([self.depot.pk]) if self.depot else self._scope.depot_ids
        return replace(self._scope, depot_ids=depot_ids, model_id=self.model.pk if self.model else None)

    @cached_property
    def _meters(self) -> list[str]:
        return meters_in_use(self._vehicles)

    def url(self, name: str, *args: object, **changes: object) -> str:
        """Another page's address with the same shared filters. A change to None drops that one."""
        kept = {key: self.data[key] for key in SHARED if self.value(key)}
        query = {key: str(value) for key, value in (kept | changes).items() if value not in (None, "")}
        return reverse(name, args=args, query=query)

    def context(self, request: HttpRequest, units: Units) -> dict[str, Any]:
        custom = self.value("period") == "custom"
        fields = [
            (field, field.name in ("from", "to") and not custom and not field.errors)
            for field in self
            if field.errors or self.value(field.name) or self._offers_a_choice(field.name)
        ]
        period = self.period if "period" in self.fields else None
        chosen = [period, self.depot, self.model]
        return {
            "filters": self,
            "period": None if custom else period,
            "filter_fields": fields,
            "summary": " · ".join(str(part) for part in chosen if part),
            "sorting": [(name, value) for name, value in request.GET.items() if name.endswith("-sort")],
        }

    def _offers_a_choice(self, name: str) -> bool:
        field = self.fields[name]
        if name == "meter":
            return bool(self._meters)  # days are always a choice
        return not isinstance(field, NameField) or len(field.records) > 1


def _share_metered(selection: Selection) -> float:
    """Of the observed time, how much lies between readings of either meter; 1 if there is no such time."""
    stays, vehicles = Stays(selection), vehicle_summaries(selection.vehicle_id)
    stay, row = matches(stays.vehicles, vehicles["vehicle"].astype(np.int64))
    start, end = (stays.clipped(time)[stay] for time in (selection.from_s, selection.to_s))
    metered_s = np.zeros(len(stay))
    for meter in METERS:
        first, last = (np.clip(vehicles[meter][edge][row], start, end) for edge in ("first_at", "last_at"))
        metered_s = np.fmax(metered_s, last - first)
    observed_s = (end - start).sum()
    return float(metered_s.sum() / observed_s) if observed_s > 0 else 1.0


class VehicleCodeFilters(Filters):
    """With a box for one vehicle's code, whose value is that vehicle."""

    vehicle = forms.CharField(
        label=_("Vehicle"), required=False, widget=forms.TextInput({"size": 10, "placeholder": _("Code")})
    )

    def vehicles(self) -> QuerySet[Vehicle]:
        return known_vehicles(self.request.actor)

    def clean_vehicle(self) -> Vehicle | None:
        code = self.cleaned_data["vehicle"]
        vehicle = find_named(self.vehicles(), code) if code else None
        if code and not vehicle:
            raise ValidationError(_("There is no vehicle with this code."))
        return vehicle
