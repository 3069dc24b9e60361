"""Where alerts and reports are sent, and each message on its way there."""

import uuid

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.serializers.json import DjangoJSONEncoder
from django.core.validators import MaxValueValidator, validate_email
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from fleet.platform.encryption.fields import EncryptedText, is_unreadable
from fleet.platform.models.fields import check_text, text_field
from fleet.platform.models.names import Depot
from fleet.platform.models.people import User

# For each span of report, the field that asks for it. Its mark is the span with "_until".
REPORT_FIELDS = {
    "week": "weekly_report",
    "month": "monthly_report",
    "quarter": "quarterly_report",
    "year": "yearly_report",
}


def offered_languages() -> list[tuple[str, str]]:
    """A function, so that a new language needs no migration."""
    return list(settings.LANGUAGES)


class Channel(models.Model):
    class Medium(models.TextChoices):
        EMAIL = "email", _("E-mail")
        WEBHOOK = "webhook", _("Webhook")

    class Timing(models.TextChoices):
        AT_ONCE = "at_once", _("At once")
        DIGEST = "digest", _("In a daily digest")
        NEVER = "never", _("Not at all")

    name = text_field(_("name"), max_length=100)
    medium = models.CharField(max_length=7, choices=Medium.choices)
    address = EncryptedText(_("address"), max_length=2000, validators=[check_text], only_urls=True)
    depot = models.ForeignKey(
        Depot, models.PROTECT, verbose_name=_("depot"), null=True, blank=True, related_name="+"
    )
    timing = models.CharField(_("send alerts"), max_length=7, choices=Timing.choices, default=Timing.AT_ONCE)
    muted = models.JSONField(default=list, blank=True)  # kinds of alert
    weekly_report = models.BooleanField(_("Send the week's report on Mondays"), default=False)
    monthly_report = models.BooleanField(_("Send the month's report on the 1st"), default=False)
    quarterly_report = models.BooleanField(_("Send the quarter's report when it has ended"), default=False)
    yearly_report = models.BooleanField(_("Send the year's report on 1 January"), default=False)
    hour = models.PositiveSmallIntegerField(
        _("hour of digests and reports"),
        default=6,
        validators=[MaxValueValidator(23)],
        help_text=_("From 0 to 23, in the fleet's time zone."),
    )
    language = models.CharField(
        _("language"),
        max_length=10,
        choices=offered_languages,
        blank=True,
        default=settings.LANGUAGE_CODE,
        db_default=settings.LANGUAGE_CODE,
        help_text=_("If an account with this address has chosen a language, that one is used."),
    )
    enabled = models.BooleanField(_("Enabled"), default=True)

    secret = EncryptedText(max_length=100, blank=True, editable=False)  # signs a webhook
    site_url = models.CharField(max_length=300, blank=True, editable=False)  # for links, without FLEET_URL
    # Each is moved on by the one worker that writes the message for it.
    alerts_until = models.DateTimeField(editable=False)
    week_until = models.DateTimeField(editable=False)
    month_until = models.DateTimeField(editable=False)
    quarter_until = models.DateTimeField(editable=False, default=timezone.now)
    year_until = models.DateTimeField(editable=False, default=timezone.now)

    class Meta:
        verbose_name_plural = _("recipients")
        ordering = ["name", "pk"]

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        from fleet.platform import outbound  # its HTTP library would slow the start of every command

        try:
            if self.address:
                (outbound.parse_url if self.is_webhook else validate_email)(self.address)
        except (outbound.AddressRefused, ValidationError) as error:
            raise ValidationError({"address": getattr(error, "messages", None) or str(error)}) from None

    def what_is_lost(self) -> str:
        """Empty unless it holds something that no key here opens."""
        texts = {
            (True, True): _("Webhook “%(name)s”: enter its address again, and replace its secret."),
            (True, False): _("Webhook “%(name)s”: enter its address again."),
            (False, True): _("Webhook “%(name)s”: replace its secret, and give the receiver the new one."),
        }
        text = texts.get((is_unreadable(self.address), is_unreadable(self.secret)))
        return text % {"name": self.name} if text else ""

    @property
    def is_webhook(self) -> bool:
        return self.medium == self.Medium.WEBHOOK

    def readers_language(self) -> str:
        if self.is_webhook:
            return settings.LANGUAGE_CODE
        accounts = User.objects.filter(is_active=True, email__iexact=self.address).exclude(language="")
        chosen = accounts.order_by("pk").values_list("language", flat=True).first()
        return chosen or self.language or settings.LANGUAGE_CODE


class Message(models.Model):
    class Topic(models.TextChoices):
        ALERTS = "alerts", _("Alerts")
        REPORT = "report", _("Report")
        TEST = "test", _("Test")

    class State(models.TextChoices):
        WAITING = "waiting", _("waiting")
        DELIVERED = "delivered", _("delivered")
        GIVEN_UP = "given_up", _("given up")

    channel = models.ForeignKey(Channel, models.CASCADE, related_name="messages")
    uid = models.UUIDField(default=uuid.uuid4)  # the same in every attempt, so a receiver can drop a repeat
    topic = models.CharField(max_length=6, choices=Topic.choices)
    subject = models.TextField()
    content = models.JSONField(encoder=DjangoJSONEncoder)  # a webhook's data, or an e-mail's parts
    created_at = models.DateTimeField(default=timezone.now)
    state = models.CharField(max_length=9, choices=State.choices, default=State.WAITING, db_index=True)
    attempts = models.PositiveIntegerField(default=0)
    attempted_at = models.DateTimeField(null=True)
    next_attempt_at = models.DateTimeField(default=timezone.now)
    claimed_until = models.DateTimeField(null=True)  # by a worker
    error = models.TextField(blank=True)

    def __str__(self) -> str:
        return self.subject
