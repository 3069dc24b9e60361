"""Adds, changes and deletes a recipient."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from fleet.features.accounts.views.grants import show_once
from fleet.features.alerts.views.rules import KindsField
from fleet.features.notifications.models import Channel, offered_languages
from fleet.features.notifications.services import (
    SETTINGS,
    delete_channel,
    own_channels,
    replace_secret,
    save_channel,
)
from fleet.platform.access import Actor, Permission, own_depots, requires
from fleet.platform.encryption import MissingKey
from fleet.platform.encryption.fields import UNREADABLE_HELP, is_unreadable
from fleet.platform.middleware import FleetRequest
from fleet.ui import kit
from fleet.ui.submissions.state import note_added


class ChannelForm(forms.ModelForm):
    kinds = KindsField(label=_("Kinds of alert"))
    field_order = ["name", "address", "language", "depot", "timing", "kinds"]

    class Meta:
        model = Channel
        fields = [name for name in SETTINGS if name != "muted"]
        widgets = {"timing": forms.RadioSelect}

    def __init__(self, data: Any, channel: Channel, actor: Actor) -> None:
        super().__init__(data, instance=channel, initial={"kinds": KindsField.others(channel.muted)})
        depot: Any = self.fields["depot"]
        depot.queryset, depot.required = own_depots(actor), actor.depot_ids is not None
        depot.empty_label = None if depot.required else _("Whole fleet")
        if channel.is_webhook:
            del self.fields["language"]
        else:
            language: Any = self.fields["language"]
            language.choices = offered_languages()
            self.initial["language"] = channel.language if channel.pk else get_language()
        address = self.fields["address"]
        address.widget.input_type = "url" if channel.is_webhook else "email"
        address.help_text = (
            _("Each message is a signed POST of JSON. Redirects are not followed.")
            if channel.is_webhook
            else _("One person or a mailing list. They need no account to read the messages.")
        )
        if is_unreadable(channel.address):
            address.required, address.help_text = False, UNREADABLE_HELP


@requires(Permission.MANAGE)
def edit_channel(request: FleetRequest, pk: int | None = None, medium: str = "") -> HttpResponse:
    channel = Channel(medium=medium) if pk is None else get_object_or_404(own_channels(request.actor), pk=pk)
    title = channel.name or (_("Add a webhook") if channel.is_webhook else _("Add an e-mail address"))
    lost = channel.what_is_lost()
    form = ChannelForm(request.POST if request.method == "POST" else None, channel, request.actor)
    if form.is_valid():
        channel.muted, channel.site_url = (
            form.cleaned_data["kinds"],
            request.build_absolute_uri("/").rstrip("/"),
        )
        with kit.errors_on(form):
            save_channel(channel, request.actor)
            if pk is None:
                note_added(channel.name, reverse("channel-edit", args=[channel.pk]))
                if channel.is_webhook:
                    return _show_secret(request, channel)
            messages.success(request, _("%(name)s is saved.") % {"name": channel.name})
            if channel.what_is_lost():
                return redirect("channel-edit", channel.pk)  # which says what is left to do
            return redirect("channel-list")
    context = {"title": title, "crumbs": _crumbs(), "form": form, "cancel_url": reverse("channel-list")}
    return render(request, "notifications/form.html", context | {"lost": lost})


@requires(Permission.ADMINISTER)
def add_webhook(request: FleetRequest) -> Any:
    return edit_channel(request, medium=Channel.Medium.WEBHOOK)


@requires(Permission.MANAGE)
@require_POST
def delete(request: FleetRequest, pk: int) -> HttpResponse:
    delete_channel(channel := get_object_or_404(own_channels(request.actor), pk=pk), request.actor)
    messages.success(request, _("%(name)s is deleted.") % {"name": channel.name})
    return redirect("channel-list")


@requires(Permission.ADMINISTER)
@require_POST
def new_secret(request: FleetRequest, pk: int) -> HttpResponse:
    channel = get_object_or_404(Channel, medium=Channel.Medium.WEBHOOK, pk=pk)
    try:
        replace_secret(channel, request.actor)
    except MissingKey as error:
        messages.error(request, str(error))
        return redirect("channel-edit", pk)
    return _show_secret(request, channel)


def _crumbs() -> list[tuple[Any, str]]:
    return [(_("Notifications"), reverse("channel-list"))]


def _show_secret(request: FleetRequest, channel: Channel) -> HttpResponse:
    context = {
        "title": channel.name,
        "crumbs": _crumbs(),
        "warning": _("Copy the signing secret now. It is not shown again."),
        "secret": channel.secret,
        "usage": _("The receiver checks each message with it, as any Standard Webhooks library does."),
    }
    return show_once(request, context)
