"""Hands mail to the server, and keeps why it failed for the status page."""

import smtplib
from collections.abc import Sequence
from typing import Any

from django.core.mail import EmailMessage
from django.core.mail.backends import smtp
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.platform.language import in_english
from fleet.platform.models.task_runs import ChoreRun

DIRECT_MAIL = "direct_mail"  # names the last outcome of mail that no queue keeps: the password links


class EmailBackend(smtp.EmailBackend):
    """Django's password reset only logs a failure, so that its reply gives no account away."""

    def __init__(self, *args: Any, queued: bool = False, **options: Any) -> None:
        super().__init__(*args, **options)
        self.queued = queued  # then the queue keeps the outcome

    def send_messages(self, email_messages: Sequence[EmailMessage]) -> int:
        try:
            sent = super().send_messages(email_messages)
        except OSError as error:
            with in_english():
                self._note(cause_of(error))
            raise
        if sent:
            self._note("")
        return sent

    def _note(self, error: str) -> None:
        if not self.queued:
            outcome = {"ended_at": timezone.now(), "error": error[:200]}
            ChoreRun.objects.update_or_create(name=DIRECT_MAIL, defaults=outcome)


def cause_of(error: OSError) -> str:
    """Without the server's own words, which may quote an address or a login."""
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        return _("The mail server refused this address.")
    if isinstance(error, smtplib.SMTPAuthenticationError):
        return _("The mail server refused the login with code %(code)d.") % {"code": error.smtp_code}
    if isinstance(error, smtplib.SMTPResponseException):
        return _("The mail server answered with code %(code)d.") % {"code": error.smtp_code}
    return _("The mail server could not be used: %(cause)s") % {"cause": error.strerror or str(error)}
