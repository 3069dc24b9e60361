"""The driver's pages. static/js/check.js keeps a check on the phone until it has arrived."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied, ValidationError
from django.http import HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_safe

from fleet.features.attachments.uploads import MOST_BYTES, MOST_MB
from fleet.features.defects.forms import CheckForm
from fleet.features.defects.models import VehicleCheck
from fleet.features.defects.selectors import holding, own_reports, unsettled
from fleet.features.defects.services.checks import save_check
from fleet.features.defects.tables import outcome
from fleet.features.workshop.services.entries import find_vehicles
from fleet.features.workshop.views.home import Search
from fleet.platform.access import Permission, present_vehicles, requires
from fleet.platform.middleware import FleetRequest
from fleet.platform.models.vehicles import Vehicle
from fleet.platform.storage import StorageUnavailable
from fleet.ui import kit
from fleet.ui.submissions.state import note_added, saves_only_with

_LISTED = 30


@requires(Permission.REPORT)
@require_safe
def home(request: FleetRequest) -> HttpResponse:
    """A QR label leads here with the vehicle's code, which finds it after a renaming or a merge too."""
    text = Search(request.GET).text()
    found, whole = find_vehicles(request.actor, text, _LISTED)
    if whole and len(found) == 1:  # not by a redirect, so that the phone keeps the page under this address
        return _check_page(request, CheckForm(request, found[0]))
    context = {
        "title": _("Check a vehicle"),
        "text": text,
        "found": found,
        "reports": [(each, *outcome(each)) for each in own_reports(request.actor)[:_LISTED]],
    }
    return render(request, "defects/home.html", context)


@requires(Permission.REPORT)
@saves_only_with("send")  # the script leaves it out: the check's own key makes its many tries one
def check(request: FleetRequest, pk: int) -> HttpResponse:
    form = CheckForm(request, get_object_or_404(present_vehicles(request.actor), pk=pk))
    from_script = "sender" in request.POST
    if from_script and request.POST["sender"] != str(request.user.pk):
        raise PermissionDenied  # someone else has logged in on this phone since
    if form.is_valid():
        try:
            saved = save_check(
                form.vehicle_check(), list(form.findings()), request.actor, **form.meter_values()
            )
        except ValidationError as error:
            kit.show_errors(form, error)
        except StorageUnavailable as error:
            form.add_error(None, _("%(why)s You can send it without photos now.") % {"why": error})
        else:
            _confirm(request, saved)
            note_added(saved, url := reverse("check-home"), correct_url="")
            return JsonResponse({"next": url}) if from_script else redirect(url)
    if from_script:
        return JsonResponse({"errors": {name: list(each) for name, each in form.errors.items()}}, status=400)
    return _check_page(request, form)


@requires(Permission.REPORT)
@require_safe
def service_worker(request: FleetRequest) -> HttpResponse:
    """Not a static file, since a worker serves only the addresses beside its own."""
    return render(request, "defects/worker.js", content_type="text/javascript")


def _check_page(request: FleetRequest, form: CheckForm) -> HttpResponse:
    vehicle = form.vehicle
    context = {
        "title": _("Check %(vehicle)s") % {"vehicle": vehicle},
        "lead": " · ".join(str(each) for each in (vehicle.plate, vehicle.model) if each),
        "vehicle": vehicle,
        "form": form,
        "is_held": _is_held(vehicle),
        "known": [
            (each, *outcome(each)) for each in unsettled(request.actor).filter(vehicle=vehicle)[:_LISTED]
        ],
        "most_bytes": MOST_BYTES,
        "too_large": _("A file is larger than %(most)s MB. Choose another.") % {"most": MOST_MB},
    }
    return render(request, "defects/check.html", context)


def _is_held(vehicle: Vehicle) -> bool:
    return holding(timezone.now()).filter(vehicle=vehicle).exists()


def _confirm(request: FleetRequest, saved: VehicleCheck) -> None:
    names = {"vehicle": saved.vehicle, "count": (count := saved.defects.count())}
    said = ngettext(
        "The check of %(vehicle)s has arrived, with %(count)s defect.",
        "The check of %(vehicle)s has arrived, with %(count)s defects.",
        count,
    )
    texts = {(said if count else _("The check of %(vehicle)s has arrived.")) % names: messages.SUCCESS}
    if _is_held(saved.vehicle):
        texts[_("Do not drive %(vehicle)s until the workshop has decided.") % names] = messages.WARNING
    storage: Any = messages.get_messages(request)
    waiting = {each.message for each in storage}  # from a try whose answer the script did not get
    storage.used = False
    for text, level in texts.items():
        if text not in waiting:
            messages.add_message(request, level, text)
