from django.urls import path

from fleet.features.search.views import search_page

urlpatterns = [path("search/", search_page, name="search")]
