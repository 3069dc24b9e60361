from django.urls import path

from fleet.features.health.views import merging, queue

urlpatterns = [
    path("data-health/", queue.queue, name="data-health"),
    path("data-health/settle/<slug:name>/", queue.settle, name="health-settle"),
    path("data-health/merge/", merging.merge_page, name="merge"),
]
