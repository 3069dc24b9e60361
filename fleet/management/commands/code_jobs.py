import gc
from typing import Any

from django.core.management import CommandError, CommandParser

from fleet.features.coding.models import CodingStep, Suggestion
from fleet.features.coding.services.deciding import accept
from fleet.features.coding.services.suggesting import update_suggestions
from fleet.features.coding.services.undoing import undo_step
from fleet.management.base import FleetCommand
from fleet.platform.access import Actor

LATEST = -1


class Command(FleetCommand):
    help = "Suggests a system, part and action for each job that has a text and lacks them."

    def add_arguments(self, parser: CommandParser) -> None:
        choice = parser.add_mutually_exclusive_group()
        choice.add_argument("--accept", action="store_true", help="store the confident suggestions")
        choice.add_argument(
            "--undo", type=int, nargs="?", const=LATEST, metavar="STEP", help="undo that step, or the latest"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        usual = gc.get_threshold()
        gc.set_threshold(100_000)  # or the collector would walk every batch of jobs many times over
        try:
            if options["undo"] is None:
                self._code(accepts=options["accept"])
            else:
                self._undo(options["undo"])
        finally:
            gc.set_threshold(*usual)

    def _code(self, *, accepts: bool) -> None:
        update_suggestions()
        waiting = Suggestion.objects.filter(state=Suggestion.OPEN)
        confident, unread = waiting.filter(confident=True).count(), waiting.filter(system="").count()
        total = waiting.count()
        self.stdout.write(
            f"Jobs waiting for codes: {total} ({confident} confident, {total - confident - unread} doubtful,"
            f" {unread} not recognised)."
        )
        if not accepts:
            self.stdout.write("No job was changed. --accept stores the confident suggestions.")
        elif step := accept(waiting.filter(confident=True), Actor.system()):
            self.stdout.write(f"Jobs coded: {step.jobs}. To take it back: code_jobs --undo {step.pk}")
        else:
            self.stdout.write("Jobs coded: 0.")

    def _undo(self, number: int) -> None:
        steps = CodingStep.objects.order_by("pk")
        step = (steps.filter(undone=False) if number == LATEST else steps.filter(pk=number)).last()
        if step is None:
            raise CommandError(
                "There is no step to undo." if number == LATEST else f"There is no step {number}."
            )
        kept = undo_step(step, Actor.system())
        self.stdout.write(f"Step {step.pk} is undone. Jobs that keep a later change: {kept}.")
