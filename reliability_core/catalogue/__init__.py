"""How a method is declared, and the registry that pages and the API are built from."""

from pydantic import Field

from reliability_core.catalogue.charts import (
    Axis,
    BlockDiagram,
    Chart,
    DiagramBlock,
    Marker,
    Series,
    histogram,
)
from reliability_core.catalogue.conditions import Alternatives, Condition, option
from reliability_core.catalogue.declaration import Example, Given, Method, Report, method
from reliability_core.catalogue.fields import (
    PER_TIME,
    TIME,
    Count,
    Counts,
    Edges,
    FloatArray,
    FloatMatrix,
    Input,
    IntArray,
    NonNegative,
    NonNegatives,
    Number,
    OpenProbabilities,
    OpenProbability,
    Output,
    Positive,
    PositiveCount,
    Positives,
    Probabilities,
    Probability,
    Record,
    edges_input,
)
from reliability_core.catalogue.inputs import InputField, InputSet
from reliability_core.catalogue.law_input import LAW_LABELS, LawInput, LawName
from reliability_core.catalogue.registry import Subject, all_methods, find_method, subjects
from reliability_core.catalogue.results import Caveat, OutputField, Result
from reliability_core.catalogue.shapes import Shape
from reliability_core.catalogue.wording import number, percent
from reliability_core.errors import InputError

__all__ = [
    "LAW_LABELS",
    "PER_TIME",
    "TIME",
    "Alternatives",
    "Axis",
    "BlockDiagram",
    "Caveat",
    "Chart",
    "Condition",
    "Count",
    "Counts",
    "DiagramBlock",
    "Edges",
    "Example",
    "Field",
    "FloatArray",
    "FloatMatrix",
    "Given",
    "Input",
    "InputError",
    "InputField",
    "InputSet",
    "IntArray",
    "LawInput",
    "LawName",
    "Marker",
    "Method",
    "NonNegative",
    "NonNegatives",
    "Number",
    "OpenProbabilities",
    "OpenProbability",
    "Output",
    "OutputField",
    "Positive",
    "PositiveCount",
    "Positives",
    "Probabilities",
    "Probability",
    "Record",
    "Report",
    "Result",
    "Series",
    "Shape",
    "Subject",
    "all_methods",
    "edges_input",
    "find_method",
    "histogram",
    "method",
    "number",
    "option",
    "percent",
    "subjects",
]
