from datetime import UTC, date

import pytest

from fleet.features.failure_flow.cards import judged, yearly_card
from fleet.features.failure_flow.selectors import FailureFlow
from fleet.platform.times import midnight
from fleet.results.rebuild.draining import recompute
from tests.vans import day, everything, fail, van

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize(
    ("more", "better"), [([(0, 300)] * 48, None), ([(n % 6, 205 + 4 * n) for n in range(48)], "lower")]
)
def test_a_rise_is_worse_only_beyond_the_scatter(more, better):
    """48 more failures: of one van on one day, or spread over the vans and the period."""
    for number in range(6):
        van(f"V{number}", days=400)
        for on in range(10 + 15 * number, 400, 100):
            fail(f"V{number}", on)
    for index, (number, on) in enumerate(more):
        fail(f"V{number}", on, reference=f"R{index}")
    recompute()
    first, middle, last = (midnight(date.fromisoformat(day(on)), UTC) for on in (0, 200, 400))
    before, now = everything(start=first, end=middle), everything(start=middle, end=last)
    card = yearly_card(FailureFlow(now), FailureFlow(before).total(), lambda *args, **filters: "")
    assert card.value == pytest.approx(5 * card.previous)
    assert judged(card, now, before, by_time=True).better == better
