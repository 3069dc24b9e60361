"""What a merge of vehicles or signals does with their samples."""

from django.utils.translation import gettext as _

from fleet.features.health.selectors.duplicates import Mergeable, register_mergeable
from fleet.features.health.services.merges import BEFORE_MERGE
from fleet.features.signals.models import Series, Signal
from fleet.features.signals.services.removing import merge_series

_MEANING = ("unit", "role", "component", "position", "lower_limit", "upper_limit")


def _objection(first: Signal, second: Signal) -> str | None:
    """Otherwise the samples of one would be read in the unit, or judged by the limits, of the other."""
    differing = [name for name in _MEANING if getattr(first, name) != getattr(second, name)]
    labels = ", ".join(str(first._meta.get_field(name).verbose_name) for name in differing)  # type: ignore[union-attr]
    return _("They differ in: %(what)s. Make them agree first.") % {"what": labels} if differing else None


register_mergeable(Mergeable("signals", Signal, (Series, "signal"), _objection), order=95)
BEFORE_MERGE.add("samples", merge_series)
