from collections.abc import Iterable

from django.db import transaction

from fleet.features.shifts.models import Shift
from fleet.platform.access import Actor, new_origin
from fleet.platform.models.names import Depot
from fleet.records.services import save_record


@transaction.atomic
def add_shifts(depot: Depot | None, weekdays: Iterable[int], starts: str, ends: str, actor: Actor) -> None:
    """A stored shift with the same depot, day and start gets the new end."""
    origin = new_origin(actor)
    for weekday in weekdays:
        key = {"depot": depot, "weekday": weekday, "starts": starts}
        shift = Shift.objects.filter(**key).first() or Shift(**key)
        shift.ends = ends
        save_record(shift, actor, origin=origin)
