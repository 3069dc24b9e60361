from django.urls import path

from fleet.views.people import accounts, tokens

urlpatterns = [
    path("people/", accounts.people, name="people-list"),
    path("people/add/", accounts.person, name="person-add"),
    path("people/<int:pk>/", accounts.person, name="person-edit"),
    path("people/<int:pk>/password-link/", accounts.new_password_link, name="person-link"),
    path("people/<int:pk>/unlock/", accounts.unlock_person, name="person-unlock"),
    path("tokens/", tokens.tokens, name="token-list"),
    path("tokens/add/", tokens.add_token, name="token-add"),
    path("tokens/<int:pk>/revoke/", tokens.revoke, name="token-revoke"),
]
