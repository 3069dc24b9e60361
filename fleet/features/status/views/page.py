from collections.abc import Iterator

from django.conf import settings
from django.http import HttpResponse
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from fleet.features.notifications.models import Message
from fleet.features.status.selectors import PASSWORD_LINK, Status, TaskStatus, status
from fleet.platform.access import Permission, requires
from fleet.platform.encryption import MissingKey, keys
from fleet.platform.encryption.cipher import check_key
from fleet.platform.encryption.rotation import lost_secrets
from fleet.platform.language import retold
from fleet.platform.middleware import FleetRequest
from fleet.ui import kit


@requires(Permission.ADMINISTER)
def system_status(request: FleetRequest) -> HttpResponse:
    found = status(timezone.now())
    content = [
        _notice(found),
        *_secrets(),
        _figures(found),
        _failed_deliveries(found) if found.failed_deliveries else None,
        _failed_vehicles(found) if found.failed_results.exists() else None,
        _feeds(found, kit.url_for(request.actor, "feed-list")) if found.feeds else None,
        _tasks(found),
    ]
    lead = _("Prometheus can read the same figures at %(address)s.") % {"address": reverse("api-metrics")}
    context = {"title": _("System status"), "lead": lead, "content": content}
    return kit.render_page(request, "ui/page.html", context)


def _notice(found: Status) -> kit.Notice | None:
    if found.writes_fail:
        return kit.Notice(f"{_('Nothing can be saved at the moment.')} {found.writes_fail.label}", "bad")
    if found.recompute.healthy:
        return None
    if not found.recompute.late:
        remedy = _("The update ends in an error. The log has the details.")
    elif settings.REDIS_URL:
        remedy = _("Check that Redis, a Celery worker and Celery beat are running.")
    else:
        remedy = _("Start the product with the serve command, which does this work itself.")
    return kit.Notice(f"{_('Figures are not being updated. No record is lost.')} {remedy}", "bad")


def _secrets() -> Iterator[kit.Component]:
    try:
        check_key()
    except MissingKey as error:
        remedy = _("No secret can be stored until it is there. If it is lost, run rotate_key --key-is-lost.")
        yield kit.Notice(f"{error} {remedy}", "bad")
    if lost := lost_secrets():
        columns = [
            kit.Column("text", _("Secret"), link=lambda each: each.url),
            kit.Column("key_name", _("Missing key")),
        ]
        note = _("Adding the missing key to %(place)s mends them too.") % {"place": keys.source()}
        yield kit.Table("secrets", _("Secrets to enter again"), columns, lost, note=note)


def _figures(found: Status) -> kit.Grid:
    units = [(3600, _("h")), (60, _("min")), (1, _("s"))]
    unit_s, unit = next((each for each in units if found.oldest_mark_age_s >= 2 * each[0]), units[-1])
    return kit.Grid(
        [
            kit.Figure(
                _("Backlog"),
                found.stale_vehicles,
                "integer",
                meaning=_("Vehicles whose figures wait for an update."),
            ),
            kit.Figure(
                _("Longest wait"),
                found.oldest_mark_age_s / unit_s,
                unit=unit,
                digits=0,
                meaning=_("The age of the oldest change that the figures do not show yet."),
            ),
            kit.Figure(
                _("Failing feeds"),
                sum(feed.failures > 0 for feed in found.feeds),
                "integer",
                meaning=_("Telematics feeds whose last poll ended in an error."),
            ),
            kit.Figure(
                _("Failing mail and webhooks"),
                len(found.failed_deliveries),
                "integer",
                meaning=_("Recipients whose last message failed, and the last password link if it did."),
            ),
        ]
    )


def _failed_deliveries(found: Status) -> kit.Table:
    topics = {**dict(Message.Topic.choices), PASSWORD_LINK: _("Password link")}
    return kit.Table(
        "undelivered",
        _("Messages that could not be sent"),
        [
            kit.Column("topic", _("Message"), value=lambda failed: topics[failed.topic]),
            kit.Column(
                "channel", _("Recipient"), value=lambda failed: str(failed.channel or ""), optional=True
            ),
            kit.Column("attempted_at", _("Last try"), "datetime"),
            kit.Column("error", _("Cause"), value=lambda failed: retold(failed.error)),
        ],
        found.failed_deliveries,
        note=_("Alerts and reports are tried again for a week. A password link must be asked for again."),
    )


def _failed_vehicles(found: Status) -> kit.Table:
    return kit.Table(
        "failed",
        _("Vehicles whose update failed"),
        [
            kit.vehicle_column("vehicle__code"),
            kit.Column("computed_at", _("Last try"), "datetime"),
            kit.Column("error", _("Error")),
        ],
        found.failed_results,
        note=_("Each keeps its earlier figures and is tried again. The log has the details."),
    )


def _feeds(found: Status, url: str) -> kit.Table:
    columns = [
        kit.Column("name", _("Feed"), link=lambda feed: url),
        kit.Column("last_success_at", _("Last success"), "datetime", missing=_("never")),
        kit.Column("failures", _("Failures in a row"), "integer"),
        kit.Column("last_error", _("Error"), value=lambda feed: retold(feed.last_error), optional=True),
    ]
    return kit.Table("feeds", _("Telematics feeds"), columns, found.feeds)


def _tasks(found: Status) -> kit.Table:
    def state(task: TaskStatus) -> str:
        return pgettext("task", "failed") if task.error else _("late") if task.late else _("on time")

    def tone(task: TaskStatus) -> str:
        return "bad" if task.error else "warn" if task.late else "good"

    columns = [
        kit.Column("task", _("Task"), template="status/task_name.html"),  # as in the log and the metrics
        kit.Column("name", _("Task"), export_only=True),
        kit.Column("state", _("State"), "badge", value=state, tone=tone),
        kit.Column("ended_at", _("Last ran"), "datetime", missing=_("never")),
        kit.Column("error", _("Error"), optional=True),
    ]
    return kit.Table("jobs", _("Background tasks"), columns, found.tasks)
