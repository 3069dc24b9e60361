from django.urls import path

from fleet.features.attachments import views

urlpatterns = [
    path("attachments/<int:pk>/file/", views.download, name="attachment-file"),
    path("attachments/<int:pk>/thumbnail/", views.download, {"small": True}, name="attachment-thumbnail"),
    path("attachments/<int:pk>/delete/", views.delete, name="attachment-delete"),
    path("attachments/of/<slug:kind>/<int:pk>/", views.attachment_list, name="attachment-list"),
]
