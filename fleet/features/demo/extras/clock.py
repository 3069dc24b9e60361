"""The extras are dated by the simulation, so that the same seed and day give the same demo."""

from datetime import datetime

from django.utils import timezone

from fleet.features.demo.models import Simulation


def simulated_now() -> datetime:
    return timezone.localtime(Simulation.objects.get().reached)
