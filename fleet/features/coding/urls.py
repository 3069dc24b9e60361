from django.urls import path

from fleet.features.coding.views import entry, group, review

urlpatterns = [
    path("job-codes/", review.review, name="job-codes"),
    path("job-codes/decide/", review.decide, name="job-codes-decide"),
    path("job-codes/group/", group.group_page, name="job-codes-group"),
    path("job-codes/steps/<int:pk>/undo/", review.undo, name="job-codes-undo"),
    path("job-codes/read/", entry.read, name="job-codes-read"),
]
