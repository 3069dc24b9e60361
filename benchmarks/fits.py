"""Times right-censored Weibull fits beside other libraries: `python -m benchmarks.fits`.

Needs the `benchmark` extra. Each figure is the least CPU time of several runs on the same sample. A library
whose shape differs from ours by more than 1 % is reported, and its time still counts.
"""

import argparse
import sys
import time
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from scipy import stats

from reliability_core import fit_life, fit_weibull_groups
from reliability_core.field_data.sample import Floats

Lives = tuple[Floats, Floats]  # failures and suspensions
Fitter = Callable[[Floats, Floats], float]  # gives the shape
SINGLE_TARGET, GROUPS_TARGET = 10, 50
GROUP_SIZE = 50


def ours(failures: Floats, suspensions: Floats) -> float:
    return fit_life(failures=failures, suspensions=suspensions, law="weibull").shape


def rivals() -> dict[str, Fitter]:
    import lifelines
    import surpyval
    from reliability.Fitters import Fit_Weibull_2P

    def columns(failures: Floats, suspensions: Floats) -> tuple[Floats, Floats]:
        return np.r_[failures, suspensions], np.repeat([1, 0], [len(failures), len(suspensions)])

    def with_surpyval(failures: Floats, suspensions: Floats) -> float:
        ages, failed = columns(failures, suspensions)
        return surpyval.Weibull.fit(x=ages, c=1 - failed).params[1]

    def with_reliability(failures: Floats, suspensions: Floats) -> float:
        return Fit_Weibull_2P(failures, suspensions, show_probability_plot=False, print_results=False).beta

    def with_lifelines(failures: Floats, suspensions: Floats) -> float:
        return lifelines.WeibullFitter().fit(*columns(failures, suspensions)).rho_

    def with_scipy(failures: Floats, suspensions: Floats) -> float:
        return stats.weibull_min.fit(stats.CensoredData(failures, right=suspensions), floc=0)[0]

    return {
        "surpyval": with_surpyval,
        "reliability": with_reliability,
        "lifelines": with_lifelines,
        "scipy": with_scipy,
    }


def simulate(chance: np.random.Generator, size: int) -> Lives:
    """Shape 1.8 and scale 1,000, with about 44 % suspended at random."""
    lives, watches = 1000 * chance.weibull(1.8, size), chance.uniform(0, 2000, size)
    return lives[lives <= watches], watches[lives > watches]


def timed(work: Callable[[], Any], budget_s: float = 2.0) -> tuple[float, Any]:
    """The least CPU time of as many runs as fit the budget, and the result."""
    runs: list[float] = []
    while sum(runs) < budget_s and len(runs) < 500:
        started = time.process_time()
        result = work()
        runs.append(time.process_time() - started)
    return min(runs), result


def fit_each(fitter: Fitter, samples: Sequence[Lives]) -> list[float]:
    return [fitter(*lives) for lives in samples]


def fit_together(samples: Sequence[Lives]) -> list[float]:
    parts = [part for lives in samples for part in lives]
    index = np.repeat(np.arange(len(parts)), [len(part) for part in parts])
    found = fit_weibull_groups(ages=np.concatenate(parts), failed=index % 2 == 0, groups=index // 2)
    return [found.fits[group].shape for group in range(len(samples))]


def race(title: str, samples: Sequence[Lives], entrants: dict[str, Callable[[], Any]], target: int) -> bool:
    """Prints the times, and says whether the best of our entrants meets the target."""
    print(title)
    shapes = np.array(fit_each(ours, samples))
    fastest = np.inf
    for name, fitter in rivals().items():
        fitter(*simulate(np.random.default_rng(0), 100))  # so that no one pays for a first call
        seconds, theirs = timed(partial(fit_each, fitter, samples))
        differing = int((np.abs(theirs / shapes - 1) > 0.01).sum())
        print(f"  {name:20}{1000 * seconds:12.3f} ms" + (f"  {differing} fits differ" if differing else ""))
        fastest = min(fastest, seconds)
    ratios = []
    for name, work in entrants.items():
        seconds, found = timed(work)
        np.testing.assert_allclose(found, shapes, rtol=1e-7)
        ratios.append(fastest / seconds)
        print(
            f"  {name:20}{1000 * seconds:12.3f} ms  {ratios[-1]:.0f} times faster (target {target})",
            flush=True,
        )
    return max(ratios) >= target


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, nargs="*", default=[100, 10_000, 1_000_000])
    parser.add_argument("--groups", type=int, default=1000)
    options = parser.parse_args()
    warnings.simplefilter("ignore")  # the other libraries warn as they search
    chance = np.random.default_rng(1)
    met = []
    for size in options.sizes:
        samples = [simulate(chance, size)]
        met.append(
            race(f"{size:,} lives", samples, {"fit_life": partial(fit_each, ours, samples)}, SINGLE_TARGET)
        )
    if options.groups:
        samples = [simulate(chance, GROUP_SIZE) for _ in range(options.groups)]
        entrants = {
            "fit_life in a loop": partial(fit_each, ours, samples),
            "fit_weibull_groups": partial(fit_together, samples),
        }
        met.append(race(f"{options.groups:,} groups of {GROUP_SIZE}", samples, dict(entrants), GROUPS_TARGET))
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
