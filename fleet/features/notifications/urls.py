from django.urls import path

from fleet.features.notifications.views import editing, listing

urlpatterns = [
    path("notifications/", listing.channel_list, name="channel-list"),
    path("notifications/add-email/", editing.edit_channel, {"medium": "email"}, name="channel-add-email"),
    path("notifications/add-webhook/", editing.add_webhook, name="channel-add-webhook"),
    path("notifications/<int:pk>/", editing.edit_channel, name="channel-edit"),
    path("notifications/<int:pk>/delete/", editing.delete, name="channel-delete"),
    path("notifications/<int:pk>/secret/", editing.new_secret, name="channel-secret"),
    path("notifications/<int:pk>/test/", listing.test, name="channel-test"),
    path("notifications/messages/<int:pk>/again/", listing.again, name="message-again"),
]
