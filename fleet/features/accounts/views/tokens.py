from datetime import timedelta
from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import F
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from fleet.features.accounts.services.tokens import check_last_day, create_token, revoke_token
from fleet.features.accounts.views.grants import DEPOTS_COLUMN, GrantForm, show_once
from fleet.platform.access import Permission, requires
from fleet.platform.middleware import FleetRequest
from fleet.platform.models.people import Role, Token
from fleet.ui import kit
from fleet.ui.submissions.state import note_added

EXPIRES_SOON = timedelta(days=14)


class TokenForm(GrantForm):
    last_day = forms.DateField(
        label=_("Last day"),
        required=False,
        widget=kit.DateInput,
        validators=[check_last_day],
        help_text=_("It expires at the end of this day. If this is empty, it works until it is revoked."),
    )

    class Meta:
        model = Token
        fields = ["name", "role", "depots"]
        widgets = {"role": forms.RadioSelect, "depots": forms.CheckboxSelectMultiple}
        help_texts = {"name": _("What will use it. The history shows its writes under this name.")}


@requires(Permission.ADMINISTER)
def tokens(request: FleetRequest) -> HttpResponse:
    rows = Token.objects.prefetch_related("depots").order_by(F("revoked_at").desc(nulls_first=True), "-pk")
    columns = [
        kit.Column("name", _("Name")),
        kit.Column("role", _("Role"), value=lambda row: str(row.get_role_display())),
        DEPOTS_COLUMN,
        kit.Column("created_at", _("Created"), "datetime", wide_only=True),
        kit.Column("last_used_at", _("Last used"), "datetime", missing=_("never"), wide_only=True),
        kit.Column("expires_at", _("Expires"), "datetime", missing=_("never"), wide_only=True),
        kit.Column(
            "state",
            _("State"),
            "badge",
            value=lambda row: str(_state(row)[0]),
            tone=lambda row: _state(row)[1],
        ),
        kit.Column("buttons", "", template="accounts/token_buttons.html"),
    ]
    empty = _("No tokens yet. Create one for each tracker platform or program that uses the API.")
    note = _("The last use is noted to within five minutes.")
    context = {
        "title": _("API tokens"),
        "lead": _("A token lets a program read or send records, with a role and depots like a person's."),
        "actions": [(_("Create a token"), reverse("token-add")), (_("API reference"), reverse("api-docs"))],
        "content": [
            kit.Table("tokens", _("Tokens"), columns, list(rows), sortable=True, empty=empty, note=note)
        ],
    }
    return kit.render_page(request, "ui/page.html", context)


@requires(Permission.ADMINISTER)
def add_token(request: FleetRequest) -> HttpResponse:
    form = TokenForm(request.POST if request.method == "POST" else None, initial={"role": Role.VIEWER})
    crumbs = [(_("API tokens"), reverse("token-list"))]
    if form.is_valid():
        shown = {
            "title": form.cleaned_data["name"],
            "crumbs": crumbs,
            "warning": _("Copy the token now. Only its hash is stored, so it cannot be shown again."),
            "secret": create_token(request.actor, **form.cleaned_data),
            "usage": _("Send it with each request, in the header “Authorization: Bearer TOKEN”."),
        }
        note_added(_("the list of tokens"), reverse("token-list"), correct_url="")
        return show_once(request, shown)
    context = {
        "title": _("Create a token"),
        "crumbs": crumbs,
        "form": form,
        "submit": _("Create the token"),
        "cancel_url": reverse("token-list"),
    }
    return render(request, "ui/form_page.html", context)


@requires(Permission.ADMINISTER)
@require_POST
def revoke(request: FleetRequest, pk: int) -> HttpResponse:
    revoke_token(token := get_object_or_404(Token, pk=pk), request.actor)
    messages.success(request, _("%(name)s is revoked.") % {"name": token.name})
    return redirect("token-list")


def _state(token: Token) -> tuple[Any, str]:
    if token.revoked_at:
        return _("revoked"), "muted"
    if token.has_expired:
        return _("expired"), "bad"
    if token.expires_at and token.expires_at < timezone.now() + EXPIRES_SOON:
        return _("expires soon"), "warn"
    return _("active"), "good"
