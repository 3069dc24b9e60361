"""The forms that check a password or a code, and enter each failure in the history."""

from typing import Any

from allauth.mfa.base.forms import AuthenticateForm
from allauth.mfa.totp.forms import ActivateTOTPForm
from allauth.mfa.totp.internal.auth import clear_totp_secret
from django import forms
from django.contrib.auth import authenticate
from django.contrib.auth.forms import AuthenticationForm
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from fleet.features.accounts.services.second_factor import is_readable
from fleet.features.accounts.services.sessions import is_fresh
from fleet.features.accounts.services.sign_ins import record_failure
from fleet.platform.encryption import decrypt, encrypt
from fleet.platform.models.people import User

PENDING_SEED = "pending_seed"
UNREADABLE = _(
    "Your second factor cannot be checked, because this installation lacks the key that it was encrypted "
    "with. Ask an administrator to reset it."
)


class LoginForm(AuthenticationForm):
    error_messages = {
        **AuthenticationForm.error_messages,
        "invalid_login": _("The username or the password is wrong. Capital letters matter in the password."),
    }

    def get_invalid_login_error(self) -> ValidationError:
        named = User.objects.filter(username=User.objects.stored_name(self.cleaned_data["username"]))
        _record_wrong_password(self.request, named.first())
        return super().get_invalid_login_error()


class CodeForm(AuthenticateForm):
    code = forms.CharField(
        label=_("Code"),
        help_text=_("The six digits that your authenticator app shows, or one of your recovery codes."),
    )

    def __init__(self, request: Any, person: User) -> None:
        super().__init__(request.POST if request.method == "POST" else None, user=person)
        self.request = request
        self.fields["code"].widget = _code_box(autofocus=True)

    def clean_code(self) -> str:
        if not is_readable(self.user):
            record_failure(self.request, "unreadable", self.user)
            raise ValidationError(UNREADABLE)
        try:
            return str(super().clean_code())
        except ValidationError as error:
            cause = "wrong_code" if error.code == "incorrect_code" else "codes_locked"
            record_failure(self.request, cause, self.user)
            raise


class EnrolForm(ActivateTOTPForm):
    """Asks for the password too, or whoever finds a browser left open could lock its owner out."""

    code = forms.CharField(label=_("Code from the app"))
    password = forms.CharField(
        label=_("Your password"),
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "current-password"}),
    )

    def __init__(self, request: Any) -> None:
        super().__init__(request.POST if request.method == "POST" else None, user=request.user)
        self.request = request
        self.fields["code"].widget = _code_box()
        if is_fresh(request) or not request.user.has_usable_password():
            del self.fields["password"]
        # allauth would keep the seed in clear, and make another when a phone reloads the page.
        clear_totp_secret(request)
        if PENDING_SEED not in request.session:
            request.session[PENDING_SEED] = encrypt(self.secret)
        self.secret: str = decrypt(request.session[PENDING_SEED])

    def clean_password(self) -> None:
        if not authenticate(
            self.request, username=self.user.username, password=self.cleaned_data["password"]
        ):
            _record_wrong_password(self.request, self.user)
            raise ValidationError(_("The password is wrong."))


def _code_box(**attrs: Any) -> forms.TextInput:
    return forms.TextInput({"autocomplete": "one-time-code", "inputmode": "numeric", **attrs})


def _record_wrong_password(request: Any, person: User | None) -> None:
    if getattr(request, "axes_locked_out", False):
        cause = "locked"
    elif person is None:
        cause = "unknown_name"
    else:
        cause = "wrong_password" if person.is_active else "switched_off"
    record_failure(request, cause, person)
