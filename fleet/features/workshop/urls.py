from django.urls import path

from fleet.features.workshop.views import board, home, jobs, wear

urlpatterns = [
    path("release-board/", board.board, name="release-board"),
    path("release-board/idle/", board.idle, name="mark-idle"),
    path("release-board/back/<int:pk>/", board.back, name="mark-back"),
    path("shop/", home.home, name="shop-home"),
    path("shop/suggest/", home.suggest, name="shop-suggest"),
    path("shop/report/", jobs.report, name="shop-report"),
    path("shop/vehicles/<int:pk>/", home.vehicle_page, name="shop-vehicle"),
    path("shop/vehicles/<int:pk>/service/", jobs.start_service, name="shop-service"),
    path("shop/vehicles/<int:pk>/wear/", wear.wear_grid, name="shop-wear"),
    path("shop/jobs/<int:pk>/", jobs.edit_job, name="shop-job"),
]
