"""What a merge of vehicles or signals does with their samples."""

from fleet.features.health.selectors.duplicates import Mergeable, must_agree_in, register_mergeable
from fleet.features.health.services.merges import BEFORE_MERGE
from fleet.features.signals.models import Series, Signal
from fleet.features.signals.services.removing import merge_series

# Otherwise the samples of one would be read in the unit, or judged by the limits, of the other.
_MEANING = ("unit", "role", "component", "position", "lower_limit", "upper_limit")


register_mergeable(Mergeable("signals", Signal, (Series, "signal"), must_agree_in(*_MEANING)), order=95)
BEFORE_MERGE.add("samples", merge_series)
