"""The parts that pages are built from."""

from fleet.display.formats import format_value
from fleet.display.periods import Period
from fleet.display.units import Units, units_of
from fleet.views.kit.base import Component, url_with
from fleet.views.kit.charts import Chart, Reference, Span, Timeline
from fleet.views.kit.figures import Figure
from fleet.views.kit.filters import Filters, NameField, VehicleCodeFilters
from fleet.views.kit.forms import DateInput, DateTimeInput, DistanceField, UnitsForm, errors_on, show_errors
from fleet.views.kit.layout import Empty, Facts, Grid, Notice, Tabs
from fleet.views.kit.marks import Axis, Band, Bars, Line, Points, Steps
from fleet.views.kit.navigation import add_url, url_for
from fleet.views.kit.page import render_page
from fleet.views.kit.tables import Column, Table, vehicle_column

__all__ = [
    "Axis",
    "Band",
    "Bars",
    "Chart",
    "Column",
    "Component",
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
    "render_page",
    "show_errors",
    "units_of",
    "url_for",
    "url_with",
    "vehicle_column",
]
