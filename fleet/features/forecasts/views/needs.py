"""The form in which a manager says how many vehicles each depot needs."""

from django import forms
from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from fleet.features.forecasts.models import MOST_NEEDED
from fleet.features.forecasts.services import set_need, visible_needs
from fleet.platform.access import Permission, requires
from fleet.platform.middleware import FleetRequest


class NeedsForm(forms.Form):
    edits_stored = True


@requires(Permission.MANAGE)
def vehicle_needs(request: FleetRequest) -> HttpResponse:
    needs = visible_needs(request.actor)
    depots = {f"depot_{depot.pk}" if depot else "no_depot": depot for depot in needs}
    form = NeedsForm(request.POST if request.method == "POST" else None)
    for name, depot in depots.items():
        form.fields[name] = forms.IntegerField(
            label=depot.name if depot else _("Vehicles without a depot"),
            initial=needs[depot],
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
        "lead": _(
            "How many serviceable vehicles each depot's work takes. Leave a depot empty to set no need."
        ),
        "form": form,
        "cancel_url": reverse("readiness-outlook"),
    }
    return render(request, "ui/form_page.html", context)
