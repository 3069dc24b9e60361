"""The models by their released names."""

from fleet.models.fields import Meter
from fleet.models.fleet_settings import FleetSettings
from fleet.models.jobs import Downtime, Failure, Job, JobLine, Maintenance
from fleet.models.meters import HeldReading, MeterChange, Reading, Review
from fleet.models.names import Depot, MaintenanceKind, Position, Source, System, VehicleModel
from fleet.models.parts import Component, Fitment, Measurement, Parameter
from fleet.models.people import Role, Token, User
from fleet.models.provenance import Change, Door, Origin, Record
from fleet.models.results import MeterLine, ProposedMeterChange, StaleMark, SuspectPoint, Tile, VehicleResult
from fleet.models.vehicles import TrackerAssignment, Transfer, Vehicle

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
]
