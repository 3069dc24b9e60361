"""One attempt to hand a message to a mail server or a webhook's receiver."""

import base64
import hmac
import json
import secrets
import time
from email.utils import parseaddr

from django.conf import settings
from django.core.mail import EmailMultiAlternatives, get_connection
from django.utils.translation import gettext as _

from fleet.features.notifications.models import Message
from fleet.platform.encryption.fields import Unreadable
from fleet.platform.mail import cause_of

_SECRET_PREFIX = "whsec_"


class NotDelivered(Exception):
    """The text suits a page: it holds no secret, and no path of a webhook's address."""


def deliver(message: Message) -> None:
    for value in (message.channel.address, message.channel.secret):
        if isinstance(value, Unreadable):
            raise NotDelivered(value.reason)
    (_post if message.channel.is_webhook else _mail)(message)


def new_secret() -> str:
    return _SECRET_PREFIX + base64.b64encode(secrets.token_bytes(32)).decode()


def signature(secret: str, message_id: str, timestamp: str, body: bytes) -> str:
    """By the Standard Webhooks specification, so that receivers can use its libraries."""
    key = base64.b64decode(secret.removeprefix(_SECRET_PREFIX))
    digest = hmac.digest(key, f"{message_id}.{timestamp}.".encode() + body, "sha256")
    return f"v1,{base64.b64encode(digest).decode()}"


def _post(message: Message) -> None:
    from fleet.platform import outbound  # its HTTP library would slow the start of every command

    channel, message_id, timestamp = message.channel, f"msg_{message.uid.hex}", str(int(time.time()))
    envelope = {"type": message.topic, "timestamp": message.created_at.isoformat(), "data": message.content}
    body = json.dumps(envelope).encode()
    headers = {
        "Content-Type": "application/json",
        "webhook-id": message_id,
        "webhook-timestamp": timestamp,
        "webhook-signature": signature(channel.secret, message_id, timestamp, body),
    }
    allowed = settings.FLEET_ALLOW_PRIVATE_WEBHOOKS
    try:
        reply = outbound.request("POST", channel.address, allow_private=allowed, headers=headers, body=body)
    except outbound.AddressRefused as error:
        remedy = _("To allow that, start the server with FLEET_ALLOW_PRIVATE_WEBHOOKS=1.")
        raise NotDelivered(f"{error} {remedy}") from None
    except outbound.OutboundError as error:
        raise NotDelivered(str(error)) from None
    if 300 <= reply.status < 400:
        raise NotDelivered(
            _("The receiver redirects, and redirects are not followed. Give its final address.")
        )
    if not reply.ok:
        raise NotDelivered(_("The receiver answered with status %(status)d.") % {"status": reply.status})


def _mail(message: Message) -> None:
    if not settings.FLEET_EMAIL_URL:
        raise NotDelivered(_("No mail server is set. Start the server with FLEET_EMAIL_URL."))
    domain = parseaddr(settings.DEFAULT_FROM_EMAIL)[1].rpartition("@")[2].encode("idna").decode()
    headers = {"Message-ID": f"<{message.uid.hex}@{domain}>", "Auto-Submitted": "auto-generated"}
    # Mail programs would decode a name that looks like an encoded word.
    subject = message.subject.replace("=?", "= ?")
    mail = EmailMultiAlternatives(
        subject,
        message.content["txt"],
        to=[message.channel.address],
        headers=headers,
        connection=get_connection(queued=True),
    )
    mail.attach_alternative(message.content["html"], "text/html")
    if pdf := message.content.get("pdf"):
        mail.attach(message.content["pdf_name"], base64.b64decode(pdf), "application/pdf")
    try:
        mail.send()
    except OSError as error:
        raise NotDelivered(cause_of(error)) from None
