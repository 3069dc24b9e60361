"""The parts that pages are built from."""

from fleet.ui.formats import format_value
from fleet.ui.kit.base import Component, url_with
from fleet.ui.kit.charts import Chart, Reference, Span, Timeline
from fleet.ui.kit.figures import Figure
from fleet.ui.kit.filters import Filters, NameField, VehicleCodeFilters
from fleet.ui.kit.forms import DateInput, DateTimeInput, DistanceField, UnitsForm, errors_on, show_errors
from fleet.ui.kit.kept import Context, is_large, kept_page
from fleet.ui.kit.layout import Empty, Facts, Grid, Notice, Tabs
from fleet.ui.kit.marks import Axis, Band, Bars, Line, Points, Steps
from fleet.ui.kit.navigation import add_url, url_for
from fleet.ui.kit.page import render_page
from fleet.ui.kit.tables import Column, Table, vehicle_column
from fleet.ui.periods import Period
from fleet.ui.units import Units, units_of

__all__ = [
    "Axis",
    "Band",
    "Bars",
    "Chart",
    "Column",
    "Component",
    "Context",
    "DateInput",
    "DateTimeInput",
    "DistanceField",
    "Empty",
    "Facts",
    "Figure",
    "Filters",
    "Grid",
    "Line",
    "NameField",
    "Notice",
    "Period",
    "Points",
    "Reference",
    "Span",
    "Steps",
    "Table",
    "Tabs",
    "Timeline",
    "Units",
    "UnitsForm",
    "VehicleCodeFilters",
    "add_url",
    "errors_on",
    "format_value",
    "is_large",
    "kept_page",
    "render_page",
    "show_errors",
    "units_of",
    "url_for",
    "url_with",
    "vehicle_column",
]
