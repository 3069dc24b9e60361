import re
from datetime import date, timedelta
from typing import Any

from django.core.management import CommandError, CommandParser
from django.utils import timezone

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
        parser.add_argument(
            "--expires", metavar="DAY", help="its last day: a date, or days from today as in 90d"
        )

    def handle(
        self, *args: Any, name: str, role: str, depot: list[str], expires: str | None, **options: Any
    ) -> None:
        last_day = None if expires is None else _last_day(expires)
        depots = {each: find_named(Depot.objects.all(), each) for each in depot}
        if unknown := [each for each in depot if not depots[each]]:
            known = ", ".join(map(str, Depot.objects.all())) or "none yet; import the vehicles first"
            raise CommandError(f"There is no depot named {unknown[0]!r}. Depots: {known}.")
        self.stdout.write(
            create_token(
                Actor.system(), name=name, role=role, depots=list(set(depots.values())), last_day=last_day
            )
        )


def _last_day(text: str) -> date:
    if days := re.fullmatch(r"(\d{1,5})d", text, re.I):
        return timezone.localdate() + timedelta(days=int(days[1]))
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise CommandError(
            f"--expires takes a date such as 2030-06-30, or days as in 90d, not {text!r}."
        ) from None
