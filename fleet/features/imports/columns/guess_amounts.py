"""Which columns hold the meters, and which the cost."""

from itertools import combinations

import numpy as np
from django.utils.translation import gettext as _

from fleet.features.imports.columns import header_words as said
from fleet.features.imports.columns.profiles import (
    MISFIT,
    MOST,
    OWN,
    SUGGESTED,
    VAGUE,
    Floats,
    Guess,
    Profile,
    agree,
)
from fleet.features.imports.files import vocabulary as known
from fleet.features.imports.files.text import quoted

_FEWEST_STEPS = 3
_RISING = 0.65  # of its steps; a trip's distance rises in half of them
_SURELY_A_METER = frozenset(
    {"odometer", "meter", "hourmeter", "reading", "smu", "одометр", "одометра", "спідометра", "спидометра"}
)
_LEAST_METER_HOURS = 100  # a bare `Hours` below this is a job's labour or a day's work
_MOST_AMOUNTS = 12


def guess_meter(guess: Guess, name: str, when: Profile | None, *, is_needed: bool) -> None:
    """A meter rises with time on each vehicle, and a trip's distance or a job's hours do not."""
    named = guess.candidates(name)
    if named and guess.fit(name, named[0]) == OWN and said.distance_unit(named[0].header):
        guess.choose(name, named[0])
        return
    if name == "engine_hours":
        named = [each for each in named if guess.fit(name, each) < VAGUE or _is_large(each)]
    falling = [each for each in named if when and _falls(guess, each, when)]
    candidates = [each for each in named if each not in falling] or [
        each for each in falling if each.words & _SURELY_A_METER or guess.fit(name, each) == OWN
    ]
    if len(candidates) > 1 and guess.fit(name, candidates[0]) >= SUGGESTED:
        # Of a trip's two readings, the one that belongs to its time.
        unwanted = said.ENDING if when and when.words & said.BEGINNING else said.BEGINNING
        candidates = [each for each in candidates if not each.words & unwanted] or candidates
    guess.choose_first(name, candidates)
    if falling and not candidates and is_needed:
        guess.choose(name, falling[0])
        guess.doubts[name] = (falling[0].header, "")
    elif falling and not candidates:
        message = _("%(column)s was not used as a meter: its values do not rise with time.")
        guess.notes.append(message % {"column": quoted(falling[0].header)})


def _is_large(profile: Profile) -> bool:
    return bool((profile.numbers >= _LEAST_METER_HOURS).sum() > profile.filled.sum() / 2)


def _steps(guess: Guess, meter: Profile, when: Profile) -> Floats:
    """For each row, the rise since its vehicle's reading before; NaN for the first."""
    vehicles, steps = guess.vehicle_of_rows(len(meter.column)), np.full(len(meter.column), np.nan)
    rows = np.flatnonzero((meter.numbers > 0) & ~np.isnan(when.days))
    rows = rows[np.lexsort((meter.numbers[rows], when.days[rows], vehicles[rows]))]
    steps[rows[1:]] = np.where(np.diff(vehicles[rows]) == 0, np.diff(meter.numbers[rows]), np.nan)
    return steps


def _falls(guess: Guess, meter: Profile, when: Profile) -> bool:
    steps = _steps(guess, meter, when)
    steps = steps[~np.isnan(steps)]
    return len(steps) >= _FEWEST_STEPS and bool((steps >= 0).mean() < _RISING)


def guess_cost(guess: Guess) -> None:
    """The total, known by being a price times a quantity or the sum of other amounts; else its terms."""
    named = guess.candidates("cost")
    amounts = [each for each in guess.free if each.number_share >= MOST]
    totals = [each for each in named if each in amounts and not _is_tax(each)][:_MOST_AMOUNTS]
    terms = _cost_terms(guess, amounts)
    quantity = next((each for each in amounts if each.words & said.QUANTITY and len(each.words) < 3), None)
    if not totals:
        price = next(
            (each for each in amounts if each.words & said.PER_UNIT and each.words & said.MONEY), None
        )
        if terms:
            guess.choose("cost", *terms)
        elif price and quantity:
            guess.choose("cost", price, quantity)
            guess.products.add("cost")
        elif rest := [each for each in named if not _is_tax(each)]:
            guess.choose("cost", rest[0])
        return
    best = totals[0]
    parts = [*terms, *totals]
    proven = [each for each in totals if _is_total(each, parts, terms, amounts, quantity)]
    # A proven total may itself be a term of a larger one.
    proven = [each for each in proven if not any(_includes(other, each, parts) for other in proven)]
    if line := _line_of(guess, best, totals):
        guess.choose("cost", line)
    elif proven:
        guess.choose("cost", proven[0])
    elif terms and guess.fit("cost", best) != OWN and _is_mostly_zero(best, terms):
        guess.choose("cost", *terms)
    else:
        guess.choose_first("cost", totals)
        if quantity and best.words == {"price"} and (quantity.numbers > 1).any():
            guess.doubts["cost"] = (best.header, f"{best.header}*{quantity.header}")
    if best.header not in guess.columns["cost"]:
        message = _("By the amounts, the cost is %(column)s and not %(other)s.")
        guess.notes.append(
            message % {"column": quoted("+".join(guess.columns["cost"])), "other": quoted(best.header)}
        )
    if len(terms) > 1:  # `Labour` beside `Parts` is money, not hours
        guess.taken.update(each.header for each in terms)


def guess_expense(guess: Guess) -> None:
    """What was paid, and for what. A fuel card's `Price` may be that of one litre."""
    numbers = [each for each in guess.free if each.number_share >= MOST]
    volume = next((each for each in numbers if _is_volume(each)), None)
    priced = [each for each in numbers if each.words & (said.MONEY | said.PER_UNIT) and not _is_tax(each)]
    price = next(
        (each for each in priced if volume and each is not volume and _is_unit_price(each, volume)), None
    )
    totals = [each for each in guess.candidates("amount") if each is not price and not _is_tax(each)]
    if totals:
        guess.choose_first("amount", totals)
    elif price and volume:
        guess.choose("amount", price, volume)
        guess.products.add("amount")
    if "kind" in guess.fits and not guess.candidates("kind"):
        guess.choose_first(
            "kind", [each for each in guess.free if said.names_expense(each.header) and each.holds_words]
        )


def _is_volume(profile: Profile) -> bool:
    return bool(profile.words & (said.VOLUME | said.QUANTITY)) and not profile.words & (
        said.MONEY - {"amount"} | {"per"}
    )


def _is_unit_price(price: Profile, volume: Profile) -> bool:
    """By its header, or since it does not follow the volume as a total would."""
    if price.words & (said.PER_UNIT | said.VOLUME | {"per"}):
        return True
    both = (price.numbers > 0) & (volume.numbers > 0)
    logs = np.log(price.numbers[both])
    return price.words <= {"price", *known.CURRENCY_WORDS} and bool(
        both.sum() > 1 and logs.std() < (logs - np.log(volume.numbers[both])).std()
    )


def _is_tax(profile: Profile) -> bool:
    return bool(profile.words & said.TAX) and not profile.words & {
        "incl",
        "inc",
        "excl",
        "ex",
        "with",
        "before",
    }


def _cost_terms(guess: Guess, amounts: list[Profile]) -> list[Profile]:
    """The costs of parts, of labour and of outside work."""

    def term(listed: str, subject: frozenset[str]) -> Profile | None:
        for each in guess.free:
            rest = each.words - subject - set(known.CURRENCY_WORDS)
            is_listed = "".join(said.plain_words(each.header)) in {
                listed.replace("_", ""),
                *known.RANKS.get(listed, ()),
            }
            is_said = (
                each.words & subject
                and rest & said.MONEY
                and not rest & (said.OTHER | said.PER_UNIT | {"hours"})
            )
            if (
                (is_listed or is_said)
                and (each in amounts or not each.texts)
                and guess.fit("cost", each) != OWN
            ):
                return each
        return None

    terms = [term("parts_cost", said.PARTS), term("labour_cost", said.LABOUR)]
    if not any(terms):
        bare = ({"parts"}, {"labour"})
        terms = [next((each for each in amounts if each.words == words), None) for words in bare]
        if not all(terms):
            return []
    return list(dict.fromkeys(filter(None, [*terms, term("outside_cost", said.OUTSIDE)])))


def _sum(terms: list[Profile]) -> Floats:
    return np.nansum([each.numbers for each in terms], axis=0)


def _includes(total: Profile, term: Profile, parts: list[Profile]) -> bool:
    others = (each for each in parts if each not in (total, term) and (each.numbers > 0).any())
    return total is not term and any(agree(total.numbers, _sum([term, each])) for each in others)


def _is_total(
    total: Profile,
    parts: list[Profile],
    terms: list[Profile],
    amounts: list[Profile],
    quantity: Profile | None,
) -> bool:
    if len(terms) > 1 and agree(total.numbers, _sum(terms)):
        return True
    others = [each for each in parts if each is not total and (each.numbers > 0).any()]
    if any(agree(total.numbers, _sum(list(pair))) for pair in combinations(others, 2)):
        return True
    prices = (each for each in amounts if each not in (total, quantity))
    return bool(quantity and (quantity.numbers > 1).any()) and any(
        agree(total.numbers, each.numbers * quantity.numbers) and not each.equals(total)  # type: ignore[union-attr]
        for each in prices
    )


def _is_mostly_zero(total: Profile, terms: list[Profile]) -> bool:
    spent = _sum(terms) > 0
    return bool(spent.any() and (np.nan_to_num(total.numbers[spent]) == 0).mean() > 0.9)


def _line_of(guess: Guess, total: Profile, others: list[Profile]) -> Profile | None:
    """The column of the lines' own costs, if `total` repeats their sum on each line of a job."""
    reference = guess.chosen("reference")
    if not reference or reference.distinct == reference.filled.sum():
        return None
    jobs = reference.column.codes
    for line in (each for each in others if not each.equals(total) and guess.fit("cost", each) < MISFIT):
        sums = np.bincount(jobs, np.nan_to_num(line.numbers))[jobs]
        several = reference.filled & (np.bincount(jobs)[jobs] > 1)
        if agree(total.numbers[several], sums[several]):
            return line
    return None
