"""Warranties and verdicts on suppliers, in words."""

from django.utils.translation import gettext as _

from fleet.features.units.models import Unit
from fleet.features.warranty.selectors.suppliers import SupplierComparison
from fleet.platform.models.vehicles import Vehicle
from fleet.ui.formats import format_number, format_value
from fleet.ui.units import Units
from reliability_core.decisions.suppliers import FEWEST_EVENTS, Contrast


def terms(covered: Vehicle | Unit, units: Units) -> str:
    """Empty without a warranty."""
    day, km = covered.warranty_until, covered.warranty_km
    limits = {
        "day": format_value(day, "date", units),
        "distance": format_value(km, "distance", units.on("km")),
    }
    if day and km is not None:
        return _("until %(day)s or %(distance)s") % limits
    return _("until %(day)s") % limits if day else "" if km is None else _("up to %(distance)s") % limits


def cover_sentence(covered: Vehicle | Unit, units: Units) -> str:
    sentence = (
        _("Unit %(name)s is under warranty %(terms)s. Keep it for a claim.")
        if isinstance(covered, Unit)
        else _("%(name)s is under warranty %(terms)s. Keep any failed part for a claim.")
    )
    return sentence % {"name": covered, "terms": terms(covered, units)}


def verdicts(comparison: SupplierComparison, units: Units) -> list[tuple[str, bool]]:
    """Sentences, each with whether it states a difference beyond chance."""
    if len(comparison.suppliers) < 2:
        return [(_("The records name fewer than two suppliers of this component."), False)]
    if not comparison.life and not comparison.cost:
        sentence = _("It is too early to tell: two suppliers need %(count)d failures or replacements each.")
        return [(sentence % {"count": FEWEST_EVENTS}, False)]
    life = (
        _("Parts from %(best)s last %(times)s times as long before they fail as those from %(other)s."),
        _("Neither %(best)s nor %(other)s is shown to last longer: the ratio is %(times)s."),
    )
    cost = (
        _("%(best)s is the better buy: per %(unit)s, its parts cost %(times)s times those from %(other)s."),
        _("Neither %(best)s nor %(other)s is shown to cost less per %(unit)s: the ratio is %(times)s."),
    )
    return [
        (sentences[not each.differs] % _names(comparison, each, units), each.differs)
        for sentences, contrasts in ((life, comparison.life), (cost, comparison.cost))
        for each in contrasts
    ]


def _names(comparison: SupplierComparison, contrast: Contrast, units: Units) -> dict[str, str]:
    ratio, lower, upper = (
        format_number(each, 2) for each in (contrast.ratio, contrast.lower, contrast.upper)
    )
    return {
        "best": comparison.suppliers[contrast.best].name,
        "other": comparison.suppliers[contrast.other].name,
        "times": f"{ratio} ({lower} – {upper})",
        "unit": units.on(comparison.meter).one,
    }
