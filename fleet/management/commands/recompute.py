from typing import Any

from django.core.management import CommandError, CommandParser

from fleet.features.telematics.services.unknown_devices import apply_kept_messages
from fleet.management.base import FleetCommand
from fleet.platform.background.processes import parallel_map, usable_cores
from fleet.platform.models.vehicles import Vehicle
from fleet.results.kept.store import renew
from fleet.results.rebuild.draining import invalidate_all, recompute
from fleet.results.rebuild.registry import FLEET_RESULTS
from fleet.results.result_store import BLOCK_VEHICLES
from fleet.ui.kit.kept import build, first_views


class Command(FleetCommand):
    help = "Brings the results up to date with the records, then exits."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--all", action="store_true", help="rebuild every vehicle, stale or not")
        parser.add_argument("--processes", type=int, help="how many share the work (default: one a core)")

    def handle(self, *args: Any, processes: int | None, **options: Any) -> None:
        if processes is None:
            processes = usable_cores() if Vehicle.objects.count() > BLOCK_VEHICLES else 1
        if processes < 1:
            raise CommandError("--processes must be 1 or more.")
        with parallel_map(processes) as share:
            apply_kept_messages()  # of trackers whose vehicles an import has just added
            if options["all"]:
                invalidate_all()
            self.stdout.write(f"Vehicles recomputed: {recompute(share)}.")
            for result in FLEET_RESULTS.values():
                result.update(share)
        renew(build, first_views, everything=True)
        if failed := list(Vehicle.objects.filter(result__error__gt="").values_list("code", "result__error")):
            raise CommandError(
                "\n".join(f"Vehicle {code} keeps its old results: {why}" for code, why in failed)
            )
