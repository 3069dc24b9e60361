"""A small log of jobs that have only their text."""

from io import StringIO

from django.core.management import call_command

from fleet.features.jobs.models import Job
from tests.factories import add


def run(*arguments):
    call_command(*arguments, stdout=(out := StringIO()))
    return out.getvalue()


def add_vehicles():
    for code, depot in (("A", "North"), ("B", "South")):
        add("vehicles", code=code, depot=depot, commissioned_on="2024-01-01", initial_odometer_km=0)


def failure(reference, text, vehicle="A", day="2025-03-01", **row):
    row |= {"occurred_at": day, "restored_at": day}
    return add("failures", vehicle=vehicle, reference=reference, description=text, **row)


def service(reference, text, day="2025-03-01", **row):
    row |= {"started_at": day, "finished_at": day}
    return add("maintenance", vehicle="A", reference=reference, description=text, **row)


def job(reference):
    found = Job.objects.get(reference=reference)
    return found.kind_model.objects.get(pk=found.pk)


def codes(reference):
    """The system, then each line's component, position, whether it was replaced, and cost."""
    found = job(reference)
    lines = found.lines.values_list("component__name", "position__name", "replaced", "cost")
    return found.system and found.system.name, *lines
