from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import LogoutView
from django.urls import path

from fleet.features.accounts.views import account, login, passwords, people, second_factor, tokens
from fleet.platform.access import Permission, requires

urlpatterns = [
    path("login/", login.Login.as_view(), name="login"),
    path("login/", login.Login.as_view(), name="account_login"),  # the name that allauth looks for
    path("login/code/", second_factor.enter_code, name="mfa_authenticate"),
    path("logout/", login_not_required(LogoutView.as_view()), name="logout"),
    path("first-account/<str:key>/", login.first_account, name="first-account"),
    path("password/", requires(Permission.SEE_OWN)(passwords.Change.as_view()), name="password_change"),
    path("password/reset/", passwords.Reset.as_view(), name="password_reset"),
    path("password/reset/<uidb64>/<token>/", passwords.Choose.as_view(), name="password_reset_confirm"),
    path("account/", account.account, name="account"),
    path("account/sessions/end/", account.end_session, name="session-end"),
    path("account/second-factor/", second_factor.add, name="second-factor-add"),
    path("account/second-factor/remove/", second_factor.remove, name="second-factor-remove"),
    path("account/recovery-codes/", second_factor.renew_codes, name="recovery-codes"),
    path("people/", people.people, name="people-list"),
    path("people/add/", people.person, name="person-add"),
    path("people/<int:pk>/", people.person, name="person-edit"),
    path("people/<int:pk>/password-link/", people.new_password_link, name="person-link"),
    path("people/<int:pk>/unlock/", people.unlock_person, name="person-unlock"),
    path("people/<int:pk>/second-factor/reset/", second_factor.reset, name="second-factor-reset"),
    path("people/second-factor/", second_factor.choose_roles, name="second-factor-roles"),
    path("tokens/", tokens.tokens, name="token-list"),
    path("tokens/add/", tokens.add_token, name="token-add"),
    path("tokens/<int:pk>/revoke/", tokens.revoke, name="token-revoke"),
]
