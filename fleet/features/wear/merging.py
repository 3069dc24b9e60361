"""Two spellings of one wear parameter."""

from fleet.features.health.selectors.duplicates import Mergeable, must_agree_in
from fleet.features.wear.models import Measurement, Parameter

# Otherwise the measurements of one would be judged by the limit, or on the part, of the other.
_MEANING = ("component", "unit", "nominal", "limit", "meter")


PARAMETERS = Mergeable("parameters", Parameter, (Measurement, "parameter"), must_agree_in(*_MEANING))
