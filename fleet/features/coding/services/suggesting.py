"""Keeps the stored suggestions up to date with the jobs and with what there is to learn from."""

import time
from datetime import timedelta
from typing import Any

from django.db import transaction
from django.db.models import Count, Exists, Max, OuterRef, Q, QuerySet
from django.utils import timezone

from fleet import __version__
from fleet.features.coding.codes import JOB_FIELDS, JobCodes, is_part_line, load_codes
from fleet.features.coding.learning import Learner, Read
from fleet.features.coding.models import CodingStep, JobDecision, StoredCoder, Suggestion
from fleet.features.coding.services.storing import BATCH, insert
from fleet.features.coding.texts import HAS_TEXT, digest
from fleet.features.jobs.models import Job, JobLine, System
from fleet.platform.bulk import batches
from fleet.platform.locks import named_lock
from fleet.records.models import Change

REST_FACTOR = 5  # after a background run, this many times its duration passes before the next
_CHANGED_KINDS = ("failures", "maintenance", "systems", "components", "positions", "coding")
_FIELDS = ("job", "text_digest", "coder_version", "state", *Read._fields, "lacks_system", "cost")


def records_stamp() -> int:
    """Changes with every write that matters. Counts catch a transaction that commits after a later one."""
    tables: list[QuerySet[Any]] = [
        Job.objects.all(),
        Change.objects.filter(kind__in=_CHANGED_KINDS),
        CodingStep.objects.filter(undone=False),
    ]
    return digest(repr([__version__, *(each.aggregate(Count("pk"), Max("pk")) for each in tables)]))


def is_lagging() -> bool:
    if StoredCoder.objects.filter(records_stamp=records_stamp()).exists():
        return False
    return Job.objects.filter(HAS_TEXT).exists()


def update_in_background() -> None:
    """Also trains when no job waits for a code, for the sake of the workshop's forms."""
    if StoredCoder.objects.filter(rest_until__gt=timezone.now()).exists():
        return
    with named_lock("coding", wait=False) as acquired:
        if acquired:
            started = time.monotonic()
            if _update(always_train=True):
                rest = timedelta(seconds=REST_FACTOR * (time.monotonic() - started))
                StoredCoder.objects.update(rest_until=timezone.now() + rest)


def update_suggestions() -> None:
    """Brings in everything that was written before the call."""
    with named_lock("coding"):
        _update(always_train=False)


def forget_learning() -> None:
    """The next update learns and reads everything again."""
    StoredCoder.objects.all().delete()
    Suggestion.objects.update(coder_version=0)


def _update(*, always_train: bool) -> bool:
    stamp = records_stamp()
    if StoredCoder.objects.filter(records_stamp=stamp).exists():
        return False
    wanting = _jobs_wanting_codes()
    Suggestion.objects.exclude(Exists(wanting.filter(pk=OuterRef("pk")))).delete()
    ids = list(wanting.order_by("pk").values_list("pk", flat=True))
    if not ids and not always_train:
        return False
    learned = Job.objects.filter(HAS_TEXT).exists()
    if learned:
        reader = _Reader(Learner())
        for batch in batches(ids, BATCH):
            reader.update(batch)
    StoredCoder.objects.update_or_create(pk=1, defaults={"records_stamp": stamp})
    return learned


def _jobs_wanting_codes() -> QuerySet[Job]:
    named_parts = JobLine.objects.filter(job=OuterRef("pk"), component__isnull=False)
    return Job.objects.filter(
        HAS_TEXT,
        Q(type=Job.Type.FAILURE, system=None)
        | ~Exists(named_parts)
        | Exists(JobDecision.objects.filter(job=OuterRef("pk"))),
    )


class _Reader:
    def __init__(self, learner: Learner) -> None:
        self._version, self._coder = learner.version, learner.coder
        self._read = learner.names.read
        self._systems = dict(System.objects.values_list("pk", "name"))
        self._by_text: dict[str, Read] = {}

    def update(self, job_ids: list[int]) -> None:
        stored = {row[0]: row for row in Suggestion.objects.filter(pk__in=job_ids).values_list(*_FIELDS)}
        jobs = load_codes(Job.objects.filter(pk__in=job_ids).values_list(*JOB_FIELDS))
        kept = {job.job_id: old for job in jobs if (old := self._still_read(job, stored.get(job.job_id)))}
        unread = list({job.text for job in jobs if job.job_id not in kept} - self._by_text.keys())
        self._by_text.update(zip(unread, map(self._read, self._coder.code_many(unread)), strict=True))
        rows = []
        for job in jobs:
            version, read = kept.get(job.job_id) or (self._version, self._by_text[job.text])
            if (row := self._row(job, version, read)) != stored.get(job.job_id):
                rows.append(row)
        if rows:
            with transaction.atomic():
                Suggestion.objects.filter(pk__in=[row[0] for row in rows]).delete()
                insert(Suggestion, _FIELDS, rows)

    def _still_read(self, job: JobCodes, row: Any) -> tuple[int, Read] | None:
        """A suggestion that was decided stays as it was shown."""
        if row and row[1] == job.text_digest and (row[2] == self._version or job.outcome):
            return row[2], Read(*row[4:-2])
        return None

    def _row(self, job: JobCodes, version: int, read: Read) -> tuple[Any, ...]:
        outcome, cost = job.outcome, job.cost
        job.take_off_accepted()
        if job.system_id and not outcome:
            read = read._replace(system=self._systems.get(job.system_id, read.system), wording=0)
        names_part = read.component and is_part_line(read.action, is_failure=job.is_failure)
        adds = job.lacks_system or (job.lacks_parts and (names_part or read.others))
        state = outcome or (Suggestion.OPEN if adds else Suggestion.NOTHING_TO_ADD)
        return (job.job_id, job.text_digest, version, state, *read, job.lacks_system, cost)
