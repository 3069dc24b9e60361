from django.urls import path

from fleet.features.planning.views import due, plans

urlpatterns = [
    path("due/", due.due_list, name="due-list"),
    path("plans/", plans.plan_list, name="plan-list"),
    path("plans/add/", plans.plan_form, name="plan-add"),
    path("plans/<int:pk>/", plans.plan_form, name="plan-edit"),
    path("plans/<int:pk>/delete/", plans.plan_delete, name="plan-delete"),
]
