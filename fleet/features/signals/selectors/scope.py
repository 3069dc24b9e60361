"""Which of a vehicle's samples someone who is limited to depots may read and write."""

from fleet.features.signals.storage.codec import to_us
from fleet.features.signals.storage.revisions import BEGINNING_US
from fleet.platform.access import Actor, Ownership
from fleet.platform.models.settings import FleetSettings
from fleet.platform.models.vehicles import Transfer, Vehicle
from fleet.platform.times import midnight

Span = tuple[int, int]  # from, and to before, in microseconds
ALL_TIME: Span = (BEGINNING_US, -BEGINNING_US)


class SampleScope:
    """The rule of `access.visible`: all of a vehicle that is at their depots, else its time there."""

    def __init__(self, actor: Actor) -> None:
        self._actor, self._ownership = actor, Ownership(actor)
        self._stays: dict[int, list[Span]] = {}

    def spans(self, vehicle_id: int, within: Span = ALL_TIME) -> list[Span]:
        if self._actor.depot_ids is None or vehicle_id in self._ownership.present_ids:
            return [within]
        if vehicle_id not in self._stays:
            self._stays[vehicle_id] = self._read_stays(vehicle_id)
        cut = ((max(start, within[0]), min(end, within[1])) for start, end in self._stays[vehicle_id])
        return [span for span in cut if span[0] < span[1]]

    def allows(self, vehicle_id: int, first_us: int, last_us: int) -> bool:
        return self.spans(vehicle_id, span := (first_us, last_us + 1)) == [span]

    def _read_stays(self, vehicle_id: int) -> list[Span]:
        zone = FleetSettings.load().zone
        moves = list(
            Transfer.objects.filter(vehicle=vehicle_id).order_by("date").values_list("date", "depot")
        )
        depots = [Vehicle.objects.get(pk=vehicle_id).depot_id, *(depot for _day, depot in moves)]
        edges = [ALL_TIME[0], *(to_us(midnight(day, zone)) for day, _depot in moves), ALL_TIME[1]]
        stays: list[Span] = []
        for at, depot in enumerate(depots):
            if self._actor.has_depot(depot):
                start = stays.pop()[0] if stays and stays[-1][1] == edges[at] else edges[at]
                stays.append((start, edges[at + 1]))
        return stays
