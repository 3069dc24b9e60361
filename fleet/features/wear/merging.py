"""Two spellings of one wear parameter."""

from django.utils.translation import gettext as _

from fleet.features.health.selectors.duplicates import Mergeable
from fleet.features.wear.models import Measurement, Parameter

_MEANING = ("component", "unit", "nominal", "limit", "meter")


def _objection(first: Parameter, second: Parameter) -> str | None:
    """Otherwise the measurements of one would be judged by the limit, or on the part, of the other."""
    differing = [name for name in _MEANING if getattr(first, name) != getattr(second, name)]
    labels = ", ".join(str(first._meta.get_field(name).verbose_name) for name in differing)  # type: ignore[union-attr]
    return _("They differ in: %(what)s. Make them agree first.") % {"what": labels} if differing else None


PARAMETERS = Mergeable("parameters", Parameter, (Measurement, "parameter"), _objection)
