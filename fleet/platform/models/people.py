import hashlib
from typing import ClassVar

from django.contrib.auth.models import AbstractUser, UserManager
from django.db import models
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext_lazy as _

from fleet.platform.models.fields import text_field
from fleet.platform.models.names import Depot, find_twin, refuse_twin


class Role(models.TextChoices):
    VIEWER = "viewer", _("viewer")
    DRIVER = "driver", _("driver")
    MECHANIC = "mechanic", _("mechanic")
    MANAGER = "manager", _("manager")
    DEVICE = "device", _("device")
    ADMINISTRATOR = "administrator", _("administrator")


PERSON_ROLES = [choice for choice in Role.choices if choice[0] != Role.DEVICE]
TOKEN_ROLES = [choice for choice in Role.choices if choice[0] != Role.ADMINISTRATOR]
_DEPOTS_HELP = _("Choose none to give access to the whole fleet.")


class Accounts(UserManager["User"]):
    use_in_migrations = False

    def get_by_natural_key(self, username: str | None) -> "User":
        return self.get(username=self.stored_name(username or ""))

    def stored_name(self, username: str) -> str:
        """ANNA logs in as anna. Of stored twins, the exact one."""
        return find_twin(self.all(), "username", username) or username


class User(AbstractUser):
    role = models.CharField(_("role"), max_length=20, choices=PERSON_ROLES, default=Role.VIEWER)
    depots = models.ManyToManyField(Depot, verbose_name=_("depots"), blank=True, help_text=_DEPOTS_HELP)
    language = models.CharField(max_length=10, blank=True, editable=False, default="", db_default="")
    # Sessions and password links are signed with these, so raising one ends all that were issued before.
    session_serial = models.PositiveIntegerField(default=0, editable=False)
    link_serial = models.PositiveIntegerField(default=0, editable=False)

    objects: ClassVar[Accounts] = Accounts()

    def clean(self) -> None:
        super().clean()
        refuse_twin(self, "username")

    def _get_session_auth_hash(self, secret: str | None = None) -> str:
        plain: str = super()._get_session_auth_hash(secret)  # type: ignore[misc]
        if not self.session_serial:  # as 1.0.0 signed its sessions
            return plain
        return salted_hmac(
            "fleet.session", f"{plain} {self.session_serial}", secret, algorithm="sha256"
        ).hexdigest()

    @property
    def from_provider(self) -> bool:
        """Whether an outside identity opens it. Then nothing else may, so it never gets a password."""
        return hasattr(self, "identity")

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
    expires_at = models.DateTimeField(null=True, editable=False)

    class Meta:
        verbose_name_plural = _("tokens")

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        refuse_twin(self, "name", pk__in=Token.in_force())

    @staticmethod
    def digest_of(secret: str) -> str:
        # 256 random bits need no slow hash, and a look-up by hash leaks nothing through its timing.
        return hashlib.sha256(secret.encode(errors="replace")).hexdigest()

    @classmethod
    def in_force(cls) -> "models.QuerySet[Token]":
        return cls.objects.filter(revoked_at=None).exclude(expires_at__lte=timezone.now())

    @property
    def has_expired(self) -> bool:
        return self.expires_at is not None and self.expires_at <= timezone.now()
