"""The life law of a component, fitted to the lives in the shop log."""

from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

import numpy as np
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext

from fleet.features.parts.models import Component
from fleet.features.parts.selectors.lives import PartLog
from fleet.results.layers import METERS, Rows
from fleet.results.selection import Selection
from reliability_core.field_data.fitting import Candidate, LifeFit, rank_laws
from reliability_core.field_data.life_fit import MOST_LIVES_TO_COMPARE
from reliability_core.field_data.sample import Sample, make_sample
from reliability_core.operations.arrays import Floats, known
from reliability_core.operations.lives import Use

CONFIDENCE = 0.9
FEWEST_FAILURES = 3  # two points fit any law of two parameters


class Pattern(StrEnum):
    WEAR_OUT = "wear_out"
    RANDOM = "random"
    EARLY = "early"
    UNCLEAR = "unclear"


PATTERN_LABELS = {
    Pattern.WEAR_OUT: _("Wears out"),
    Pattern.RANDOM: _("Fails at random"),
    Pattern.EARLY: _("Fails early"),
    Pattern.UNCLEAR: _("Not clear yet"),
}
PATTERN_SENTENCES = {
    Pattern.WEAR_OUT: _("This part wears out: the older it is, the likelier it is to fail."),
    Pattern.RANDOM: _("This part fails at random: as far as the records show, an old one is as good as new."),
    Pattern.EARLY: _(
        "This part fails early: a new one is likelier to fail than an old one. Look at the supplier and at "
        "how it is installed."
    ),
    Pattern.UNCLEAR: _("There are too few failures to tell whether this part wears out."),
}
_RANDOM_SHAPES = (0.5, 2.0)  # bounds that reach beyond these leave room for any pattern

LEFT_OUT_SENTENCES = {
    Use.UNKNOWN_AGE: _("The meter reading at its installation is not known."),
    Use.UNKNOWN_END: _("No meter reading covers its end."),
    Use.ZERO_LENGTH: _("No distance or engine hours were recorded during it."),
}


@dataclass(frozen=True)
class Fitted:
    """A fit, or why there is none."""

    fit: LifeFit | None
    reason: str = ""


def meter_of(lines: Rows, default: str = METERS[0]) -> str:
    """The meter that places most of a component's job lines; distance unless it places few."""
    km, hours = (np.count_nonzero(np.isfinite(lines[meter])) for meter in METERS)
    return default if not km and not hours else "km" if 2 * km >= hours else "hours"


class ComponentLife:
    """Ages are on the selection's meter. Without a period in the selection, all history counts."""

    def __init__(
        self,
        selection: Selection,
        component: Component,
        assume_original: bool | None = None,
        confidence: float = CONFIDENCE,
        *,
        log: PartLog | None = None,
    ) -> None:
        self.selection, self.component, self.confidence = selection, component, confidence
        self.assume_original = component.assume_original if assume_original is None else assume_original
        log = log or PartLog([component.pk])
        self.lines = log.lines(component.pk)  # of the whole fleet and all time
        found = log.lives(selection, component, self.assume_original)
        self.lives, self.misplaced = found.lives, found.misplaced
        self.counts = dict(zip(Use, np.bincount(self.lives["use"], minlength=len(Use)).tolist(), strict=True))
        self.failures, self.suspensions = self.counts[Use.FAILURE], self.counts[Use.SUSPENSION]
        self._fits: dict[str, Fitted] = {}

    @property
    def late_entries(self) -> int:
        return int(np.count_nonzero((self.lives["use"] <= Use.SUSPENSION) & (self.lives["entry_age"] > 0)))

    @cached_property
    def running(self) -> Rows:
        """The parts in service at the end of the period. `age` is NaN where it is not known."""
        return self.lives.compress(self.lives["running"])

    @cached_property
    def ages(self) -> dict[str, Floats]:
        """The usable lives, under the names that `fit_life` and `kaplan_meier` take."""
        failed, suspended = (self.lives["use"] == use for use in (Use.FAILURE, Use.SUSPENSION))
        ages = {"failures": self.lives["age"][failed], "suspensions": self.lives["age"][suspended]}
        if self.late_entries:
            ages["failure_entries"] = self.lives["entry_age"][failed]
            ages["suspension_entries"] = self.lives["entry_age"][suspended]
        return ages

    @cached_property
    def sample(self) -> Sample:
        return make_sample(**self.ages)

    def fitted(self, law: str = "weibull") -> Fitted:
        if self.failures < FEWEST_FAILURES:
            message = ngettext(
                "%(count)d failure has a known age, and a fit needs at least %(fewest)d.",
                "%(count)d failures have a known age, and a fit needs at least %(fewest)d.",
                self.failures,
            )
            return Fitted(None, message % {"count": self.failures, "fewest": FEWEST_FAILURES})
        if law not in self._fits:
            [candidate] = rank_laws(self.sample, self.confidence, [law])
            self._fits[law] = Fitted(candidate.fit, candidate.refusal)
        return self._fits[law]

    def intervals(self, fit: LifeFit) -> dict[str, tuple[float | None, float | None]]:
        """The confidence intervals of `b10_life` and `mean_life`."""
        bounds = {
            "b10_life": fit.estimate.life_bounds(0.9, self.confidence),
            "mean_life": fit.estimate.mean_bounds(self.confidence),
        }
        return {name: (known(lower), known(upper)) for name, (lower, upper) in bounds.items()}

    def laws_compared(self) -> tuple[Candidate, ...]:
        """The best supported first, and those that cannot be fitted last. Of many lives, on a sample."""
        if self.failures < FEWEST_FAILURES:
            return ()
        return rank_laws(make_sample(**self.thinned(MOST_LIVES_TO_COMPARE)), self.confidence)

    def thinned(self, most: int) -> dict[str, Floats]:
        """`ages`, evenly sampled down to about so many lives."""
        step = -(-(self.failures + self.suspensions) // most)
        return {name: ages[:: step or 1] for name, ages in self.ages.items()}

    @property
    def pattern(self) -> Pattern | None:
        """By the bounds on the Weibull shape, whichever law is shown."""
        fit = self.fitted().fit
        if fit is None or fit.shape_lower is None or fit.shape_upper is None:
            return None
        if fit.shape_lower > 1:
            return Pattern.WEAR_OUT
        if fit.shape_upper < 1:
            return Pattern.EARLY
        narrow = _RANDOM_SHAPES[0] < fit.shape_lower and fit.shape_upper < _RANDOM_SHAPES[1]
        return Pattern.RANDOM if narrow else Pattern.UNCLEAR
