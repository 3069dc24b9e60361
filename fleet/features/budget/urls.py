from django.urls import path

from fleet.features.budget.views import budget_page

urlpatterns = [path("budget/", budget_page, name="budget")]
