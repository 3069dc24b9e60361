from django.urls import path

from fleet.features.telematics.views import assignments, fault_codes, feeds, mappings, trackers

urlpatterns = [
    path("fault-codes/", fault_codes.fault_code_list, name="fault-code-list"),
    path("fault-codes/<int:pk>/status/", fault_codes.change_status, name="fault-code-status"),
    path("fault-codes/<int:pk>/failure/", fault_codes.record_failure, name="fault-code-failure"),
    path("feeds/", feeds.feed_list, name="feed-list"),
    path("feeds/add/", feeds.feed_form, name="feed-add"),
    path("feeds/<int:pk>/", feeds.feed_form, name="feed-edit"),
    path("feeds/<int:pk>/poll/", feeds.poll, name="feed-poll"),
    path("feeds/<int:pk>/delete/", feeds.delete, name="feed-delete"),
    path("signals/from-trackers/", mappings.value_list, name="reported-value-list"),
    path("signals/from-trackers/<int:pk>/", mappings.value_form, name="reported-value-edit"),
    path("trackers/", trackers.tracker_list, name="tracker-list"),
    path("trackers/<int:pk>/", trackers.tracker_form, name="tracker-edit"),
    path("trackers/assignments/<path:device_id>/", assignments.assignments, name="tracker-assignments"),
    path("trackers/unknown/<int:pk>/", trackers.assign, name="device-assign"),
    path("trackers/unknown/<int:pk>/forget/", trackers.forget, name="device-forget"),
]
