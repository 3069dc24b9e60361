"""The vehicles that a tracker has been on, and their correction."""

from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import Http404, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from fleet.features.telematics.models.devices import Tracker
from fleet.features.telematics.services.assignments import correct_assignment, stays
from fleet.features.telematics.services.trackers import assignments_of
from fleet.platform.access import Permission, requires
from fleet.platform.middleware import FleetRequest
from fleet.platform.models.vehicles import Vehicle
from fleet.platform.times import check_year
from fleet.records.lookup import find_named
from fleet.ui import kit


def _time_field(label: Any, help_text: Any) -> forms.DateTimeField:
    return forms.DateTimeField(
        label=label, help_text=help_text, required=False, widget=kit.DateTimeInput, validators=[check_year]
    )


class CorrectionForm(forms.Form):
    vehicle = forms.CharField(
        label=_("It was really on vehicle"),
        required=False,
        help_text=_("Its code. Without an end, this replaces that vehicle's present tracker."),
    )
    no_vehicle = forms.BooleanField(
        label=_("It was on no vehicle"), required=False, help_text=_("Its messages then wait for one.")
    )
    since = _time_field(_("From"), _("Empty: from its first message."))
    until = _time_field(_("Until"), _("Empty: it is still there."))

    def clean_vehicle(self) -> Vehicle | None:
        code = self.cleaned_data["vehicle"]
        if code and not (vehicle := find_named(Vehicle.objects.all(), code)):
            raise ValidationError(_("There is no vehicle with this code."))
        return vehicle if code else None

    def clean(self) -> None:
        if not self.errors and bool(self.cleaned_data["vehicle"]) == self.cleaned_data["no_vehicle"]:
            self.add_error("vehicle", _("Either name the vehicle, or tick that it was on none."))


@requires(Permission.MANAGE)
def assignments(request: FleetRequest, device_id: str) -> HttpResponse:
    request.actor.require_whole_fleet()
    if "\0" in device_id or not (
        assignments_of(device_id).exists() or Tracker.objects.filter(device_id=device_id).exists()
    ):
        raise Http404
    form = CorrectionForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        given = form.cleaned_data
        with kit.errors_on(form):
            moved = correct_assignment(
                device_id, given["vehicle"], request.actor, since=given["since"], until=given["until"]
            )
            text = _("Saved. Readings moved: %(readings)d. Reports of fault codes moved: %(sightings)d.")
            messages.success(request, text % vars(moved))
            return redirect(request.path if moved.readings or stays(device_id) else "tracker-list")
    columns = [
        kit.Column(
            "vehicle", _("Vehicle"), value=lambda row: row.vehicle and row.vehicle.code, missing=_("none")
        ),
        kit.Column("since", _("From"), "datetime", missing=_("its first message")),
        kit.Column("until", _("Until"), "datetime", missing=_("now")),
        kit.Column("readings", _("Readings"), "integer"),
    ]
    table = kit.Table(
        "assignments",
        _("Assignments"),
        columns,
        stays(device_id),
        note=_("Readings from a feed or a batch do not say which device sent them, and stay where they are."),
        empty=_("It has not been on any vehicle."),
    )
    context = {
        "title": _("Vehicles of tracker %(device)s") % {"device": device_id},
        "lead": _(
            "A correction moves the tracker's readings and fault codes of that time to the right vehicle."
        ),
        "crumbs": [(_("Trackers"), reverse("tracker-list"))],
        "form": form,
        "submit": _("Correct"),
        "cancel_url": reverse("tracker-list"),
        "content": [table],
    }
    return kit.render_page(request, "ui/form_page.html", context)
