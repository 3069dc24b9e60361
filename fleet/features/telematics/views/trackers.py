"""Devices that wait for a vehicle, and the distance counter of each Traccar tracker."""

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db.models import OuterRef, Subquery
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from fleet.features.telematics.models.devices import Tracker, UnknownDevice
from fleet.features.telematics.services.counters import change_tracker
from fleet.features.telematics.services.kept_messages import MOST_DEVICES, MOST_MESSAGES
from fleet.features.telematics.services.unknown_devices import assign_device, forget_device, unknown_devices
from fleet.platform.access import Permission, present_vehicles, requires
from fleet.platform.addresses import safe_next_url
from fleet.platform.language import local_marks
from fleet.platform.middleware import FleetRequest
from fleet.platform.models.vehicles import Vehicle
from fleet.platform.times import check_year
from fleet.records.lookup import find_named
from fleet.ui import kit

_FORMATS = {"traccar": "Traccar", "aemp": "AEMP", "rfms": "rFMS", "batch": _("batch")}


class TrackerFilters(kit.Filters):
    search = forms.CharField(label=_("Tracker or vehicle"), required=False)


class AssignForm(forms.Form):
    vehicle = forms.CharField(label=_("Vehicle"), help_text=_("Its code."))
    since = forms.DateTimeField(
        label=_("On this vehicle since"),
        required=False,
        widget=kit.DateTimeInput,
        validators=[check_year],
        help_text=_("Leave this empty if all the kept messages are this vehicle's."),
    )

    def clean_vehicle(self) -> Vehicle:
        if vehicle := find_named(Vehicle.objects.all(), self.cleaned_data["vehicle"]):
            return vehicle
        raise ValidationError(_("There is no vehicle with this code."))


class TrackerForm(forms.Form):
    edits_stored = True
    counter = forms.ChoiceField(
        label=_("Distance counter"),
        choices=Tracker.Counter.choices,
        widget=forms.RadioSelect,
        help_text=_("Later messages use this one. Earlier readings stay as they are."),
    )
    own_zero = forms.BooleanField(
        label=_("It differs from the dashboard's figure"),
        required=False,
        help_text=_(
            "It is then joined to the dashboard's figure by an offset. Enter one dashboard reading of the"
            " vehicle to set that."
        ),
    )


def unknown_device_table(request: FleetRequest) -> kit.Table:
    columns = [
        kit.Column("device_id", _("Device"), nowrap=True),
        kit.Column("label", _("Reported name"), optional=True),
        kit.Column("format", _("Format"), value=lambda row: str(_FORMATS[row.format]), wide_only=True),
        kit.Column("first_seen_at", _("First heard"), "datetime", wide_only=True),
        kit.Column("last_seen_at", _("Last message"), "datetime", wide_only=True),
        kit.Column("kept", _("Messages kept"), "integer", wide_only=True),
        kit.Column("dropped", _("Dropped"), "integer", wide_only=True),
    ]
    if request.actor.may(Permission.MANAGE):
        columns.append(kit.Column("buttons", "", template="telematics/device_buttons.html"))
    note = _(
        "The newest %(messages)s messages of each are kept, for up to %(devices)s devices, and are applied"
        " once the device has a vehicle."
    ) % {"messages": local_marks(f"{MOST_MESSAGES:,}"), "devices": local_marks(f"{MOST_DEVICES:,}")}
    return kit.Table(
        "unknown-devices",
        _("Unknown devices"),
        columns,
        unknown_devices(request.actor),
        sortable=True,
        note=note,
        empty=_("Every device that has sent something has its vehicle."),
    )


@requires(Permission.MANAGE)
def tracker_list(request: FleetRequest) -> HttpResponse:
    filters = TrackerFilters(request, without=["period", "depot", "model", "meter"])
    whole_fleet = request.actor.depot_ids is None
    carrier = present_vehicles(request.actor).filter(device_id=OuterRef("device_id"))
    trackers = Tracker.objects.select_related("source").annotate(code=Subquery(carrier.values("code")[:1]))
    if not whole_fleet:
        trackers = trackers.filter(code__isnull=False)
    if search := filters.value("search"):
        trackers = trackers.filter(device_id__icontains=search) | trackers.filter(code__icontains=search)
    columns = [
        kit.Column(
            "device_id",
            _("Tracker"),
            link=lambda row: reverse("tracker-edit", args=[row.pk]) if whole_fleet else None,
        ),
        kit.Column("code", _("Vehicle"), missing=_("none")),
        kit.Column(
            "counter", _("Distance counter"), value=lambda row: row.get_counter_display(), order_by="counter"
        ),
        kit.Column("source__own_zero", _("Offset to the dashboard")),
    ]
    if whole_fleet:
        columns.append(
            kit.Column(
                "assignments",
                _("Assignments"),
                value=lambda row: str(_("Show or correct")),
                link=lambda row: reverse("tracker-assignments", args=[row.device_id]),
            )
        )
    table = kit.Table(
        "trackers",
        _("Traccar trackers"),
        columns,
        trackers,
        sortable=True,
        sort="device_id",
        note=_("A tracker's first message fixes its counter, which then changes only here."),
        empty=_("No tracker matches.") if search else _("No Traccar tracker has sent a distance yet."),
    )
    context = {
        "title": _("Trackers"),
        "lead": _("A message finds its vehicle by the vehicle's tracker, VIN or code."),
        "actions": [(_("Telematics feeds"), kit.url_for(request.actor, "feed-list"))],
        "content": [*([unknown_device_table(request)] if whole_fleet else []), filters, table],
    }
    return kit.render_page(request, "ui/page.html", context)


@requires(Permission.MANAGE)
def tracker_form(request: FleetRequest, pk: int) -> HttpResponse:
    request.actor.require_whole_fleet()
    tracker = get_object_or_404(Tracker.objects.select_related("source"), pk=pk)
    initial = {"counter": tracker.counter, "own_zero": tracker.source.own_zero}
    form = TrackerForm(request.POST if request.method == "POST" else None, initial=initial)
    if form.is_valid():
        # Left untouched, the box described the old counter; the new one keeps its own setting.
        own_zero = form.cleaned_data["own_zero"] if "own_zero" in form.changed_data else None
        change_tracker(tracker, request.actor, counter=form.cleaned_data["counter"], own_zero=own_zero)
        messages.success(request, _("%(name)s is saved.") % {"name": tracker.device_id})
        return redirect("tracker-list")
    return _form_page(request, form, title=tracker.device_id)


@requires(Permission.MANAGE)
def assign(request: FleetRequest, pk: int) -> HttpResponse:
    device = get_object_or_404(unknown_devices(request.actor), pk=pk)
    form = AssignForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        vehicle = form.cleaned_data["vehicle"]
        with kit.errors_on(form):
            count = assign_device(device, vehicle, request.actor, form.cleaned_data["since"])
            text = _("%(device)s is on %(vehicle)s. Messages applied: %(count)d.")
            messages.success(request, text % {"device": device, "vehicle": vehicle, "count": count})
            return redirect(safe_next_url(request, "tracker-list"))
    title = _("Assign %(device)s") % {"device": device}
    return _form_page(request, form, title=title, lead=_about(device), submit=_("Assign"))


@requires(Permission.MANAGE)
@require_POST
def forget(request: FleetRequest, pk: int) -> HttpResponse:
    forget_device(device := get_object_or_404(unknown_devices(request.actor), pk=pk), request.actor)
    messages.success(request, _("%(device)s is forgotten, until it sends again.") % {"device": device})
    return redirect(safe_next_url(request, "tracker-list"))


def _about(device: UnknownDevice) -> str:
    called = _("It calls itself “%(label)s”.") % {"label": device.label} if device.label else ""
    effect = _("It replaces the vehicle's present tracker.") if device.format in ("traccar", "batch") else ""
    return f"{called} {effect}".strip()


def _form_page(request: FleetRequest, form: forms.Form, **context: object) -> HttpResponse:
    context |= {
        "form": form,
        "crumbs": [(_("Trackers"), reverse("tracker-list"))],
        "cancel_url": safe_next_url(request, "tracker-list"),
    }
    return render(request, "ui/form_page.html", context)
