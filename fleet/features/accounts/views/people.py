from typing import Any

from axes.models import AccessAttempt
from django import forms
from django.conf import settings
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db.models import Sum
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext
from django.views.decorators.http import require_POST

from fleet.features.accounts.services.people import password_link, save_person, unlock
from fleet.features.accounts.services.second_factor import enrolled_ids, is_required
from fleet.features.accounts.views.grants import DEPOTS_COLUMN, GrantForm, show_once
from fleet.platform.access import Permission, requires
from fleet.platform.addresses import site_url
from fleet.platform.middleware import FleetRequest
from fleet.platform.models.people import Role, User
from fleet.ui import kit
from fleet.ui.submissions.state import note_added


class PersonForm(GrantForm):
    class Meta:
        model = User
        fields = ["username", "first_name", "last_name", "email", "role", "depots", "is_active"]
        widgets = {"role": forms.RadioSelect, "depots": forms.CheckboxSelectMultiple}
        labels = {"is_active": _("May log in")}
        help_texts = {
            "username": _("Letters, digits and @ . + - _"),
            "is_active": _("Switch this off when someone leaves. Their name stays in the history."),
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.from_provider:
            for name in self.fields.keys() & {"role", "depots"}:
                self.fields[name].disabled = True
                self.fields[name].help_text = _("The provider's groups set this at each login.")

    def clean(self) -> None:
        super().clean()
        if self.cleaned_data.get("role") == Role.ADMINISTRATOR and self.cleaned_data.get("depots"):
            self.add_error("depots", _("An administrator has the whole fleet. For a depot, choose manager."))


@requires(Permission.ADMINISTER)
def people(request: FleetRequest) -> HttpResponse:
    rows: list[Any] = list(
        User.objects.select_related("identity").prefetch_related("depots").order_by("-is_active", "username")
    )
    locked, enrolled = _locked_names(), enrolled_ids()
    for row in rows:
        row.locked = row.username in locked
        row.enrolled, row.required = row.pk in enrolled, is_required(row, request.fleet)
    columns = [
        kit.Column("username", _("Username"), link=lambda row: reverse("person-edit", args=[row.pk])),
        kit.Column(
            "name",
            pgettext("of a person", "Name"),
            value=lambda row: row.get_full_name(),
            missing="",
            wide_only=True,
        ),
        kit.Column("role", _("Role"), value=lambda row: str(row.effective_role.label)),
        DEPOTS_COLUMN,
        kit.Column("last_login", _("Last login"), "datetime", missing=_("never"), wide_only=True),
        kit.Column("second_factor", _("Second factor"), value=_second_factor, wide_only=True),
        kit.Column(
            "state",
            _("State"),
            "badge",
            value=lambda row: str(_state(row)[0]),
            tone=lambda row: _state(row)[1],
        ),
        kit.Column("buttons", "", template="accounts/person_buttons.html"),
    ]
    context = {
        "title": _("People"),
        "lead": _("Who may log in, with which role and for which depots."),
        "actions": [
            (_("Add a person"), reverse("person-add")),
            (_("Require a second factor"), reverse("second-factor-roles")),
            (_("Sign-ins"), reverse("history", query={"kind": "sign_ins"})),
            *(
                [(_("Single sign-on"), reverse("identity-list"))]
                if settings.FLEET_OIDC or any(row.from_provider for row in rows)
                else []
            ),
        ],
        "content": [kit.Table("people", _("Accounts"), columns, rows, sortable=True)],
    }
    return kit.render_page(request, "ui/page.html", context)


@requires(Permission.ADMINISTER)
def person(request: FleetRequest, pk: int | None = None) -> HttpResponse:
    stored = None if pk is None else get_object_or_404(User, pk=pk)
    title = stored.username if stored else _("Add a person")
    initial = {"role": stored.effective_role} if stored else {}
    form = PersonForm(request.POST if request.method == "POST" else None, instance=stored, initial=initial)
    if form.is_valid():
        try:
            saved = save_person(form.instance, request.actor, depots=form.cleaned_data.get("depots", []))
        except ValidationError as error:
            form.add_error(None, error.messages)
        else:
            if stored is None:
                note_added(saved.username, reverse("person-edit", args=[saved.pk]))
                return _show_link(request, saved)
            messages.success(request, _("%(name)s is saved.") % {"name": saved.username})
            return redirect("people-list" if saved != request.user else settings.LOGIN_REDIRECT_URL)
    context = {
        "title": title,
        "lead": "" if stored else _("You get a link to pass on, at which they choose their password."),
        "crumbs": [(_("People"), reverse("people-list"))],
        "form": form,
        "cancel_url": reverse("people-list"),
    }
    return render(request, "ui/form_page.html", context)


@requires(Permission.ADMINISTER)
@require_POST
def new_password_link(request: FleetRequest, pk: int) -> HttpResponse:
    try:
        return _show_link(request, get_object_or_404(User, pk=pk))
    except ValidationError as error:
        messages.error(request, error.message)
        return redirect("people-list")


@requires(Permission.ADMINISTER)
@require_POST
def unlock_person(request: FleetRequest, pk: int) -> HttpResponse:
    unlock(locked := get_object_or_404(User, pk=pk), request.actor)
    messages.success(request, _("%(name)s may try again.") % {"name": locked.username})
    return redirect("people-list")


def _show_link(request: FleetRequest, owner: User) -> HttpResponse:
    path = password_link(owner, request.actor)
    context = {
        "title": _("Password link for %(name)s") % {"name": owner.username},
        "crumbs": [(_("People"), reverse("people-list"))],
        "warning": _("Give this link to that person only. It works once, within three days."),
        "secret": site_url(request) + path,
    }
    return show_once(request, context)


def _locked_names() -> set[str | None]:
    recent = AccessAttempt.objects.filter(attempt_time__gte=timezone.now() - settings.AXES_COOLOFF_TIME)
    counts = recent.values("username", "ip_address").annotate(failures=Sum("failures_since_start"))
    return {row["username"] for row in counts if row["failures"] >= settings.AXES_FAILURE_LIMIT}


def _second_factor(row: Any) -> str:
    return str(
        _("set up") if row.enrolled else _("required, not set up") if row.required else _("not set up")
    )


def _state(row: Any) -> tuple[Any, str]:
    if not row.is_active:
        return _("off"), "muted"
    if row.from_provider:
        return (_("single sign-on"), "good") if row.identity.admitted else (_("no access"), "bad")
    if row.locked:
        return _("locked"), "bad"
    return (_("active"), "good") if row.last_login or row.has_usable_password() else (_("invited"), "warn")
