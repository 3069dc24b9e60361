from itertools import islice, zip_longest

from django import template

from fleet.features.calculators.forms.sheets import Sheet, lines_of
from fleet.ui.engine_text import translated
from reliability_core.catalogue import percent

MOST_PRINTED_ROWS = 200

register = template.Library()
register.filter("translated", translated)
register.filter("percent", lambda share: translated(percent(share)))


@register.inclusion_tag("calculators/given_sheet.html")
def given_sheet(sheet: Sheet, in_miles: bool) -> dict[str, object]:
    """What was entered in a table, to read and print."""
    boxes = [box for box in sheet.shown_columns if box.text.strip()]
    columns = [lines_of(box) for box in boxes]
    return {
        "sheet": sheet,
        "boxes": boxes,
        "rows": list(islice(zip_longest(*columns, fillvalue=""), MOST_PRINTED_ROWS)),
        "rows_left_out": max(0, max(map(len, columns), default=0) - MOST_PRINTED_ROWS),
        "in_miles": in_miles,
    }
