from typing import Any

from django.contrib.auth.management.commands import createsuperuser

from fleet.features.accounts.services.people import note_new_account
from fleet.management.base import FleetCommand
from fleet.platform.access import Actor
from fleet.platform.models.people import User


class Command(FleetCommand, createsuperuser.Command):
    help = "Creates an administrator without a browser."
    requires_migrations_checks = False

    def handle(self, *args: Any, **options: Any) -> None:
        super().handle(*args, **options)
        note_new_account(User.objects.filter(is_superuser=True).latest("pk"), Actor.system())
