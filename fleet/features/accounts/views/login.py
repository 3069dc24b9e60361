from typing import Any

from allauth.account.utils import perform_login
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import BaseUserCreationForm
from django.contrib.auth.views import LoginView
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.csrf import csrf_failure
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters

from fleet.features.accounts.forms import LoginForm
from fleet.features.accounts.services.people import create_first_account, opens_first_account
from fleet.features.accounts.views.passwords import PASSWORD_HELP
from fleet.platform.addresses import safe_next_url
from fleet.platform.models.people import User
from fleet.platform.models.settings import FleetSettings


class Login(LoginView):
    template_name = "accounts/login.html"
    form_class = LoginForm
    redirect_authenticated_user = True

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**kwargs) | {
            "title": _("Log in"),
            "nobody": not User.objects.exists(),
        }

    def form_valid(self, form: Any) -> HttpResponse:
        return perform_login(
            self.request,
            form.get_user(),
            redirect_url=self.get_success_url(),
            signal_kwargs={"way": "password"},
        )


def already_logged_in(request: HttpRequest) -> HttpResponse:
    messages.info(request, _("You are logged in already, as %(name)s.") % {"name": request.user})
    return redirect(safe_next_url(request, "overview"))


def expired_form(request: HttpRequest, reason: str = "") -> HttpResponse:
    """A login renews the CSRF token, so the login forms in the browser's other tabs end here."""
    login_forms = map(reverse, ("login", "admin:login", "mfa_authenticate"))
    if request.user.is_authenticated and request.path in login_forms:
        return already_logged_in(request)
    return csrf_failure(request, reason)


class FirstAccountForm(BaseUserCreationForm):
    class Meta:
        model = User
        fields = ["username", "email"]
        help_texts = {"username": "", "email": _("Optional. For resetting the password.")}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["password1"].help_text, self.fields["password2"].help_text = PASSWORD_HELP, ""


@login_not_required
@never_cache
@sensitive_post_parameters()
def first_account(request: HttpRequest, key: str) -> HttpResponse:
    if not opens_first_account(key):
        text = _("It works once, within a day. If there is no account yet, restart the server for a new one.")
        return render(request, "accounts/dead_link.html", {"text": text}, status=404)
    form = FirstAccountForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        person = create_first_account(form.save(commit=False))
        return perform_login(
            request, person, redirect_url="" if FleetSettings.load().is_set_up else reverse("set-up")
        )
    context = {
        "title": _("Create the first account"),
        "lead": _("It is an administrator, and can add everyone else."),
        "form": form,
        "submit": _("Create the account"),
    }
    return render(request, "ui/form_page.html", context)
