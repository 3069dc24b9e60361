from typing import Any

from django.core.management import CommandError, CommandParser

from fleet.features.accounts.services.second_factor import reset_second_factor
from fleet.management.base import FleetCommand
from fleet.platform.access import Actor
from fleet.platform.models.people import User


class Command(FleetCommand):
    help = "Removes a person's second factor and recovery codes, and ends their sessions."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username")

    def handle(self, *args: Any, username: str, **options: Any) -> None:
        if not (person := User.objects.filter(username=User.objects.stored_name(username)).first()):
            raise CommandError(f"There is no account named {username!r}.")
        if reset_second_factor(person, Actor.system()):
            self.stdout.write(f"The second factor of {person.username} is removed.")
        else:
            self.stdout.write(f"{person.username} has no second factor.")
