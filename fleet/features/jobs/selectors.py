"""The result store's rows behind the figures of a selection."""

from collections.abc import Iterator
from functools import partial

from fleet.features.jobs.layers import FAILURES, SERVICES
from fleet.features.jobs.models import Downtime, Job
from fleet.platform.request_cache import cached
from fleet.results import result_store
from fleet.results.layers import Layer, Rows, joined, subset
from fleet.results.observation.current import observed_spans
from fleet.results.probes import probe
from fleet.results.selection import Selection
from reliability_core.operations.arrays import Flags

has_open_job = probe(lambda pk: Job.objects.filter(vehicle=pk, finished_at=None, downtime_known=True))
has_open_downtime = probe(lambda pk: Downtime.objects.filter(vehicle=pk, finished_at=None))


def failures(selection: Selection) -> Rows:
    """The failure records of observed vehicles that began in the period, accidents included."""
    return cached((FAILURES.name, selection.rows_key), partial(_jobs, FAILURES, selection))


def services(selection: Selection) -> Rows:
    return _jobs(SERVICES, selection)


def job_pages(layer: Layer, selection: Selection) -> Iterator[tuple[Rows, Flags]]:
    """Without copying them: the stored failures or services, and which count."""
    months, observed = selection.months, observed_spans(selection)
    for month, rows in result_store.each_page(layer, months, selection.vehicle_id):
        chosen = rows["listed"] & selection.covers(rows) & observed.cover(rows)
        if month in (months[0], months[-1]):
            chosen &= (rows["time"] >= selection.from_s) & (rows["time"] < selection.to_s)
        yield rows, chosen


def _jobs(layer: Layer, selection: Selection) -> Rows:
    pages = job_pages(layer, selection)
    return joined(layer, (subset(rows, chosen) for rows, chosen in pages))
