from datetime import date, timedelta

import numpy as np
import pytest
from scipy.special import gamma

from fleet.results.rebuild.draining import recompute
from reliability_core.decisions.suppliers import against_best, mean_life
from tests.factories import add
from tests.pages import links, words


def test_bounds_cover_and_equal_suppliers_are_seldom_told_apart():
    random, trials = np.random.default_rng(1), 200

    def fitted(scale):
        lives, seen = scale * random.weibull(2.5, 40), random.uniform(0, 150, 40)
        return mean_life(np.minimum(lives, seen), np.zeros(40), lives < seen)

    pairs = [(fitted(100), fitted(100), fitted(55)) for _ in range(trials)]
    bounds = np.array([each[0].bounds(0.9) for each in pairs if each[0]])
    assert 0.85 < np.mean((bounds[:, 0] < 100 * gamma(1.4)) & (bounds[:, 1] > 100 * gamma(1.4))) < 0.97
    for chosen, least, most in ((slice(2), 0, 0.07), (slice(1, 3), 0.8, 1)):
        told = [any(each.differs for each in against_best(means[chosen], highest=True)) for means in pairs]
        assert least <= np.mean(told) <= most


def test_the_cost_per_km_counts_parts_that_were_replaced_before_they_failed(db, api, person):
    """The dear tyres never fail, and are worn out after 120,000 km. The cheap ones burst at 40,000."""
    for supplier, price, life, kind, start in (
        ("Cheap", 300, 40_000, "failures", "occurred_at"),
        ("Dear", 600, 120_000, "maintenance", "started_at"),
    ):
        add("vehicles", code=supplier, commissioned_on="2020-01-01", initial_odometer_km=0)
        for number, km in enumerate(np.cumsum(life * np.resize([0.9, 1.1, 1.0], 10))):
            day = date(2020, 1, 1) + timedelta(days=km // 600)
            line = {"component": "Tyre", "replaced": True, "supplier": supplier, "cost": price + number}
            add(kind, vehicle=supplier, odometer_km=km, downtime_known=False, **{start: str(day)}, **line)
    recompute()
    reply = api().get("/api/v1/supplier-comparison/?component=Tyre").json()
    cheap, dear = reply["results"]
    assert (cheap["failures"], dear["failures"], dear["mean_life_km"]) == (9, 0, None)
    assert (cheap["cost_per_km"], dear["cost_per_km"]) == pytest.approx(
        (304 / 40_000, 604 / 120_000), rel=0.02
    )
    assert reply["verdict"].startswith("Dear is the better buy: per km, its parts cost 0.66")
    viewer = person("viewer")
    page = viewer.get(links(viewer.get("/suppliers/").text)["Tyre"])
    assert reply["verdict"] in words(page.text)
