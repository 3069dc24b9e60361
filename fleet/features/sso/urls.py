from django.urls import path

from fleet.features.sso.views import identities, login

urlpatterns = [
    path("sso/login/", login.start, name="sso-login"),
    path("sso/callback/", login.callback, name="sso-callback"),
    path("people/identities/", identities.identities, name="identity-list"),
    path("people/identities/<int:pk>/join/", identities.join, name="identity-join"),
    path("people/<int:pk>/separate/", identities.separate, name="identity-separate"),
]
