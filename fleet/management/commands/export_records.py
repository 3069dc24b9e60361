import io
import sys
from argparse import ArgumentParser
from typing import Any

from fleet.features.imports.exporting import export_table
from fleet.management.base import FleetCommand
from fleet.platform.access import Actor
from fleet.platform.spreadsheets import csv_chunks
from fleet.records.kinds import KINDS


class Command(FleetCommand):
    help = "Writes all records of a kind to standard output, as CSV that imports again unchanged."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("kind", choices=list(KINDS))

    def handle(self, *args: Any, kind: str, **options: Any) -> None:
        if not options.get("stdout") and isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8", newline="")  # whatever the machine's locale
        for chunk in csv_chunks(*export_table(KINDS[kind], Actor.system())):
            self.stdout.write(chunk, ending="")
