"""Tells a shop log's failures from its maintenance by the words in a column such as `Type`."""

from collections.abc import Collection, Iterable

from django.utils.translation import gettext as _

from fleet.features.imports.files import vocabulary as known
from fleet.features.imports.files.errors import AmbiguityError
from fleet.features.imports.files.tables import Table
from fleet.features.imports.files.text import quoted
from fleet.platform.text import fold

# The first group that has a word of the value decides, so that `Unscheduled service` is a failure.
_WORDS_BY_WEIGHT = (
    {
        "failures": """corrective breakdown emergency unscheduled unplanned reactive cm roadcall
            аварійний аварийный позаплановий внеплановый""",
        "maintenance": "preventive preventative predictive pm ppm то",
    },
    {
        "failures": "repair repairs failure fault defect ремонт відмова отказ поломка",
        "maintenance": """scheduled planned routine periodic inspection service servicing overhaul плановий
            плановый обслуговування обслуживание""",
    },
    {"failures": "", "maintenance": "maintenance"},
)
_MOST_CLASSES = 30
_MOST_WORDS = 4


def class_of(text: str) -> str:
    """`failures`, `maintenance`, or nothing where the words say neither or both."""
    words = set(known.words(text))
    if words & {"non", "not", "un"}:
        return "failures" if words & {"scheduled", "planned", "routine"} else ""
    for group in _WORDS_BY_WEIGHT if len(words) <= _MOST_WORDS else ():
        if found := [kind for kind, listed in group.items() if words.intersection(listed.split())]:
            return found[0] if len(found) == 1 else ""
    return ""


def classes_of(texts: Iterable[str]) -> dict[str, str]:
    return {text: kind for text in texts if (kind := class_of(text))}


def describe(header: str, classes: dict[str, str]) -> str:
    listed = {
        kind: ", ".join([quoted(text) for text in classes if classes[text] == kind][:_MOST_CLASSES]) or "-"
        for kind in ("failures", "maintenance")
    }
    message = _(
        "By %(column)s, failures are: %(failures)s; maintenance is: %(maintenance)s."
        " --failures and --maintenance assign its values otherwise."
    )
    return message % {"column": quoted(header), **listed}


def _fitting(table: Table, values: Collection[str] = ()) -> list[tuple[str, int]]:
    """The columns that class the most rows, each with how many classes it holds."""
    given, found = set(map(fold, values)) - {"*"}, []
    for header, column in table.columns.items():
        if len(column.texts) <= _MOST_CLASSES and "status" not in known.words(header):
            rows = column.where((lambda text: fold(text) in given) if given else class_of).sum()
            if rows > (0 if given else len(table) / 2):
                found.append(((len(set(classes_of(column.texts).values())), rows), header))
    return [(header, merit[0]) for merit, header in found if merit == max(found)[0]]


def class_column(table: Table, values: Collection[str]) -> str:
    """The column that holds the values which a person has assigned, or else known words."""
    headers = [header for header, _classes in _fitting(table, values)]
    if len({tuple(table.columns[header].changed(class_of).cells()) for header in headers}) > 1:
        message = _("More than one column may tell failures from maintenance.")
        raise AmbiguityError(message, option="split_by", choices=tuple(headers))
    return headers[0] if headers else ""


def mixed_column(table: Table) -> str:
    """A column that names both failures and maintenance, if there is one."""
    return next((header for header, classes in _fitting(table) if classes > 1), "")
