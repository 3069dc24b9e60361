"""Where Django finds the models, and outside programs their released names. Our own code imports neither."""

import sys

from fleet.features.calculators import models as calculations
from fleet.features.demo import models as simulation
from fleet.features.forecasts import models as needs
from fleet.features.imports import models as imports
from fleet.features.jobs.models import Downtime, Failure, Job, JobLine, Maintenance, MaintenanceKind, System
from fleet.features.meters.models import (
    HeldReading,
    MeterChange,
    ProposedMeterChange,
    Reading,
    Review,
    Source,
    SuspectPoint,
)
from fleet.features.notifications import models as channels
from fleet.features.parts.models import Component, Fitment, Position
from fleet.features.planning import models as plans
from fleet.features.report import models as reports
from fleet.features.telematics.models import devices, feeds
from fleet.features.telematics.models.devices import TrackerAssignment
from fleet.features.wear import models as wear_results
from fleet.features.wear.models import Measurement, Parameter
from fleet.models import alerts, fault_codes, health
from fleet.platform.models import encryption, submissions  # noqa: F401 (only so that Django finds them)
from fleet.platform.models import task_runs as chores
from fleet.platform.models.fields import Meter
from fleet.platform.models.names import Depot, VehicleModel
from fleet.platform.models.origins import EntryPoint as Door
from fleet.platform.models.origins import Origin, Record
from fleet.platform.models.people import Role, Token, User
from fleet.platform.models.settings import FleetSettings
from fleet.platform.models.vehicles import Transfer, Vehicle
from fleet.platform.registry import feature_modules
from fleet.records.models import Change, StaleMark
from fleet.results.models import MeterLine, Tile, VehicleResult

feature_modules("models")

# So that `from fleet.models.plans import ServicePlan` works too.
for _name in (
    "calculations",
    "channels",
    "chores",
    "devices",
    "feeds",
    "imports",
    "needs",
    "plans",
    "reports",
    "simulation",
    "wear_results",
):
    sys.modules[f"{__name__}.{_name}"] = globals()[_name]

__all__ = [
    "Change",
    "Component",
    "Depot",
    "Door",
    "Downtime",
    "Failure",
    "Fitment",
    "FleetSettings",
    "HeldReading",
    "Job",
    "JobLine",
    "Maintenance",
    "MaintenanceKind",
    "Measurement",
    "Meter",
    "MeterChange",
    "MeterLine",
    "Origin",
    "Parameter",
    "Position",
    "ProposedMeterChange",
    "Reading",
    "Record",
    "Review",
    "Role",
    "Source",
    "StaleMark",
    "SuspectPoint",
    "System",
    "Tile",
    "Token",
    "TrackerAssignment",
    "Transfer",
    "User",
    "Vehicle",
    "VehicleModel",
    "VehicleResult",
    "alerts",
    "calculations",
    "channels",
    "chores",
    "devices",
    "fault_codes",
    "feeds",
    "health",
    "imports",
    "needs",
    "plans",
    "reports",
    "simulation",
    "wear_results",
]
