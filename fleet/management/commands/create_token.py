from typing import Any

from django.core.management import CommandError, CommandParser

from fleet.features.accounts.services.tokens import create_token
from fleet.management.base import FleetCommand
from fleet.platform.access import Actor
from fleet.platform.models.names import Depot
from fleet.platform.models.people import TOKEN_ROLES
from fleet.records.lookup import find_named


class Command(FleetCommand):
    help = "Creates an API token and prints it. It cannot be shown again."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("name", help="what the token is for")
        parser.add_argument("--role", required=True, choices=[role for role, _ in TOKEN_ROLES])
        parser.add_argument(
            "--depot", action="append", default=[], help="limit it to a depot; may be repeated"
        )

    def handle(self, *args: Any, name: str, role: str, depot: list[str], **options: Any) -> None:
        depots = {each: find_named(Depot.objects.all(), each) for each in depot}
        if unknown := [each for each in depot if not depots[each]]:
            known = ", ".join(map(str, Depot.objects.all())) or "none yet; import the vehicles first"
            raise CommandError(f"There is no depot named {unknown[0]!r}. Depots: {known}.")
        self.stdout.write(
            create_token(Actor.system(), name=name, role=role, depots=list(set(depots.values())))
        )
