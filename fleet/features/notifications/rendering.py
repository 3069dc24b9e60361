"""The subject and content of each kind of message, for e-mail and for a webhook."""

import base64
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Concatenate, ParamSpec, TypeVar

from django.conf import settings
from django.db.models import QuerySet
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import translation
from django.utils.text import Truncator
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from fleet.features.alerts import wording
from fleet.features.alerts.models import Alert
from fleet.features.alerts.selectors import alert_data
from fleet.features.notifications.models import Channel, Message
from fleet.features.report.content import ReportContent
from fleet.features.report.data import report_data
from fleet.features.report.models import Span
from fleet.features.report.pdf.document import director_pdf, file_name
from fleet.features.report.selectors import Report
from fleet.features.report.text import table_text
from fleet.platform.models.settings import FleetSettings
from fleet.ui import kit

ALERTS_OF_A_KIND_IN_AN_EMAIL = 10
ALERTS_IN_A_WEBHOOK = 500
LONGEST_SUBJECT = 150


Arguments = ParamSpec("Arguments")
Rendered = TypeVar("Rendered")


def _for_its_reader(
    render: Callable[Concatenate["MessageRenderer", Arguments], Rendered],
) -> Callable[Concatenate["MessageRenderer", Arguments], Rendered]:
    def in_language(
        self: "MessageRenderer", /, *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> Rendered:
        with translation.override(self.channel.readers_language()):
            return render(self, *args, **kwargs)

    return in_language


@dataclass
class MessageRenderer:
    channel: Channel
    fleet: FleetSettings

    @property
    def site_url(self) -> str:
        return str(settings.FLEET_URL or self.channel.site_url)

    @property
    def depot(self) -> str:
        return self.channel.depot.name if self.channel.depot else ""

    @property
    def units(self) -> kit.Units:
        return kit.Units.of(self.fleet)

    @_for_its_reader
    def alerts(
        self, raised: QuerySet[Alert], cleared: QuerySet[Alert], *, unacknowledged: int
    ) -> Message | None:
        """One message, however many there are. Only a webhook hears of those that have cleared."""
        counts = Counter(raised.values_list("kind", flat=True))
        count, cleared_count = counts.total(), cleared.count() if self.channel.is_webhook else 0
        if not count and not cleared_count:
            return None
        subject = ngettext("%(count)d new alert", "%(count)d new alerts", count) % {"count": count}
        if self.channel.timing == Channel.Timing.DIGEST:
            subject = _("Daily digest: %(alerts)s") % {"alerts": subject}
        elif count == 1:
            subject = wording.title(raised[0])
        if cleared_count:
            subject = _("%(alerts)s, %(count)d cleared") % {"alerts": subject, "count": cleared_count}
        url = self.site_url + reverse("alert-list")
        if self.channel.is_webhook:
            data = {"raised_count": count, "cleared_count": cleared_count, "url": url}
            data["raised"] = self._alert_data(raised[:ALERTS_IN_A_WEBHOOK])
            data["cleared"] = self._alert_data(cleared[:ALERTS_IN_A_WEBHOOK])
            return self._message(Message.Topic.ALERTS, subject, data)
        groups = [
            {
                "label": label,
                "alerts": self._alert_data(raised.filter(kind=kind)[:ALERTS_OF_A_KIND_IN_AN_EMAIL]),
                "more": max(counts[kind] - ALERTS_OF_A_KIND_IN_AN_EMAIL, 0),
            }
            for kind, label in Alert.Kind.choices
            if counts[kind]
        ]
        context = {"groups": groups, "unacknowledged": unacknowledged, "url": url}
        return self._email(Message.Topic.ALERTS, subject, context)

    @_for_its_reader
    def report(self, report: Report) -> Message:
        period = report.period
        subject = _("Report: %(period)s") % {"period": period}
        query = {"span": period.span, "day": str(period.first_day)} | (
            {"depot": self.depot} if self.depot else {}
        )
        url = self.site_url + reverse("report", query=query)
        if self.channel.is_webhook:
            return self._message(Message.Topic.REPORT, subject, report_data(report) | {"url": url})
        content = ReportContent(report, self.units, self.depot)
        tables = (
            content.corrections(),
            content.against_budget(),
            content.lost_days(),
            content.bad_actors(),
            content.due(),
        )
        context = {
            "cards": [card.shown(self.units) for card in content.cards()],
            "tables": [table_text(table, self.units) for table in tables if table],
            "url": url,
        }
        message = self._email(Message.Topic.REPORT, subject, context)
        if period.span != Span.WEEK:
            pdf = director_pdf(content, self.depot or _("Whole fleet"))
            message.content |= {"pdf": base64.b64encode(pdf).decode(), "pdf_name": file_name(report)}
        return message

    @_for_its_reader
    def test(self) -> Message:
        subject, content = _("Test message"), {"url": self.site_url + reverse("alert-list")}
        return (self._message if self.channel.is_webhook else self._email)(
            Message.Topic.TEST, subject, content
        )

    def _alert_data(self, alerts: QuerySet[Alert]) -> Any:
        return [alert_data(alert, self.units, self.site_url) for alert in alerts]

    def _email(self, topic: str, subject: str, context: dict[str, Any]) -> Message:
        context = context | {"subject": subject, "channel": self.channel, "fleet": self.fleet}
        parts = {
            part: render_to_string(f"notifications/mail/{topic}.{part}", context) for part in ("txt", "html")
        }
        sender = ", ".join(filter(None, (self.fleet.name, self.depot))) or "Fleet Reliability"
        return self._message(topic, f"[{Truncator(sender).chars(60)}] {subject}", parts)

    def _message(self, topic: str, subject: str, content: dict[str, Any]) -> Message:
        one_line = " ".join("".join(each if each.isprintable() else " " for each in subject).split())
        subject = Truncator(one_line).chars(LONGEST_SUBJECT)
        return Message(channel=self.channel, topic=topic, subject=subject, content=content)
