"""Who is sent what, and what became of each message."""

from django.conf import settings
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import pgettext
from django.views.decorators.http import require_POST

from fleet.features.alerts.models import Alert
from fleet.features.notifications.models import Channel, Message
from fleet.features.notifications.services import own_channels, send_again, send_test
from fleet.platform.access import Permission, requires
from fleet.platform.middleware import FleetRequest
from fleet.ui import kit


@requires(Permission.MANAGE)
def channel_list(request: FleetRequest) -> HttpResponse:
    channels = own_channels(request.actor)
    sent = (
        Message.objects.filter(channel__in=channels)
        .select_related("channel")
        .defer("content")
        .order_by("-pk")
    )
    no_server = _("No mail server is set, so e-mail cannot be sent. Start the server with FLEET_EMAIL_URL.")
    context = {
        "title": _("Notifications"),
        "lead": _("Send alerts and reports by e-mail, or to another program by signed webhook."),
        "actions": [
            (_("Add an e-mail address"), reverse("channel-add-email")),
            (_("Add a webhook"), kit.url_for(request.actor, "channel-add-webhook")),
        ],
        "content": [
            None
            if settings.FLEET_EMAIL_URL
            else kit.Notice(
                _("The demonstration sends no e-mail.") if settings.FLEET_DEMO else no_server, "warn"
            ),
            *(
                kit.Notice(text, "bad", (_("Open it"), reverse("channel-edit", args=[channel.pk])))
                for channel in channels
                if (text := channel.what_is_lost())
            ),
            _channel_table(list(channels)),
            kit.Table(
                "messages",
                _("Messages"),
                [
                    kit.Column("created_at", _("Written"), "datetime", wide_only=True),
                    kit.Column("channel__name", pgettext("recipient", "To")),
                    kit.Column("subject", _("Subject")),
                    kit.Column("state", _("State"), export_only=True),
                    kit.Column("error", _("Error"), export_only=True),
                    kit.Column("attempts", _("Attempts"), "integer", wide_only=True),
                    kit.Column("outcome", _("State"), template="notifications/outcome.html"),
                ],
                sent,
                page_size=20,
                note=_("A message that does not get through is tried again for seven days."),
                empty=_("Nothing has been sent yet."),
            ),
        ],
    }
    return kit.render_page(request, "ui/page.html", context)


@requires(Permission.MANAGE)
@require_POST
def test(request: FleetRequest, pk: int) -> HttpResponse:
    try:
        send_test(get_object_or_404(own_channels(request.actor), pk=pk), request.actor)
    except ValidationError as error:
        messages.error(request, " ".join(error.messages))
    else:
        messages.success(
            request, _("A test message is on its way. Reload this page to see whether it arrived.")
        )
    return redirect("channel-list")


@requires(Permission.MANAGE)
@require_POST
def again(request: FleetRequest, pk: int) -> HttpResponse:
    send_again(get_object_or_404(Message, channel__in=own_channels(request.actor), pk=pk), request.actor)
    return redirect("channel-list")


def _channel_table(channels: list[Channel]) -> kit.Table:
    columns = [
        kit.Column("name", _("Name"), link=lambda channel: reverse("channel-edit", args=[channel.pk])),
        kit.Column("address", _("Goes to"), value=_destination, wide_only=True),
        kit.Column("depot__name", _("Depot"), missing=_("Whole fleet"), wide_only=True),
        kit.Column("sends", _("Sends"), value=_sends),
        kit.Column("buttons", "", template="notifications/test_button.html"),
    ]
    empty = _("Nobody is notified yet, so alerts appear only on these pages.")
    return kit.Table("channels", _("Recipients"), columns, channels, empty=empty)


def _destination(channel: Channel) -> str:
    """The rest of a webhook's address may be a key."""
    return "/".join(channel.address.split("?")[0].split("/")[:3]) if channel.is_webhook else channel.address


def _sends(channel: Channel) -> str:
    kinds = {"wanted": len(Alert.Kind) - len(channel.muted), "all": len(Alert.Kind)}
    some = " " + _("(%(wanted)d of %(all)d kinds)") % kinds if channel.muted else ""
    parts = (
        (channel.timing == Channel.Timing.AT_ONCE, _("Alerts at once") + some),
        (channel.timing == Channel.Timing.DIGEST, _("Daily digest") + some),
        (channel.weekly_report, _("Weekly report")),
        (channel.monthly_report, _("Monthly report")),
        (channel.quarterly_report, _("Quarterly report")),
        (channel.yearly_report, _("Yearly report")),
    )
    return " · ".join(text for applies, text in parts if applies) or _("Nothing")
