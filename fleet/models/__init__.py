"""The models by their released names."""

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
from fleet.features.parts.models import Component, Fitment, Position
from fleet.features.telematics.models.devices import TrackerAssignment
from fleet.features.wear.models import Measurement, Parameter
from fleet.platform.models.fields import Meter
from fleet.platform.models.names import Depot, VehicleModel
from fleet.platform.models.origins import EntryPoint, Origin, Record
from fleet.platform.models.people import Role, Token, User
from fleet.platform.models.settings import FleetSettings
from fleet.platform.models.vehicles import Transfer, Vehicle
from fleet.records.models import Change, StaleMark
from fleet.results.models import MeterLine, Tile, VehicleResult

__all__ = [
    "Change",
    "Component",
    "Depot",
    "EntryPoint",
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
]
