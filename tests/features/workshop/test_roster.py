import numpy as np

from fleet.features.workshop.selectors.release_board import Roster
from fleet.platform.models.vehicles import Vehicle


def test_a_slice_is_in_the_order_of_codes_however_far_down_they_stand(db):
    vehicles = Vehicle.objects.bulk_create(Vehicle(code=f"V{number:02}") for number in range(99, -1, -1))
    rows = np.array([(each.pk, 7) for each in vehicles[:5]], [("vehicle", "i8"), ("depot", "i8")])
    roster = Roster(rows, {7: "North"})
    assert [(each.vehicle, each.depot) for each in roster[:1]] == [("V95", "North")]
    assert [each.vehicle for each in roster[2:4]] == ["V97", "V98"]
    assert [each.vehicle for each in roster] == ["V95", "V96", "V97", "V98", "V99"]
    assert list(roster.among([])) == []
