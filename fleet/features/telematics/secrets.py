from django.urls import reverse

from fleet.features.telematics.models.feeds import Feed
from fleet.platform.encryption import SECRET_PLACES, SecretPlace

SECRET_PLACES.add(
    "feeds",
    SecretPlace(
        Feed,
        ("url", "token_url", *Feed.SECRETS, "access_token", "session_url", "cursor"),
        describe=Feed.what_is_lost,
        url=lambda feed: reverse("feed-edit", args=[feed.pk]),
    ),
)
