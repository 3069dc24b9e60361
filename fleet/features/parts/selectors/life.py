"""The life law of a component, fitted to the lives in the shop log."""

from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property

import numpy as np
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext

from fleet.features.parts.models import Component
from fleet.features.parts.selectors.lives import PartLives, PartLog
from fleet.results.layers import BY_DAYS, METERS, Rows
from fleet.results.selection import Selection
from reliability_core.field_data.fitting import Candidate, LifeFit, rank_laws
from reliability_core.field_data.life_fit import MOST_LIVES_TO_COMPARE
from reliability_core.field_data.sample import Sample, make_sample
from reliability_core.operations.arrays import Floats, known
from reliability_core.operations.lives import Use, shortest_seen_days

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
LEFT_OUT_SENTENCES_BY_DAYS = {
    Use.UNKNOWN_AGE: _("The day of its installation is not known."),
    Use.ZERO_LENGTH: _("It ended on the day on which it began or was first observed."),
}


class Remedy(StrEnum):
    """What would bring the most of the failures that are left out into the fit."""

    DAYS = "meter_days"
    ASSUME_ORIGINAL = "assume_original"
    EARLIER_RECORDS = "earlier_records"
    READINGS = "readings"
    POSITIONS = "positions"
    OBSERVATION = "observation"
    REPEATS = "repeats"


REMEDY_SENTENCES = {
    Remedy.DAYS: _("Meter readings do not cover them. Counted in days (meter=days), %(gain)d more are used."),
    Remedy.ASSUME_ORIGINAL: _(
        "They are first replacements, of parts whose age is not known. If none was replaced before the log "
        "began, take them to be as old as their vehicles (assume_original=true), and %(gain)d more are used."
    ),
    Remedy.EARLIER_RECORDS: _(
        "They are first replacements, of parts whose age is not known. Import the earlier replacements, or "
        "give the vehicles their day of commissioning."
    ),
    Remedy.READINGS: _("Meter readings do not cover them. Import readings from that time."),
    Remedy.POSITIONS: _(
        "They name a position or a model that the component is not taken to have. Correct the component's "
        "places of fitting, or the positions in Data health."
    ),
    Remedy.OBSERVATION: _(
        "They lie outside the time in which their vehicles are observed. Check the vehicles' dates, and the "
        "day from which the records are complete."
    ),
    Remedy.REPEATS: _(
        "They follow another replacement with no use in between. If these are different parts, give each "
        "line its position."
    ),
}


@dataclass(frozen=True)
class Shortfall:
    """Most failures are left out of the fit."""

    left_out: int
    recorded: int
    remedy: Remedy
    gain: int  # the failures that the remedy would bring in

    @property
    def message(self) -> str:
        text = _("Failures left out of the fit: %(left_out)d of %(recorded)d.")
        return f"{text} {REMEDY_SENTENCES[self.remedy]}" % vars(self)


@dataclass(frozen=True)
class Fitted:
    """A fit, or why there is none."""

    fit: LifeFit | None
    reason: str = ""


def meter_of(lines: Rows, default: str = METERS[0]) -> str:
    """The first meter that places half of a component's replacements, or else days."""
    lines = lines.compress(lines["replaced"] & lines["listed"])
    if not len(lines):
        return default
    placed = (meter for meter in METERS if 2 * np.count_nonzero(np.isfinite(lines[meter])) >= len(lines))
    return next(placed, BY_DAYS)


@dataclass(frozen=True)
class Generation:
    """First lives, or rebuilt ones, by the Weibull law. The figures are None without a fit."""

    rebuilt: bool
    failures: int
    suspensions: int
    mean_life: float | None = None
    mean_life_lower: float | None = None
    mean_life_upper: float | None = None


def rebuild_verdict(first: Generation, rebuilt: Generation) -> str:
    """Intervals that do not meet are a cautious test of a difference."""
    if first.mean_life is None or rebuilt.mean_life is None:
        return str(_("Too few failures have a known age to compare them."))
    share = {"share": round(100 * rebuilt.mean_life / first.mean_life)}
    if (rebuilt.mean_life_upper or np.inf) < (first.mean_life_lower or 0):
        return _("A rebuilt unit lasts less long: about %(share)d %% of a first life.") % share
    if (first.mean_life_upper or np.inf) < (rebuilt.mean_life_lower or 0):
        return _("A rebuilt unit lasts longer: about %(share)d %% of a first life.") % share
    return str(_("The intervals overlap, so the records show no clear difference."))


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
        supplier_id: int | None = None,  # 0: the lives without one
        rebuilt: bool | None = None,
    ) -> None:
        self.supplier_id, self.rebuilt = supplier_id, rebuilt
        self.selection, self.component, self.confidence = selection, component, confidence
        self.assume_original = component.assume_original if assume_original is None else assume_original
        self._log = log = log or PartLog([component.pk])
        self.lines = log.lines(component.pk)  # of the whole fleet and all time
        self._found = found = self._chosen(log.lives(selection, component, self.assume_original))
        self.lives, self.misplaced, self.unobserved = found.lives, found.misplaced, found.unobserved
        self.counts = dict(zip(Use, np.bincount(self.lives["use"], minlength=len(Use)).tolist(), strict=True))
        self.failures, self.suspensions = self.counts[Use.FAILURE], self.counts[Use.SUSPENSION]
        self._fits: dict[str, Fitted] = {}

    def _chosen(self, found: PartLives) -> PartLives:
        """What ended no life is of no supplier, and neither a first life nor a rebuilt one."""
        for column, wanted in (("supplier", self.supplier_id), ("rebuilt", self.rebuilt)):
            if wanted is not None:
                lives, none = found.lives.compress(found.lives[column] == wanted), found.misplaced[:0]
                found = replace(found, lives=lives, misplaced=none, unobserved=none)
        return found

    @cached_property
    def generations(self) -> list[Generation]:
        """First lives, then rebuilt ones. Empty unless there are both."""
        rebuilt = self.lives["rebuilt"][self.lives["use"] <= Use.SUSPENSION]
        return [
            self._generation(rebuilt=each) for each in (False, True) if rebuilt.any() and not rebuilt.all()
        ]

    def _generation(self, *, rebuilt: bool) -> Generation:
        chosen = (self.selection, self.component, self.assume_original, self.confidence)
        own = ComponentLife(*chosen, log=self._log, supplier_id=self.supplier_id, rebuilt=rebuilt)
        if (fit := own.fitted().fit) is None:
            return Generation(rebuilt, own.failures, own.suspensions)
        return Generation(
            rebuilt, own.failures, own.suspensions, fit.mean_life, *own.intervals(fit)["mean_life"]
        )

    @cached_property
    def failures_left_out(self) -> int:
        recorded = sum(int(rows["failed"].sum()) for rows in (self.lives, self.misplaced, self.unobserved))
        return recorded - self.failures

    @cached_property
    def shortfall(self) -> Shortfall | None:
        if self.failures_left_out <= self.failures:
            return None
        by_days = self.selection.meter == BY_DAYS
        lost = self.lives.compress(self.lives["failed"] & (self.lives["use"] > Use.SUSPENSION))
        repeats = lost["use"] == Use.ZERO_LENGTH
        firsts = (lost["use"] == Use.UNKNOWN_AGE) & (lost["fitted_by"] == 0)
        causes = {
            Remedy.EARLIER_RECORDS: int(firsts.sum()),
            Remedy.READINGS: int((~firsts & ~repeats).sum()),
            Remedy.POSITIONS: int(self.misplaced["failed"].sum()),
            Remedy.OBSERVATION: int(self.unobserved["failed"].sum()),
            Remedy.REPEATS: int(repeats.sum()),
        }
        # What takes one click is tried out, and preferred unless it does far less than mending the records.
        trials = {
            Remedy.DAYS: 0 if by_days else self._gain(BY_DAYS, assumed=self.assume_original),
            Remedy.ASSUME_ORIGINAL: 0
            if self.assume_original
            else self._gain(self.selection.meter, assumed=True),
        }
        gains = trials if 2 * max(trials.values()) >= max(causes.values()) else causes
        remedy = max(gains, key=gains.__getitem__)
        return Shortfall(
            self.failures_left_out, self.failures_left_out + self.failures, remedy, gains[remedy]
        )

    def _gain(self, meter: str, *, assumed: bool) -> int:
        lives = self._chosen(
            self._log.lives(replace(self.selection, meter=meter), self.component, assumed)
        ).lives
        return int(np.count_nonzero(lives["use"] == Use.FAILURE)) - self.failures

    @property
    def notes(self) -> list[str]:
        """How replacements with an odd position were counted."""
        counted = {
            _(
                "Nearly all replacements name no position, so the lives are those of one unnamed place. "
                "Replacements that name one, and are counted there too: %(count)d."
            ): self._found.pooled,
            _(
                "Replacements that name no position, while many others do: %(count)d. They are counted at a "
                "place of their own, so lives may come out too long until they are given their positions."
            ): self._found.unnamed_beside_named,
            _(
                "Replacements left out, at a position or on a model that the component is not taken to "
                "have: %(count)d."
            ): len(self.misplaced),
            _(
                "Replacements left out, because the fittings say that a serial unit stayed in that place: "
                "%(count)d. Record the unit's removal, or correct the job."
            ): self._found.contradicted,
        }
        return [text % {"count": count} for text, count in counted.items() if count]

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
        age, use = self.lives["age"], self.lives["use"]
        failed = use == Use.FAILURE
        shortest = shortest_seen_days(age[failed]) if self.selection.meter == BY_DAYS else 0.0
        suspended = (use == Use.SUSPENSION) & (age > shortest)
        ages = {"failures": age[failed], "suspensions": age[suspended]}
        if self.late_entries or shortest:
            entry_age = np.maximum(self.lives["entry_age"], shortest)
            ages["failure_entries"], ages["suspension_entries"] = entry_age[failed], entry_age[suspended]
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
            if not self.lines["replaced"].any():
                return Fitted(None, str(_("No job line marks this component as replaced.")))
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
