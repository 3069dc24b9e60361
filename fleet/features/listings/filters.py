"""The filters of a listing of records."""

from dataclasses import replace
from functools import cached_property

from django import forms
from django.utils.translation import gettext_lazy as _

from fleet.features.jobs.models import Job, Stop, System
from fleet.features.listings import selectors as listings
from fleet.features.wear.models import Parameter
from fleet.platform.middleware import FleetRequest
from fleet.records.kinds import Kind
from fleet.results.layers import METERS
from fleet.results.selection import Selection
from fleet.ui import kit


class RecordFilters(kit.VehicleCodeFilters):
    def __init__(self, request: FleetRequest, kind: Kind) -> None:
        super().__init__(request, without=[] if kind.name == "failures" else ["meter"])
        self.kind = kind
        if kind.name == "failures":
            self.fields["system"] = kit.NameField(_("System"), System.objects.all(), _("All systems"))
        if kind.name == "measurements":
            self.fields["parameter"] = kit.NameField(_("Parameter"), Parameter.objects.all(), _("All"))
        if issubclass(kind.model, Stop):
            self.fields["show"] = forms.ChoiceField(label=_("Show"), choices=self._shows(), required=False)

    def _shows(self) -> list[tuple[str, str]]:
        shows = [("", _("Begun in the period")), ("under-way", _("Under way in the period"))]
        if issubclass(self.kind.model, Job):
            shows.append(("no-downtime", _("Downtime not known")))
        if self.kind.name == "failures":
            shows.append(("counted", _("Counted as failures")))
        return [(name, str(label)) for name, label in shows]

    def meters(self) -> list[str]:
        """Those that have a column. Before the first recompute, nothing says which are in use."""
        return sorted(self._meters or METERS, key=lambda meter: meter != self.meter)

    @cached_property
    def _vehicles(self) -> Selection:
        vehicle = self.value("vehicle")
        return replace(super()._vehicles, vehicle_id=vehicle.pk if vehicle else None)

    def records(self) -> listings.Records:
        actor, show = self.request.actor, self.value("show")
        records = listings.records_of(self.kind, actor)
        if show == "under-way":
            records = listings.under_way(records, self.start, self.end)
        else:
            records = listings.dated_within(records, self.kind, self.start, self.end, self.zone)
        if show == "counted":
            records = listings.counted_failures(records, self.selection)
        if show == "no-downtime":
            records = records.filter(downtime_known=False)

        # Figures count only time at the viewer's depots, though the viewer may read more than that.
        depot_ids = {self.depot.pk} if self.depot else actor.depot_ids if show else None
        if depot_ids:
            records = listings.at_depots(records, self.kind, depot_ids, self.zone)
        chosen = {name: self.value(name) for name in ("vehicle", "system", "parameter")}
        chosen["vehicle__model"] = self.model
        return records.filter(**{path: record for path, record in chosen.items() if record})
