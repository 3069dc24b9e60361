"""Our pages around allauth's forms and steps. Its own views would show recovery codes more than once."""

from base64 import b64encode
from textwrap import wrap
from typing import Any

from allauth.account.stages import LoginStageController
from allauth.mfa.adapter import get_adapter
from allauth.mfa.models import Authenticator
from allauth.mfa.recovery_codes.internal.flows import generate_recovery_codes
from allauth.mfa.stages import AuthenticateStage
from allauth.mfa.totp.internal.flows import activate_totp, deactivate_totp
from django import forms
from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST

from fleet.features.accounts.forms import PENDING_SEED, UNREADABLE, CodeForm, EnrolForm
from fleet.features.accounts.services import second_factor
from fleet.features.accounts.services.people import note_event
from fleet.features.accounts.services.sessions import end_other_sessions
from fleet.features.accounts.views.grants import show_once
from fleet.platform.access import Actor, Permission, requires
from fleet.platform.encryption import MissingKey
from fleet.platform.middleware import FleetRequest
from fleet.platform.models.people import PERSON_ROLES, User


class RolesForm(forms.Form):
    roles = forms.MultipleChoiceField(
        label=_("Required of"),
        choices=[(name, capfirst(label)) for name, label in PERSON_ROLES],
        widget=forms.CheckboxSelectMultiple,
        required=False,
        help_text=_("Whoever has none yet must set one up before anything else, also if logged in already."),
    )


@login_not_required
@never_cache
@sensitive_post_parameters()
def enter_code(request: FleetRequest) -> HttpResponse:
    if request.user.is_authenticated:
        return redirect(settings.LOGIN_REDIRECT_URL)
    if not (stage := LoginStageController.enter(request, AuthenticateStage.key)):
        messages.info(request, _("That login is no longer waiting for a code. Log in again."))
        return redirect("login")
    person = stage.login.user
    form = CodeForm(request, person)
    if form.is_valid():
        form.save()
        return stage.exit()
    context = {
        "title": _("Enter your code"),
        "lead": _("You are logging in as %(name)s.") % {"name": person.username},
        "form": form,
        "name": person.username,
        "unreadable": "" if second_factor.is_readable(person) else UNREADABLE,
    }
    return render(request, "accounts/code.html", context)


@never_cache
@sensitive_post_parameters()
def add(request: Any) -> HttpResponse:
    """Without `requires`: someone who must enrol has no actor yet, and every person may."""
    person = request.user
    if second_factor.has_second_factor(person):
        return redirect("account")
    context: dict[str, Any] = {
        "title": _("Set up a second factor"),
        "lead": _("Your role needs one. Set it up to go on.")
        if request.must_enrol
        else _("Each login will then also ask for a code from your phone."),
        "crumbs": [] if request.must_enrol else _crumbs(),
    }
    try:
        form = EnrolForm(request)
    except MissingKey as error:
        request.session.pop(PENDING_SEED, None)
        return render(request, "accounts/enrol.html", context | {"trouble": str(error)})
    if form.is_valid():
        with transaction.atomic():
            end_other_sessions(request)  # they have shown no code; this also makes a second browser wait
            if second_factor.has_second_factor(person):
                return redirect("account")
            activate_totp(request, form)
            note_event(person, Actor.for_user(person), "second_factor_added")
        del request.session[PENDING_SEED]
        return _show_codes(request, settings.LOGIN_REDIRECT_URL if request.must_enrol else reverse("account"))
    url = get_adapter().build_totp_url(person, form.secret)
    context |= {
        "form": form,
        "url": url,
        "picture": b64encode(get_adapter().build_totp_svg(url).encode()).decode(),
        "seed": " ".join(wrap(form.secret, 4)),
    }
    return render(request, "accounts/enrol.html", context)


@requires(Permission.SEE_OWN)
@sensitive_post_parameters()
def renew_codes(request: FleetRequest) -> HttpResponse:
    if not second_factor.has_second_factor(request.user):
        return redirect("account")
    form = CodeForm(request, request.user)
    if form.is_valid():
        generate_recovery_codes(request)
        note_event(request.user, request.actor, "new_recovery_codes")
        return _show_codes(request, reverse("account"))
    title, lead = _("New recovery codes"), _("Those that you have now will stop working.")
    return _ask_for_code(request, form, title, lead, _("Make new codes"))


@requires(Permission.SEE_OWN)
@sensitive_post_parameters()
def remove(request: FleetRequest) -> HttpResponse:
    if not (app := Authenticator.objects.filter(user=request.user, type=Authenticator.Type.TOTP).first()):
        return redirect("account")
    form = CodeForm(request, request.user)
    if form.is_valid():
        with transaction.atomic():
            deactivate_totp(request, app)
            note_event(request.user, request.actor, "second_factor_removed")
        messages.success(request, _("Your second factor is removed."))
        return redirect("account")
    lead = _("Your app's codes and your recovery codes will stop working.")
    if second_factor.is_required(request.user, request.fleet):
        lead = _("Your role needs a second factor, so you will set up a new one straight away.")
    return _ask_for_code(request, form, _("Remove the second factor"), lead, _("Remove"))


@requires(Permission.ADMINISTER)
def choose_roles(request: FleetRequest) -> HttpResponse:
    form = RolesForm(
        request.POST if request.method == "POST" else None,
        initial={"roles": request.fleet.second_factor_roles},
    )
    if form.is_valid():
        second_factor.require_second_factor(form.cleaned_data["roles"], request.actor)
        messages.success(request, _("The roles that need a second factor are saved."))
        return redirect("people-list")
    context = {
        "title": _("Require a second factor"),
        "lead": _("A code from an authenticator app, at each login. Anyone else may choose to have one."),
        "crumbs": [(_("People"), reverse("people-list"))],
        "form": form,
        "cancel_url": reverse("people-list"),
    }
    return render(request, "ui/form_page.html", context)


@requires(Permission.ADMINISTER)
@require_POST
def reset(request: FleetRequest, pk: int) -> HttpResponse:
    second_factor.reset_second_factor(person := get_object_or_404(User, pk=pk), request.actor)
    messages.success(request, _("%(name)s now has no second factor.") % {"name": person.username})
    return redirect("people-list")


def _crumbs() -> list[tuple[Any, str]]:
    return [(_("My account"), reverse("account"))]


def _ask_for_code(request: FleetRequest, form: CodeForm, title: Any, lead: Any, submit: Any) -> HttpResponse:
    context = {"title": title, "lead": lead, "crumbs": _crumbs(), "form": form, "submit": submit}
    return render(request, "ui/form_page.html", context | {"cancel_url": reverse("account")})


def _show_codes(request: FleetRequest, done_url: str) -> HttpResponse:
    context = {
        "title": _("Your recovery codes"),
        "warning": _("Keep these apart from your phone. They cannot be shown again."),
        "secret": "\n".join(second_factor.unused_recovery_codes(request.user)),
        "usage": _("Without your phone, type one in place of the app's code. Each works once."),
        "done_url": done_url,
    }
    return show_once(request, context)
