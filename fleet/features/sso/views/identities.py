from typing import Any

from django import forms
from django.conf import settings
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext

from fleet.features.sso import services
from fleet.features.sso.mapping import find_depots
from fleet.features.sso.models import Identity
from fleet.features.sso.provider import Grant, Provider
from fleet.platform.access import Permission, requires
from fleet.platform.addresses import site_url
from fleet.platform.middleware import FleetRequest
from fleet.platform.models.people import Role, User
from fleet.ui import kit
from fleet.ui.kit.base import Text

TITLE = _("Single sign-on")
PEOPLE = (_("People"), reverse_lazy("people-list"))


class AccountField(forms.ModelChoiceField):
    def label_from_instance(self, person: Any) -> str:
        about = [person.get_full_name(), person.email, "" if person.is_active else str(_("switched off"))]
        return " · ".join(filter(None, [person.username, *about]))


class JoinForm(forms.Form):
    account = AccountField(User.objects.filter(identity=None).order_by("username"), label=_("Local account"))


@requires(Permission.ADMINISTER)
def identities(request: FleetRequest) -> HttpResponse:
    """It opens without a provider too, so that its accounts can be made local."""
    provider = settings.FLEET_OIDC
    off = kit.Notice(_("No provider is set up, so the accounts of outside identities cannot log in."), "warn")
    context = {
        "title": TITLE,
        "crumbs": [PEOPLE],
        "lead": _("Who has logged in through the company's provider, and what its groups give."),
        "content": [_identities_table(), *_provider_parts(request, provider)]
        if provider
        else [off, _identities_table()],
    }
    return kit.render_page(request, "ui/page.html", context)


@requires(Permission.ADMINISTER)
def join(request: FleetRequest, pk: int) -> HttpResponse:
    identity = get_object_or_404(Identity, pk=pk)
    form = JoinForm(request.POST if request.method == "POST" else None)
    names = {"identity": identity.name, "account": identity.user.username}
    if form.is_valid():
        try:
            services.join(identity, person := form.cleaned_data["account"], request.actor)
        except ValidationError as error:
            form.add_error(None, error.messages)
        else:
            text = _("%(identity)s now opens the account %(account)s.")
            messages.success(request, text % (names | {"account": person.username}))
            return redirect("identity-list")
    lead = _(
        "Make sure that both are the same person. The local account loses its password, and takes its role "
        "and depots from the provider at each login. The account %(account)s is switched off."
    )
    title = _("Join %(identity)s to a local account") % names
    return _form_page(request, identity, form, title=title, lead=lead % names, submit=_("Join"))


@requires(Permission.ADMINISTER)
def separate(request: FleetRequest, pk: int) -> HttpResponse:
    """The address names the account, so that a second press cannot separate the identity's next one."""
    identity = Identity.objects.filter(user=get_object_or_404(User, pk=pk)).first()
    if identity is None:
        messages.info(request, _("They are separated already."))
        return redirect("identity-list")
    form = forms.Form(request.POST if request.method == "POST" else None)
    names = {"identity": identity.name, "account": identity.user.username, "first": identity.first_user}
    if form.is_valid():
        try:
            person = services.separate(identity, request.actor)
        except ValidationError as error:
            form.add_error(None, error.messages)
        else:
            text = _(
                "%(account)s is now a local account, and switched off. Check its role and depots, "
                "switch it on, and hand over a password link."
            )
            messages.success(request, text % names)
            return redirect("person-edit", person.pk)
    lead = (
        _(
            "%(account)s becomes a local account, switched off until you have checked it. "
            "The identity goes back to %(first)s."
        )
        if identity.first_user
        else _(
            "%(account)s becomes a local account, switched off until you have checked it. "
            "While the identity is in a group that has access, its next login makes a new account."
        )
    )
    title = _("Separate %(identity)s from the account %(account)s") % names
    return _form_page(request, identity, form, title=title, lead=lead % names, submit=_("Separate"))


def _form_page(request: FleetRequest, identity: Identity, form: forms.Form, **texts: Any) -> HttpResponse:
    facts: list[tuple[Text, str]] = [
        (pgettext("of a person", "Name"), identity.user.get_full_name()),
        (_("E-mail"), identity.user.email),
        (_("Issuer"), identity.issuer),
        (pgettext("of an identity", "Subject"), identity.subject),
    ]
    context = {
        **texts,
        "form": form,
        "crumbs": [PEOPLE, (TITLE, reverse("identity-list"))],
        "cancel_url": reverse("identity-list"),
        "content": [kit.Facts(facts, _("Outside identity"))],
    }
    return render(request, "ui/form_page.html", context)


def _identities_table() -> kit.Table:
    columns = [
        kit.Column("name", _("Outside identity")),
        kit.Column(
            "account",
            _("Account"),
            value=lambda row: row.user.username,
            link=lambda row: reverse("person-edit", args=[row.user_id]),
        ),
        kit.Column(
            "groups", _("Groups"), value=lambda row: ", ".join(row.groups), missing="", wide_only=True
        ),
        kit.Column("seen_at", _("Last seen"), "datetime", wide_only=True),
        kit.Column(
            "state",
            _("State"),
            "badge",
            value=lambda row: str(_state(row)[0]),
            tone=lambda row: _state(row)[1],
        ),
        kit.Column("buttons", "", template="sso/identity_buttons.html"),
    ]
    return kit.Table(
        "identities",
        _("Outside identities"),
        columns,
        list(Identity.objects.select_related("user").order_by("name")),
        sortable=True,
        note=_("A first login makes a new account, even if a local one has the same name or address."),
        empty=_("Nobody has logged in through the provider yet."),
    )


def _state(identity: Identity) -> tuple[Any, str]:
    if not identity.user.is_active:
        return _("off"), "muted"
    if not settings.FLEET_OIDC or identity.issuer != settings.FLEET_OIDC.issuer:
        return _("former provider"), "warn"
    return (_("active"), "good") if identity.admitted else (_("no access"), "bad")


def _provider_parts(request: FleetRequest, provider: Provider) -> list[kit.Component]:
    rows = [_group_row(group, grant) for group, grant in provider.groups.items()]
    columns = [
        kit.Column("group", _("Group")),
        kit.Column("role", _("Role")),
        kit.Column("depots", _("Depots"), missing=_("none")),
        kit.Column(
            "unknown", _("Depots not found"), "badge", tone=lambda row: "bad", missing="", optional=True
        ),
    ]
    facts = [
        (_("Issuer"), provider.issuer),
        (_("Client ID"), provider.client_id),
        (_("Redirect address"), site_url(request) + reverse("sso-callback")),
        (_("Claim with the groups"), provider.groups_claim),
        (_("Session, hours"), provider.session_hours),
    ]
    note = _("Set by FLEET_OIDC_GROUPS. Of several groups, those with the highest role count.")
    return [kit.Table("groups", _("Groups"), columns, rows, note=note), kit.Facts(facts, _("Provider"))]


def _group_row(group: str, grant: Grant) -> dict[str, Any]:
    found = find_depots(grant)
    names = ", ".join(sorted({depot.name for depot in found.values() if depot}))
    return {
        "group": group,
        "role": str(Role(grant.role).label),
        "depots": str(_("Whole fleet")) if grant.depots is None else names or None,
        "unknown": ", ".join(name for name, depot in found.items() if not depot) or None,
    }
