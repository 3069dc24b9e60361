from django.urls import reverse

from fleet.features.notifications.models import Channel
from fleet.platform.encryption import SECRET_PLACES, SecretPlace

SECRET_PLACES.add(
    "webhooks",
    SecretPlace(
        Channel,
        ("address", "secret"),
        describe=Channel.what_is_lost,
        url=lambda channel: reverse("channel-edit", args=[channel.pk]),
    ),
)
