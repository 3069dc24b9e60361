from django.contrib.auth.management.commands import createsuperuser

from fleet.management.base import FleetCommand


class Command(FleetCommand, createsuperuser.Command):
    help = "Creates an administrator without a browser."
    requires_migrations_checks = False
