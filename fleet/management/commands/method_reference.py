from typing import Any

from django.core.management import BaseCommand

from reliability_core.catalogue.reference import markdown


class Command(BaseCommand):
    help = "Prints the reference of every method as Markdown."
    requires_system_checks: Any = []

    def handle(self, *args: Any, **options: Any) -> None:
        self.stdout.write(markdown())
