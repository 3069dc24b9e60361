"""All settings, fed by the environment. docs/settings.md describes each variable."""

import os
from importlib.util import find_spec
from pathlib import Path
from urllib.parse import urlsplit

from django.http.request import split_domain_port

from fleet.config import environment, heavy, oidc
from fleet.config.features import FEATURES
from fleet.config.sign_in import *  # noqa: F403

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # our own processes already share out the cores

# The demo has a folder of its own and no outside services, so it can never touch real records.
FLEET_DEMO = environment.flag("FLEET_DEMO")
FLEET_DATA_DIR = environment.data_folder(demo=FLEET_DEMO)
FLEET_TIME_ZONE = environment.time_zone()
MACHINE_TIME_ZONE = environment.machine_time_zone()  # now, because Django is about to overwrite TZ
FLEET_URL = "" if FLEET_DEMO else environment.public_url()
FLEET_BEHIND_PROXY = FLEET_URL.startswith("https://")  # our own servers speak plain HTTP
FLEET_REQUESTS_PER_MINUTE = environment.positive_integer("FLEET_REQUESTS_PER_MINUTE", 6000)
FLEET_THIN_READINGS_AFTER_DAYS = environment.retention_days("FLEET_THIN_READINGS_AFTER_DAYS")  # 0: never
FLEET_DROP_SAMPLES_AFTER_DAYS = environment.retention_days("FLEET_DROP_SAMPLES_AFTER_DAYS")  # 0: never
FLEET_ALLOW_PRIVATE_WEBHOOKS = environment.flag("FLEET_ALLOW_PRIVATE_WEBHOOKS")
FLEET_OUTBOUND_PROXY = environment.outbound_proxy()
FLEET_NO_PROXY = environment.direct_hosts()
FLEET_CA_BUNDLE = environment.ca_bundle()
FLEET_OIDC = None if FLEET_DEMO else oidc.provider()
REDIS_URL = "" if FLEET_DEMO else environment.redis_url()

DATABASES = {
    "default": environment.database("" if FLEET_DEMO else environment.text("DATABASE_URL"), FLEET_DATA_DIR)
}
STORAGES = {
    "default": environment.file_storage(
        "" if FLEET_DEMO else environment.text("FLEET_S3_URL"), FLEET_DATA_DIR
    ),
    "staticfiles": {"BACKEND": "fleet.ui.kit.assets.VersionedStatic"},
}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

DEBUG = False
SECRET_KEY = environment.secret_key(FLEET_DATA_DIR)
FLEET_ENCRYPTION_KEY, FLEET_ENCRYPTION_KEY_FILE = ("", "") if FLEET_DEMO else environment.encryption_key()
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *environment.allowed_hosts()]
if FLEET_URL:
    ALLOWED_HOSTS.append(split_domain_port(urlsplit(FLEET_URL).netloc)[0])
    CSRF_TRUSTED_ORIGINS = [FLEET_URL]
if FLEET_BEHIND_PROXY:
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_SSL_HOST = urlsplit(FLEET_URL).netloc
    SECURE_REDIRECT_EXEMPT = ["^healthz$"]  # probes come from inside, not through the proxy
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

FLEET_FEATURES = ("fleet.results", *FEATURES)  # the recompute loop declares its task as a feature does
INSTALLED_APPS = [
    "fleet",
    "django.contrib.admin.apps.SimpleAdminConfig",  # the admin loads with the pages, not with each command
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.forms",
    "allauth",
    "allauth.account",
    "allauth.mfa",
    "allauth.socialaccount",  # its tables stay empty; `fleet.features.sso` loads its provider when needed
    "allauth.usersessions",
    "axes",
    "django_htmx",
    "rest_framework",
    "drf_spectacular",
    "drf_spectacular_sidecar",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "csp.middleware.CSPMiddleware",
    "fleet.platform.language.choosing.LanguageMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "allauth.account.middleware.AccountMiddleware",
    "fleet.platform.middleware.FleetMiddleware",
    "fleet.features.accounts.middleware.AccountsMiddleware",
    "fleet.ui.submissions.middleware.SubmissionMiddleware",
    "axes.middleware.AxesMiddleware",
]
ROOT_URLCONF = "fleet.config.urls"
WSGI_APPLICATION = "fleet.config.wsgi.application"
FLEET_HEAVY_PATHS = f"/({'|'.join(heavy.HEAVY)})"
FLEET_DOWNLOAD_PATHS = f"/({'|'.join(heavy.DOWNLOADS)})"

# The wheel carries templates and static files inside the package; a checkout has them at the top.
_PACKAGE = Path(__file__).resolve().parent.parent
_INSTALLED = (_PACKAGE / "templates").is_dir()
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [] if _INSTALLED else [_PACKAGE.parent / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "fleet.ui.kit.context.page",
            ],
            "builtins": ["fleet.ui.submissions.tags"],
            "libraries": {
                "kit": "fleet.ui.templatetags",
                **{
                    name.rpartition(".")[2]: f"{name}.templatetags"
                    for name in FEATURES
                    if find_spec(f"{name}.templatetags")
                },
            },
        },
    }
]
FORM_RENDERER = "fleet.ui.submissions.fields.Renderer"
STATIC_URL = "/static/"
STATICFILES_DIRS = [] if _INSTALLED else [_PACKAGE.parent / "static"]
WHITENOISE_USE_FINDERS = True  # no collectstatic step
WHITENOISE_MAX_AGE = 600

AUTH_USER_MODEL = "fleet.User"
if FLEET_DEMO:  # cookies ignore the port, and the demo must not log anyone out of a real installation
    SESSION_COOKIE_NAME = "demo_sessionid"

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "style-src": ["'self'", "'unsafe-inline'"],  # Plotly styles its charts inline
        "img-src": ["'self'", "data:", "blob:"],
        "object-src": ["'none'"],
        "base-uri": ["'none'"],
        "form-action": ["'self'"],
        "frame-ancestors": ["'none'"],
    }
}
DATA_UPLOAD_MAX_MEMORY_SIZE = 16 * 2**20
DATA_UPLOAD_MAX_NUMBER_FIELDS = 5000
CACHES = {
    # Wrong and used codes of the second factor, which every process must know of.
    "default": {
        "BACKEND": "django.core.cache.backends.db.DatabaseCache",
        "LOCATION": "fleet_cache",
        "OPTIONS": {"MAX_ENTRIES": 20_000},
    },
    # Those of `fleet.platform.rate_limits`.
    "counters": {
        "BACKEND": "django.core.cache.backends.locmem.LocMemCache",
        "OPTIONS": {"MAX_ENTRIES": 20_000},
    },
}

LANGUAGE_CODE = "en-gb"
LANGUAGES = [("en-gb", "English"), ("uk", "Українська"), ("ru", "Русский")]
TIME_ZONE = "UTC"  # of storage; the fleet's own zone is in FleetSettings
USE_TZ = True

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["api.common.access.BearerAuthentication"],
    "DEFAULT_PERMISSION_CLASSES": ["api.common.access.HasPermission"],
    "DEFAULT_THROTTLE_CLASSES": ["api.common.access.TokenRate"],
    "DEFAULT_PARSER_CLASSES": ["api.common.parsers.StrictJSONParser"],
    "DEFAULT_RENDERER_CLASSES": ["api.common.renderers.FigureRenderer"],
    "DEFAULT_SCHEMA_CLASS": "api.common.schema.FleetSchema",
    "EXCEPTION_HANDLER": "api.common.errors.handle",
    "UNAUTHENTICATED_USER": None,
    "URL_FORMAT_OVERRIDE": None,
    "COERCE_DECIMAL_TO_STRING": False,
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Fleet Reliability API",
    "VERSION": "1",
    "OAS_VERSION": "3.1.0",
    "COMPONENT_SPLIT_REQUEST": True,
    "SERVE_INCLUDE_SCHEMA": False,
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    "SWAGGER_UI_SETTINGS": {"deepLinking": True, "validatorUrl": None},
    "POSTPROCESSING_HOOKS": [
        "api.calculators.schema.describe_each_method",
    ],
}

FLEET_EMAIL_URL = "" if FLEET_DEMO else environment.text("FLEET_EMAIL_URL")
if FLEET_EMAIL_URL:
    globals().update(environment.email_server(FLEET_EMAIL_URL))
    EMAIL_BACKEND = "fleet.platform.mail.EmailBackend"
DEFAULT_FROM_EMAIL = environment.email_sender()
EMAIL_TIMEOUT = 10

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "django": {"handlers": [], "level": "WARNING"},
        "django.request": {"level": "ERROR"},
        "waitress.queue": {"level": "ERROR"},
    },
}
