"""The parts that pages are built from."""

from fleet.views.kit.base import Component, url_with
from fleet.views.kit.charts import Chart, Reference, Span, Timeline
from fleet.views.kit.figures import Figure
from fleet.views.kit.filters import Filters, NameField
from fleet.views.kit.formats import format_value
from fleet.views.kit.forms import DateInput, DateTimeInput, DistanceField, UnitsForm
from fleet.views.kit.layout import Empty, Facts, Grid, Notice, Tabs
from fleet.views.kit.marks import Axis, Band, Bars, Line, Points, Steps
from fleet.views.kit.navigation import url_for
from fleet.views.kit.page import render_page
from fleet.views.kit.periods import Period
from fleet.views.kit.tables import Column, Table
from fleet.views.kit.units import Units, units_of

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
    "format_value",
    "render_page",
    "units_of",
    "url_for",
    "url_with",
]
