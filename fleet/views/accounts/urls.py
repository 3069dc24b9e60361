from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import LogoutView
from django.urls import path

from fleet.views.accounts import login, passwords

urlpatterns = [
    path("login/", login.Login.as_view(), name="login"),
    path("logout/", login_not_required(LogoutView.as_view()), name="logout"),
    path("first-account/<str:key>/", login.first_account, name="first-account"),
    path("password/", passwords.Change.as_view(), name="password_change"),
    path("password/reset/", passwords.Reset.as_view(), name="password_reset"),
    path("password/reset/<uidb64>/<token>/", passwords.Choose.as_view(), name="password_reset_confirm"),
]
