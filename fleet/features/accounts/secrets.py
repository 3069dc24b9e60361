from allauth.mfa.models import Authenticator
from django.urls import reverse
from django.utils.translation import gettext as _

from fleet.platform.encryption import SECRET_PLACES, SecretPlace


def _describe(row: Authenticator) -> str:
    if row.type == Authenticator.Type.RECOVERY_CODES:
        return ""  # they are reset with the app's seed
    return _("The second factor of %(name)s: reset it, and they set it up again.") % {
        "name": row.user.username
    }


SECRET_PLACES.add(
    "second_factors",
    SecretPlace(Authenticator, ["data"], describe=_describe, url=lambda _row: reverse("people-list")),
)
