from argparse import ArgumentParser
from typing import Any

from django.core.management import CommandError

from fleet.features.imports.models import ImportRun
from fleet.features.imports.services.runs import import_lock
from fleet.features.imports.services.undo import advice_on_repeats, check_undo, undo_import
from fleet.management.base import FleetCommand
from fleet.platform.access import Actor
from fleet.platform.models.origins import EntryPoint


class Command(FleetCommand):
    help = "Takes an import back: removes the records that it added, and restores those that it updated."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("number", type=int, help="as import_records printed it")
        parser.add_argument("--discard-edits", action="store_true", help="even if records were edited since")

    def handle(self, *args: Any, number: int, discard_edits: bool, **options: Any) -> None:
        actor = Actor.system(entry_point=EntryPoint.IMPORT)
        with import_lock():
            if not (run := ImportRun.objects.filter(pk=number).first()):
                raise CommandError(f"There is no import {number}.")
            if (edits := check_undo(run, actor)) and not discard_edits:
                raise CommandError(
                    f"Later edits to its records would be lost ({edits}). Add --discard-edits."
                )
            undo_import(run, actor)
        self.stdout.write(f"The import of {run.file_name} is undone.")
        if advice := advice_on_repeats(run, actor):
            self.stdout.write(advice)
