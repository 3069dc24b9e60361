from typing import Any

from django.core.management import CommandError, CommandParser

from fleet.analysis.rebuild.draining import recompute
from fleet.analysis.wear.learning import update_backtests, update_forecasts
from fleet.management.base import FleetCommand
from fleet.models import Vehicle
from fleet.models.wear_results import WearResult
from fleet.services.staleness import mark_all_stale


class Command(FleetCommand):
    help = "Brings the results up to date with the records, then exits."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--all", action="store_true", help="rebuild every vehicle, stale or not")

    def handle(self, *args: Any, **options: Any) -> None:
        if options["all"]:
            mark_all_stale()
            WearResult.objects.all().delete()
        self.stdout.write(f"Vehicles recomputed: {recompute()}.")
        update_forecasts()
        update_backtests()
        if failed := list(Vehicle.objects.filter(result__error__gt="").values_list("code", "result__error")):
            raise CommandError(
                "\n".join(f"Vehicle {code} keeps its old results: {why}" for code, why in failed)
            )
