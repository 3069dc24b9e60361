"""Two spellings of one source of readings."""

from typing import Any

from django.db.models import Exists, OuterRef
from django.utils.translation import gettext as _

from fleet.features.health.selectors.duplicates import Mergeable, register_mergeable
from fleet.features.health.services.merges import BEFORE_MERGE
from fleet.features.meters.counters import read_source_name
from fleet.features.meters.matching import NewReading
from fleet.features.meters.models import Reading, Source
from fleet.features.meters.services import store_readings
from fleet.platform.models.origins import Origin


def _objection(first: Source, second: Source) -> str | None:
    if any(each.own_zero or read_source_name(each.name) for each in (first, second)):
        return _("A tracker's counter, or a source that counts from its own zero, cannot be merged.")
    return None


def _settle_shared_times(duplicate: Any, kept: Any) -> None:
    """As if they had been sent under the kept name: a value that differs is kept as a conflicting value."""
    if not isinstance(kept, Source):
        return
    twins = Reading.objects.filter(source=kept, vehicle=OuterRef("vehicle"), time=OuterRef("time"))
    clashing = Reading.objects.filter(Exists(twins), source=duplicate)
    rows = list(clashing.values_list("origin", *NewReading._fields))
    clashing.delete()
    Reading.objects.filter(source=duplicate).update(source=kept)
    for origin_id in {row[0] for row in rows}:
        own = [NewReading(*row[1:])._replace(source_id=kept.pk) for row in rows if row[0] == origin_id]
        store_readings(own, Origin(pk=origin_id))


register_mergeable(Mergeable("sources", Source, (Reading, "source"), _objection), order=80)
BEFORE_MERGE.add("sources", _settle_shared_times)
