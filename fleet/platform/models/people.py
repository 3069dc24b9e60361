from django.contrib.auth.models import AbstractUser
from django.db import models
from django.utils.translation import gettext_lazy as _

from fleet.platform.models.fields import text_field
from fleet.platform.models.names import Depot


class Role(models.TextChoices):
    VIEWER = "viewer", _("viewer")
    MECHANIC = "mechanic", _("mechanic")
    MANAGER = "manager", _("manager")
    DEVICE = "device", _("device")
    ADMINISTRATOR = "administrator", _("administrator")


PERSON_ROLES = [choice for choice in Role.choices if choice[0] != Role.DEVICE]
TOKEN_ROLES = [choice for choice in Role.choices if choice[0] != Role.ADMINISTRATOR]
_DEPOTS_HELP = _("Choose none to give access to the whole fleet.")


class User(AbstractUser):
    role = models.CharField(_("role"), max_length=20, choices=PERSON_ROLES, default=Role.VIEWER)
    depots = models.ManyToManyField(Depot, verbose_name=_("depots"), blank=True, help_text=_DEPOTS_HELP)

    @property
    def effective_role(self) -> Role:
        """`createsuperuser` knows nothing of roles, and makes an administrator."""
        return Role.ADMINISTRATOR if self.is_superuser else Role(self.role)


class Token(models.Model):
    """An API token. Only its hash is stored."""

    name = text_field(_("name"))
    role = models.CharField(_("role"), max_length=20, choices=TOKEN_ROLES)
    depots = models.ManyToManyField(Depot, verbose_name=_("depots"), blank=True, help_text=_DEPOTS_HELP)
    digest = models.CharField(max_length=64, unique=True, editable=False)
    created_at = models.DateTimeField(auto_now_add=True)
    last_used_at = models.DateTimeField(null=True, editable=False)
    revoked_at = models.DateTimeField(null=True, editable=False)

    def __str__(self) -> str:
        return self.name
