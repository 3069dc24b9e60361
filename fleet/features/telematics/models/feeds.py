from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from fleet.platform.models.fields import text_field
from fleet.platform.models.names import refuse_twin


class Feed(models.Model):
    """A provider's API that is polled for readings."""

    class Format(models.TextChoices):
        AEMP = "aemp", "ISO 15143-3 (AEMP 2.0)"
        RFMS4 = "rfms4", "rFMS 4"
        RFMS2 = "rfms2", "rFMS 2.1"

    class Login(models.TextChoices):
        BEARER = "bearer", _("bearer token")
        OAUTH2 = "oauth2", _("OAuth2 client credentials")

    name = text_field(_("name"), max_length=100, unique=True)
    format = models.CharField(_("format"), max_length=5, choices=Format.choices, default=Format.AEMP)
    url = text_field(
        _("address"),
        max_length=2000,
        help_text=_("For AEMP the first page, ending in /Fleet/1. For rFMS it ends in /vehiclestatuses."),
    )
    login = models.CharField(_("login"), max_length=6, choices=Login.choices, default=Login.BEARER)
    secret = text_field(_("token or client secret"), max_length=8000)
    token_url = text_field(_("OAuth2 token address"), max_length=2000, blank=True)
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

    cursor = models.JSONField(
        default=dict, editable=False
    )  # see `fleet.features.telematics.formats.paging.Cursor`
    access_token = models.TextField(blank=True, editable=False)
    access_token_until = models.DateTimeField(null=True, editable=False)
    next_poll_at = models.DateTimeField(default=timezone.now, editable=False)
    barred_until = models.DateTimeField(null=True, editable=False)  # by the provider
    claimed_until = models.DateTimeField(null=True, editable=False)  # by a worker
    failures = models.PositiveIntegerField(default=0, editable=False)  # in a row
    last_success_at = models.DateTimeField(null=True, editable=False)
    last_result = models.TextField(blank=True, editable=False)
    last_error = models.TextField(blank=True, editable=False)  # empty again after a success
    last_error_at = models.DateTimeField(null=True, editable=False)

    class Meta:
        verbose_name = _("feed")
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        from fleet.platform import outbound  # its HTTP library would slow the start of every command

        oauth2 = self.login == self.Login.OAUTH2
        needed = ("token_url", "client_id") if oauth2 else ()
        errors = {name: str(_("OAuth2 needs this.")) for name in needed if not getattr(self, name)}
        for name in ("url", "token_url"):
            try:
                if address := getattr(self, name):
                    outbound.parse_url(address)
            except outbound.AddressRefused as error:
                errors[name] = str(error)
        if errors:
            raise ValidationError(errors)
        refuse_twin(self, "name")
