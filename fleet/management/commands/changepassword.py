from typing import Any

from django.contrib.auth.management.commands import changepassword
from django.core.exceptions import ValidationError
from django.core.management import CommandError

from fleet.features.accounts.services.people import check_may_have_password, note_new_password
from fleet.management.base import FleetCommand
from fleet.platform.access import Actor
from fleet.platform.models.people import User


class Command(FleetCommand, changepassword.Command):
    help = "Sets a person's password without a browser, and ends their lock-out."
    requires_migrations_checks = False

    def handle(self, *args: Any, **options: Any) -> str:
        if not options["username"]:
            raise CommandError("Name the account: changepassword NAME")
        options["username"] = User.objects.stored_name(options["username"])
        try:
            for person in User.objects.filter(username=options["username"]):
                check_may_have_password(person)
        except ValidationError as error:
            raise CommandError(error.message) from None
        done = super().handle(*args, **options)
        note_new_password(User.objects.get(username=options["username"]), Actor.system())
        return str(done)
