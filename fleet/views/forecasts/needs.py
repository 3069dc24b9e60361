"""The form in which a manager says how many vehicles each depot needs."""

from django import forms
from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from fleet.access import Permission, own_depots, requires
from fleet.middleware import FleetRequest
from fleet.models import Depot, Vehicle
from fleet.models.needs import MOST_NEEDED, VehicleNeed
from fleet.services.needs import set_need


@requires(Permission.MANAGE)
def vehicle_needs(request: FleetRequest) -> HttpResponse:
    depots: dict[str, Depot | None] = {f"depot_{depot.pk}": depot for depot in own_depots(request.actor)}
    if request.actor.depot_ids is None:
        without_depot = Vehicle.objects.with_depot_on(request.fleet.today).filter(present_depot_id=None)
        depots |= {"no_depot": None} if without_depot.exists() else {}
    stored: dict[int | None, int] = dict(VehicleNeed.objects.values_list("depot", "vehicles"))
    form = forms.Form(request.POST if request.method == "POST" else None)
    for name, depot in depots.items():
        form.fields[name] = forms.IntegerField(
            label=depot.name if depot else _("Vehicles without a depot"),
            initial=stored.get(depot.pk if depot else None),
            show_hidden_initial=True,  # so that only what this person changed is saved
            min_value=1,
            max_value=MOST_NEEDED,
            required=False,
        )
    if form.is_valid():
        with transaction.atomic():
            for name in form.changed_data:
                set_need(depots[name], form.cleaned_data[name], request.actor)
        messages.success(request, _("The needs are saved."))
        return redirect("readiness-outlook")
    context = {
        "title": _("Vehicles needed"),
        "lead": _("How many fit vehicles each depot's work takes. Leave a depot empty to set no need."),
        "form": form,
        "cancel_url": reverse("readiness-outlook"),
    }
    return render(request, "components/form_page.html", context)
