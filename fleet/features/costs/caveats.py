"""What goes with a figure of money wherever it is shown."""

import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from fleet.features.costs.selectors.ownership import shown_value_fall
from fleet.features.costs.selectors.spending import Spending
from fleet.results.selection import Selection
from fleet.ui.formats import format_number, format_value
from fleet.ui.units import Units
from reliability_core import money
from reliability_core.ownership import USUAL_VALUE_FALL


def cost_caveats(spending: Spending) -> list[str]:
    total, units = spending.total, Units.of(spending.selection.fleet)
    found = total.cost.caveats
    if priced := int(np.isfinite(spending.ledger.unobserved).sum()):
        sentence = ngettext(
            "%(count)s job, costing %(cost)s, lies outside its vehicle's observed time and is left out.",
            "%(count)s jobs, costing %(cost)s, lie outside their vehicles' observed time and are left out.",
            priced,
        )
        cost = format_value(money.total(spending.ledger.unobserved), "money", units)
        found.append(sentence % {"count": format_number(priced, 0), "cost": cost})
    return found


def ownership_caveats(spending: Spending) -> list[str]:
    total, found = spending.total, []
    if total.value_lost is not None and (count := spending.vehicles_without_value):
        sentence = ngettext(
            "%(count)s vehicle lacks a purchase price or a date of commissioning, and so a value.",
            "%(count)s vehicles lack a purchase price or a date of commissioning, and so a value.",
            count,
        )
        found.append(sentence % {"count": format_number(count, 0)})
    if total.value_lost is None:
        found.append(_("Without purchase prices and dates of commissioning, the value lost is left out."))
    if total.expenses is None:
        found.append(_("No fuel or other expense is recorded for this period."))
    return found + cost_caveats(spending)


def value_sentence(selection: Selection) -> str:
    fall = shown_value_fall(selection)
    sentence = (
        _("A vehicle is assumed to lose %(share)s of its value a year, until one has a sale price.")
        if fall is None
        else _("A vehicle loses %(share)s of its value a year, as the fleet's sales show.")
    )
    return sentence % {"share": format_value(USUAL_VALUE_FALL if fall is None else fall, "share", Units())}


def downtime_sentence(selection: Selection) -> str:
    price = format_value(selection.fleet.downtime_day_price, "money", Units.of(selection.fleet))
    return _("Time in repair or maintenance, at %(price)s a day. It is no part of the spending.") % {
        "price": price
    }


def inflation_sentence(selection: Selection) -> str:
    rate = format_value(selection.fleet.inflation_rate, "share", Units())
    return _("Today's prices allow for inflation of %(rate)s a year.") % {"rate": rate}
