from collections.abc import Iterator
from datetime import timedelta
from typing import Any
from urllib.parse import urlsplit

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import views
from django.contrib.auth.forms import PasswordResetForm
from django.contrib.messages.views import SuccessMessageMixin
from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse_lazy
from django.utils import translation
from django.utils.translation import gettext_lazy as _
from django.views.generic import FormView

from fleet.features.accounts.services.people import (
    LINK_TOKENS,
    cancel_links,
    check_may_have_password,
    note_new_password,
)
from fleet.platform.access import Actor
from fleet.platform.addresses import site_url
from fleet.platform.models.people import User
from fleet.platform.rate_limits import count_request
from fleet.platform.text import fold

RESETS_AN_HOUR = 5
PASSWORD_HELP = _("At least 8 characters, not only digits, not a common password and not like the username.")


class _NewPassword(FormView):
    template_name = "ui/form_page.html"

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form(form_class)
        form.fields["new_password1"].help_text, form.fields["new_password2"].help_text = PASSWORD_HELP, ""
        return form

    @transaction.atomic
    def form_valid(self, form: Any) -> HttpResponse:
        note_new_password(form.user, Actor.for_user(form.user))
        return super().form_valid(form)


class Change(SuccessMessageMixin, _NewPassword, views.PasswordChangeView):
    title = _("Change password")
    success_url = settings.LOGIN_REDIRECT_URL
    success_message = _("Your password has been changed, and your other sessions have ended.")

    def dispatch(self, request: Any, *args: Any, **kwargs: Any) -> Any:
        try:
            check_may_have_password(request.user)
        except ValidationError as error:
            messages.info(request, error.message)
            return redirect("account")
        return super().dispatch(request, *args, **kwargs)


class ResetForm(PasswordResetForm):
    def get_users(self, email: str) -> Iterator[User]:
        """Also someone who was invited and has no password yet. Each gets a new link in place of the old."""
        for person in User.objects.filter(is_active=True, identity=None, email__iexact=email):
            if fold(person.email) == fold(email):
                cancel_links(person)
                yield person

    def send_mail(self, *args: Any, **options: Any) -> None:
        """In the account's language, or else in that of whoever asked."""
        with translation.override(args[2]["user"].language or translation.get_language()):
            super().send_mail(*args, **options)


class Reset(views.PasswordResetView):
    form_class = ResetForm
    template_name = "accounts/reset.html"
    title = _("Reset your password")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**kwargs) | {"by_email": bool(settings.FLEET_EMAIL_URL)}

    def form_valid(self, form: Any) -> HttpResponse:
        if not settings.FLEET_EMAIL_URL:
            return self.form_invalid(form)
        if count_request(
            f"reset {form.cleaned_data['email'].casefold()}", RESETS_AN_HOUR, timedelta(hours=1)
        ):
            form.add_error("email", _("Too many links were asked for this address. Try again in an hour."))
            return self.form_invalid(form)
        address = urlsplit(site_url(self.request))
        form.save(
            token_generator=LINK_TOKENS,
            domain_override=address.netloc,
            use_https=address.scheme == "https",
            subject_template_name="accounts/reset_subject.txt",
            email_template_name="accounts/reset_email.txt",
        )
        messages.success(self.request, _("If an account has that address, a link is on its way to it."))
        return redirect("login")


class Choose(SuccessMessageMixin, _NewPassword, views.PasswordResetConfirmView):
    title = _("Choose a password")
    token_generator = LINK_TOKENS
    success_url = reverse_lazy("login")
    success_message = _("Your password is set. Log in with it.")

    def render_to_response(self, context: dict[str, Any], **options: Any) -> HttpResponse:
        if not self.validlink:
            text = _("It works once, within three days, and only the latest link works. Ask for a new one.")
            return render(self.request, "accounts/dead_link.html", {"text": text}, status=404)
        lead = _("Your username is %(name)s.") % {"name": self.user}
        return super().render_to_response(context | {"lead": lead}, **options)
