from django.urls import path

from fleet.features.workshop.views import board, bookings, corrections, home, jobs, printing, wear

urlpatterns = [
    path("release-board/", board.board, name="release-board"),
    path("release-board/idle/", board.idle, name="mark-idle"),
    path("release-board/back/<int:pk>/", board.back, name="mark-back"),
    path("release-board/sheet/", printing.morning_sheet, name="morning-sheet"),
    path("shop/", home.home, name="shop-home"),
    path("shop/suggest/", home.suggest, name="shop-suggest"),
    path("shop/report/", jobs.report, name="shop-report"),
    path("shop/vehicles/<int:pk>/", home.vehicle_page, name="shop-vehicle"),
    path("shop/vehicles/<int:pk>/service/", jobs.start_service, name="shop-service"),
    path("shop/vehicles/<int:pk>/wear/", wear.wear_grid, name="shop-wear"),
    path("shop/jobs/<int:pk>/", jobs.edit_job, name="shop-job"),
    path("shop/jobs/<int:pk>/card/", printing.job_card, name="job-card"),
    path("shop/jobs/<int:pk>/return/", corrections.correct_return, name="shop-return"),
    path("shop/stages/<int:pk>/", corrections.correct_stage, name="shop-stage"),
    path("shop/downtime/<int:pk>/", corrections.correct_downtime, name="shop-downtime"),
    path("shop/withdraw/<slug:kind>/<int:pk>/", corrections.withdraw_entry, name="shop-withdraw"),
    path("shop/vehicles/<int:pk>/book/", bookings.book, name="booking-add"),
    path("shop/bookings/<int:pk>/", bookings.edit, name="booking-edit"),
    path("shop/bookings/<int:pk>/card/", printing.booking_card, name="booking-card"),
    path("shop/bookings/<int:pk>/start/", bookings.start, name="booking-start"),
]
