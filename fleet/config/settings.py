"""All settings, fed by the environment. docs/settings.md describes each variable."""

from datetime import timedelta
from pathlib import Path
from urllib.parse import urlsplit

import environ

from fleet.config import environment

# The demo has a folder of its own and no outside services, so it can never touch real records.
FLEET_DEMO = environment.flag("FLEET_DEMO")
FLEET_DATA_DIR = environment.data_folder(demo=FLEET_DEMO)
FLEET_TIME_ZONE = environment.time_zone()
MACHINE_TIME_ZONE = environment.machine_time_zone()  # now, because Django is about to overwrite TZ
FLEET_URL = "" if FLEET_DEMO else environment.text("FLEET_URL").rstrip("/")
FLEET_ALLOW_PRIVATE_WEBHOOKS = environment.flag("FLEET_ALLOW_PRIVATE_WEBHOOKS")
REDIS_URL = "" if FLEET_DEMO else environment.redis_url()

DATABASES = {
    "default": environment.database("" if FLEET_DEMO else environment.text("DATABASE_URL"), FLEET_DATA_DIR)
}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

DEBUG = False
SECRET_KEY = environment.text("FLEET_SECRET_KEY") or environment.secret_key(FLEET_DATA_DIR)
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]"]
ALLOWED_HOSTS += [host.strip() for host in environment.text("FLEET_ALLOWED_HOSTS").split(",") if host.strip()]
if FLEET_URL:
    ALLOWED_HOSTS.append(urlsplit(FLEET_URL).hostname or "")
    CSRF_TRUSTED_ORIGINS = [FLEET_URL]

INSTALLED_APPS = [
    "fleet",
    "django.contrib.admin.apps.SimpleAdminConfig",  # fleet.admin loads with the pages, not with each command
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.forms",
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
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "fleet.middleware.FleetMiddleware",
    "axes.middleware.AxesMiddleware",
]
ROOT_URLCONF = "fleet.config.urls"
WSGI_APPLICATION = "fleet.config.wsgi.application"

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
                "fleet.views.kit.context.page",
            ]
        },
    }
]
FORM_RENDERER = "django.forms.renderers.TemplatesSetting"
STATIC_URL = "/static/"
STATICFILES_DIRS = [] if _INSTALLED else [_PACKAGE.parent / "static"]
WHITENOISE_USE_FINDERS = True  # no collectstatic step
WHITENOISE_MAX_AGE = 600

AUTH_USER_MODEL = "fleet.User"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]  # a workshop shares one address
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_LOCKOUT_TEMPLATE = "accounts/locked.html"
AXES_ENABLE_ADMIN = False
AXES_DISABLE_ACCESS_LOG = True
LOGIN_URL = "login"
LOGIN_REDIRECT_URL = "/"
LOGOUT_REDIRECT_URL = "login"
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

LANGUAGE_CODE = "en-gb"
TIME_ZONE = "UTC"  # of storage; the fleet's own zone is in FleetSettings
USE_TZ = True

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["api.access.BearerAuthentication"],
    "DEFAULT_PERMISSION_CLASSES": ["api.access.HasPermission"],
    "DEFAULT_PARSER_CLASSES": ["api.parsers.StrictJSONParser"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_SCHEMA_CLASS": "api.schema.FleetSchema",
    "EXCEPTION_HANDLER": "api.errors.handle",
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
        "api.methods.described.describe_each_method",
    ],
}

FLEET_EMAIL_URL = "" if FLEET_DEMO else environment.text("FLEET_EMAIL_URL")
if FLEET_EMAIL_URL:
    globals().update(environ.Env.email_url_config(FLEET_EMAIL_URL))
DEFAULT_FROM_EMAIL = environment.text("FLEET_EMAIL_FROM", "fleet-reliability@localhost")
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
