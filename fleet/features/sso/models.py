from django.db import models
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from fleet.platform.models.people import User


class Identity(models.Model):
    """A person at the provider, and the account that they open. No token of theirs is kept."""

    issuer = models.TextField(_("issuer"))
    subject = models.TextField(_("subject"))
    user = models.OneToOneField(User, models.PROTECT, related_name="identity", verbose_name=_("account"))
    # The account of its first login, once an administrator has joined it to another.
    first_user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    # As the provider gave them at the last login. They decide nothing later.
    name = models.TextField(pgettext_lazy("of a person", "name"))
    groups = models.JSONField(_("groups"), default=list)
    admitted = models.BooleanField(_("has access"), default=True)
    seen_at = models.DateTimeField(_("last seen"))

    class Meta:
        verbose_name, verbose_name_plural = _("outside identity"), _("outside identities")
        constraints = [models.UniqueConstraint(name="identity_key", fields=["issuer", "subject"])]

    def __str__(self) -> str:
        return self.name
