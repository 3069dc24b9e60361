"""The settings of signing in, which `settings` takes over whole. docs/sign-in.md describes their effect."""

from datetime import timedelta

LOGIN_URL = "login"
LOGIN_REDIRECT_URL = "/"
LOGOUT_REDIRECT_URL = "login"
CSRF_FAILURE_VIEW = "fleet.features.accounts.views.login.expired_form"
SESSION_SERIALIZER = "fleet.platform.encryption.sessions.EncryptingSerializer"

AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]

AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]  # a workshop shares one address
AXES_CLIENT_IP_CALLABLE = "fleet.platform.rate_limits.client_address"
AXES_USERNAME_CALLABLE = "fleet.features.accounts.services.people.login_name"
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_LOCKOUT_TEMPLATE = "accounts/locked.html"
AXES_ENABLE_ADMIN = False
AXES_DISABLE_ACCESS_LOG = True

ACCOUNT_ADAPTER = "fleet.features.accounts.adapters.AccountAdapter"
ACCOUNT_EMAIL_VERIFICATION = "none"
ACCOUNT_RATE_LIMITS = {"login_failed": "5/15m/key"}  # wrong codes of one person; axes counts passwords

SOCIALACCOUNT_ADAPTER = "fleet.features.sso.protocol.SocialAccountAdapter"

MFA_ADAPTER = "fleet.features.accounts.adapters.MFAAdapter"
MFA_ALLOW_UNVERIFIED_EMAIL = True  # nobody signs up, so nobody can take another's address first
MFA_REAUTHENTICATION_REQUIRED = False  # our forms ask for the password or a code themselves
MFA_TOTP_TOLERANCE = 1  # steps of 30 s, for a phone's clock and slow typing
