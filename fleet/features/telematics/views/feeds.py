"""The providers' APIs that are polled."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST

from fleet.features.telematics.models.feeds import Feed
from fleet.features.telematics.services.feeds import delete_feed, poll_soon, save_feed
from fleet.features.telematics.services.unknown_devices import unknown_devices
from fleet.platform.access import Permission, requires
from fleet.platform.encryption.fields import UNREADABLE_HELP
from fleet.platform.language import retold
from fleet.platform.middleware import FleetRequest
from fleet.ui import kit
from fleet.ui.kit.base import Text
from fleet.ui.submissions.state import note_added


class FeedForm(forms.ModelForm):
    class Meta:
        model = Feed
        fields = [
            "name",
            "format",
            "url",
            "login",
            "secret",
            "username",
            "password",
            "database",
            "token_url",
            "client_id",
            "scope",
            "every_minutes",
            "pause_s",
            "enabled",
        ]
        widgets = {
            "login": forms.RadioSelect,
            "secret": forms.PasswordInput({"autocomplete": "new-password"}),
            "username": forms.TextInput({"autocomplete": "off"}),
            "password": forms.PasswordInput({"autocomplete": "new-password"}),
        }
        help_texts = {
            "login": _("Samsara takes a token. Geotab and rFMS 2.1 take a user name and password."),
            "secret": _("It is never shown again."),
            "password": _("It is never shown again."),
            "scope": _("Only if the provider asks for one."),
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["password"].strip = False  # type: ignore[attr-defined]
        for name in Feed.SECRETS:
            if getattr(self.instance, name):
                self.fields[name].help_text = _("One is stored. Leave this empty to keep it.")
        for name in self.instance.unreadable():
            self.fields[name].required = False
            self.fields[name].help_text = UNREADABLE_HELP


def _state(feed: Feed) -> tuple[Text, str]:
    """Its name and tone."""
    if not feed.enabled:
        return _("off"), "muted"
    if feed.unreadable():
        return _("secrets unreadable"), "bad"
    if feed.last_error:
        return _("failing"), "bad"
    return (_("working"), "good") if feed.last_success_at and feed.last_result else (_("waiting"), "info")


@requires(Permission.ADMINISTER)
def feed_list(request: FleetRequest) -> HttpResponse:
    columns = [
        kit.Column("name", _("Name"), link=lambda feed: reverse("feed-edit", args=[feed.pk])),
        kit.Column("format", _("Format"), value=lambda feed: feed.get_format_display(), wide_only=True),
        kit.Column(
            "state", _("State"), "badge", value=lambda feed: str(_state(feed)[0]), tone=lambda f: _state(f)[1]
        ),
        kit.Column(
            "result",
            _("Last result"),
            value=lambda feed: feed.what_is_lost() or retold(feed.last_error or feed.last_result),
            tone=lambda feed: "bad" if feed.last_error or feed.unreadable() else "",
        ),
        kit.Column("last_success_at", _("Last success"), "datetime", missing=_("never")),
        kit.Column("last_error_at", _("Last error"), "datetime", missing=_("never"), optional=True),
        kit.Column(
            "next_poll_at",
            _("Next poll"),
            "datetime",
            value=lambda feed: feed.next_poll_at if feed.enabled else None,
            missing="",
        ),
        kit.Column("buttons", "", template="telematics/feed_buttons.html"),
    ]
    empty = _("No feeds yet. Add one for each Samsara, Geotab, AEMP or rFMS account. Traccar needs no feed.")
    content: list[kit.Component] = [
        kit.Table("feeds", _("Feeds"), columns, list(Feed.objects.all()), sortable=True, empty=empty)
    ]
    if count := unknown_devices(request.actor).count():
        text = _("Devices that wait to be given a vehicle: %(count)d.") % {"count": count}
        content.insert(0, kit.Notice(text, "warn", (_("Assign them"), reverse("tracker-list"))))
    context = {
        "title": _("Telematics feeds"),
        "lead": _("Makers' services that are polled for odometers, engine hours and fault codes."),
        "actions": [(_("Add a feed"), reverse("feed-add")), (_("Trackers"), reverse("tracker-list"))],
        "content": content,
    }
    return kit.render_page(request, "ui/page.html", context)


@requires(Permission.ADMINISTER)
@sensitive_post_parameters(*Feed.SECRETS)
def feed_form(request: FleetRequest, pk: int | None = None) -> HttpResponse:
    feed = Feed() if pk is None else get_object_or_404(Feed, pk=pk)
    context = {
        "title": feed.name or _("Add a feed"),
        "crumbs": [(_("Telematics feeds"), reverse("feed-list"))],
        "cancel_url": reverse("feed-list"),
        "lost": feed.what_is_lost(),
    }
    form = FeedForm(request.POST if request.method == "POST" else None, instance=feed)
    if form.is_valid():
        for name in Feed.SECRETS:
            setattr(feed, name, form.cleaned_data[name])
        with kit.errors_on(form):
            save_feed(feed, request.actor)
            if pk is None:
                note_added(feed.name, reverse("feed-edit", args=[feed.pk]))
            messages.success(request, _("%(name)s is saved.") % {"name": feed.name})
            return redirect("feed-list")
    return render(request, "telematics/feed_form.html", context | {"form": form})


@requires(Permission.ADMINISTER)
@require_POST
def poll(request: FleetRequest, pk: int) -> HttpResponse:
    poll_soon(feed := get_object_or_404(Feed, pk=pk), request.actor)
    if not feed.enabled:
        text = _("%(name)s is off, and is not polled.")
    elif feed.next_poll_at > timezone.now():
        text = _("The provider has asked for a pause. %(name)s is polled when that ends.")
    else:
        text = _("%(name)s is being polled. Reload this page for the result.")
    messages.info(request, text % {"name": feed.name})
    return redirect("feed-list")


@requires(Permission.ADMINISTER)
@require_POST
def delete(request: FleetRequest, pk: int) -> HttpResponse:
    delete_feed(feed := get_object_or_404(Feed, pk=pk), request.actor)
    messages.success(request, _("%(name)s is deleted. Its readings stay.") % {"name": feed.name})
    return redirect("feed-list")
