from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from fleet.features.jobs.models import Job, System
from fleet.features.search.names import named_hits
from fleet.features.search.sources import MOST_HITS, SOURCES, Hit, Source
from fleet.features.search.texts import with_words
from fleet.platform.access import Actor, visible
from fleet.platform.language import shown_name
from fleet.ui.formats import format_value
from fleet.ui.kit.base import Text
from fleet.ui.units import Units

_COMMON_FROM = 500  # jobs
_KINDS = {Job.Type.FAILURE.value: "failures", Job.Type.MAINTENANCE.value: "maintenance"}


def _find(actor: Actor, text: str) -> list[Hit]:
    """The work order of that very number, then the latest jobs that have the words."""
    jobs = visible(actor, Job.objects.all(), "started_at")
    numbered = jobs.filter(reference__in={text, text.upper(), text.lower()})
    worded = with_words(jobs, text, ("reference", "description", "cause"))
    # Reading the whole table in the order of dates is slow, and only a common word ends it early.
    some = list(worded.order_by("-pk").values_list("pk", flat=True)[:_COMMON_FROM])
    worded = (worded if len(some) == _COMMON_FROM else Job.objects.filter(pk__in=some)).order_by(
        "-started_at"
    )
    ids = [pk for each in (numbered, worded) for pk in each.values_list("pk", flat=True)[: MOST_HITS + 1]]
    found = Job.objects.select_related("vehicle", "system", "kind").in_bulk(ids)
    return [_hit(found[pk]) for pk in dict.fromkeys(ids) if pk in found]


def _hit(job: Job) -> Hit:
    label = f"{job.vehicle.code}, {format_value(job.started_at, 'date', Units())}, {job.reference}"
    about = [shown_name(job.system or job.kind or job.get_type_display()), job.description, job.cause]
    url = reverse("record-history", args=[_KINDS[job.type], job.pk])
    return Hit(label, url, " · ".join(str(part) for part in about if part))


def _lists(text: str) -> list[tuple[Text, str]]:
    labels = {"failures": _("All such failures"), "maintenance": _("All such maintenance jobs")}
    query = {"period": "all", "q": text}
    return [(label, reverse("record-list", args=[kind], query=query)) for kind, label in labels.items()]


def _failures_of(system: str) -> str:
    return reverse("record-list", args=["failures"], query={"period": "all", "system": system})


SOURCES.add(
    "systems", Source(_("Systems"), lambda _actor, text: named_hits(System, text, _failures_of)), order=28
)
SOURCES.add("jobs", Source(_("Jobs"), _find, _lists), order=60)
