"""What people and tokens have in common: a role, depots, and a secret that is shown once."""

from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.cache import add_never_cache_headers
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from fleet.platform.models.names import Depot
from fleet.platform.models.people import Role
from fleet.ui import kit

_MAY = {
    Role.VIEWER: _("reads"),
    Role.DRIVER: _("only checks vehicles and reports defects"),
    Role.MECHANIC: _("reads, and enters jobs, defects and measurements"),
    Role.MANAGER: _("also imports, plans and corrects"),
    Role.DEVICE: _("only sends telemetry"),
    Role.ADMINISTRATOR: _("also manages people, tokens, feeds, webhooks and settings"),
}

DEPOTS_COLUMN = kit.Column(
    "depot_names",
    _("Depots"),
    value=lambda row: ", ".join(depot.name for depot in row.depots.all()) or str(_("Whole fleet")),
    wide_only=True,
)


class GrantForm(forms.ModelForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        role: Any = self.fields["role"]
        role.choices = [(name, f"{capfirst(label)}: {_MAY[name]}") for name, label in role.choices if name]
        if not Depot.objects.exists():
            del self.fields["depots"]


def show_once(request: HttpRequest, context: dict[str, Any]) -> HttpResponse:
    response = render(request, "accounts/secret.html", context)
    add_never_cache_headers(response)
    response.shows_secret = True  # type: ignore[attr-defined]  # so that a reload makes no other
    return response
