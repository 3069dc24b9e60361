from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from fleet.platform.encryption.fields import EncryptedDict, EncryptedText, is_unreadable
from fleet.platform.models.fields import check_text, text_field
from fleet.platform.models.names import refuse_twin


class Feed(models.Model):
    """A provider's API that is polled for readings."""

    class Format(models.TextChoices):
        AEMP = "aemp", "ISO 15143-3 (AEMP 2.0)"
        RFMS4 = "rfms4", "rFMS 4"
        RFMS2 = "rfms2", "rFMS 2.1"
        SAMSARA = "samsara", "Samsara"
        GEOTAB = "geotab", "Geotab"

    class Login(models.TextChoices):
        BEARER = "bearer", _("bearer token")
        BASIC = "basic", _("user name and password")
        OAUTH2 = "oauth2", _("OAuth2 client credentials")
        PASSWORD_GRANT = "password_grant", _("OAuth2 password grant")

    SECRETS = ("secret", "password")  # as entered; `access_token` is the only other credential
    _NEEDED = {
        "bearer": ("secret",),
        "basic": ("username", "password"),
        "oauth2": ("token_url", "client_id", "secret"),
        "password_grant": ("token_url", "username", "password"),
    }

    name = text_field(_("name"), max_length=100, unique=True)
    format = models.CharField(_("format"), max_length=20, choices=Format.choices, default=Format.AEMP)
    url = EncryptedText(
        _("address"),
        max_length=2000,
        validators=[check_text],
        help_text=_(
            "For AEMP the first page, ending in /Fleet/1. For rFMS it ends in /vehiclestatuses. "
            "For Samsara https://api.samsara.com or https://api.eu.samsara.com. "
            "For Geotab https://my.geotab.com."
        ),
    )
    login = models.CharField(_("login"), max_length=20, choices=Login.choices, default=Login.BEARER)
    secret = EncryptedText(_("token or client secret"), max_length=8000, blank=True, validators=[check_text])
    username = text_field(_("user name"), max_length=500, blank=True)
    password = EncryptedText(_("password"), max_length=500, blank=True, validators=[check_text])
    database = text_field(_("Geotab database"), blank=True)
    token_url = EncryptedText(_("OAuth2 token address"), max_length=2000, blank=True, validators=[check_text])
    client_id = text_field(_("OAuth2 client id"), max_length=500, blank=True)
    scope = text_field(_("OAuth2 scope"), max_length=500, blank=True)
    every_minutes = models.PositiveIntegerField(
        _("poll every, minutes"), default=15, validators=[MinValueValidator(1), MaxValueValidator(10_080)]
    )
    pause_s = models.PositiveIntegerField(
        _("pause between pages, seconds"),
        default=1,
        validators=[MaxValueValidator(3600)],
        help_text=_("Set both to what the provider's rate limit allows."),
    )
    enabled = models.BooleanField(_("enabled"), default=True)

    cursor = EncryptedDict(default=dict, editable=False)  # a `paging.Cursor`, whose links may hold a key
    access_token = EncryptedText(blank=True, editable=False)
    access_token_until = models.DateTimeField(null=True, editable=False)
    session_url = EncryptedText(blank=True, editable=False)  # the server that Geotab's login named
    next_poll_at = models.DateTimeField(default=timezone.now, editable=False)
    barred_until = models.DateTimeField(null=True, editable=False)  # by the provider
    claimed_until = models.DateTimeField(null=True, editable=False)  # by a worker
    failures = models.PositiveIntegerField(default=0, editable=False)  # in a row
    last_success_at = models.DateTimeField(null=True, editable=False)
    last_result = models.TextField(blank=True, editable=False)
    last_error = models.TextField(blank=True, editable=False)  # empty again after a success
    last_error_at = models.DateTimeField(null=True, editable=False)

    class Meta:
        verbose_name, verbose_name_plural = _("feed"), _("feeds")
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    def missing(self) -> list[str]:
        """The empty fields that its login needs."""
        needed = self._NEEDED.get(self.login, ())
        return [name for name in needed if not getattr(self, name) and name not in self.unreadable()]

    def unreadable(self) -> list[str]:
        """The fields that a poll needs and no key here opens."""
        used = ["url", *(["token_url"] if self.uses_token_url else []), *self.secrets_used]
        return [name for name in used if is_unreadable(getattr(self, name))]

    def what_is_lost(self) -> str:
        if not (names := self.unreadable()):
            return ""
        labels = ", ".join(str(getattr(Feed, name).field.verbose_name) for name in names)
        return _("Feed “%(name)s”: enter these again: %(fields)s.") % {"name": self.name, "fields": labels}

    @property
    def uses_token_url(self) -> bool:
        return self.login in (self.Login.OAUTH2, self.Login.PASSWORD_GRANT)

    @property
    def secrets_used(self) -> tuple[str, ...]:
        if self.login == self.Login.PASSWORD_GRANT:
            return self.SECRETS
        return ("password",) if self.login == self.Login.BASIC else ("secret",)

    def clean(self) -> None:
        from fleet.platform import outbound  # its HTTP library would slow the start of every command

        # An empty secret of a stored feed stands for the stored one, which `save_feed` checks.
        missing = [name for name in self.missing() if not (self.pk and name in self.SECRETS)]
        errors = dict.fromkeys(missing, str(_("This login needs it.")))
        if self.format == self.Format.GEOTAB and self.login != self.Login.BASIC:
            errors = {"login": str(_("Geotab takes a user name and password."))}
        elif self.format == self.Format.GEOTAB and not self.database:
            errors["database"] = str(_("Geotab needs it."))
        elif self.format == self.Format.SAMSARA and self.login == self.Login.BASIC:
            errors = {"login": str(_("Samsara takes a token."))}
        for name in ("url", "token_url"):
            try:
                if address := getattr(self, name):
                    outbound.parse_url(address)
            except outbound.AddressRefused as error:
                errors[name] = str(error)
        if errors:
            raise ValidationError(errors)
        refuse_twin(self, "name")
