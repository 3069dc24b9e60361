"""Reads settings from the environment. A wrong value stops the start and says how to mend it."""

import os
import re
import secrets
import sqlite3
import ssl
import tempfile
from contextlib import suppress
from email.utils import parseaddr
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit
from zoneinfo import ZoneInfo, available_timezones

import environ
from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.http.request import split_domain_port
from tzlocal import get_localzone_name

SQLITE_WAIT_S = 120
SHORTEST_KEY = 50
_DEFAULT_PORTS = {"http": 80, "https": 443}
_MAIL_PORTS = {"smtp": 25, "smtp+tls": 587, "smtp+ssl": 465}


def load_settings() -> None:
    """For gunicorn and Celery, which would bury the remedy for a wrong value in a trace."""
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fleet.config.settings")
    try:
        settings.INSTALLED_APPS  # noqa: B018 (the first use reads them all)
    except ImproperlyConfigured as error:
        raise SystemExit(f"Cannot start: {error}") from error


def text(name: str, default: str = "") -> str:
    """The variable, or the contents of the file that NAME_FILE names (for container secrets)."""
    if path := os.environ.get(f"{name}_FILE"):
        try:
            return Path(path).read_text().strip()
        except (OSError, UnicodeError) as error:
            raise ImproperlyConfigured(f"{name}_FILE cannot be read: {error}.") from error
    return os.environ.get(name, "").strip() or default


def flag(name: str) -> bool:
    value = text(name, "no").lower()
    if value not in {"1", "true", "yes", "on", "0", "false", "no", "off"}:
        raise ImproperlyConfigured(f"{name} is {value!r}. Set it to yes or no.")
    return value in {"1", "true", "yes", "on"}


def positive_integer(name: str, default: int) -> int:
    if not (value := text(name)):
        return default
    if not value.isdecimal() or int(value) < 1:
        raise ImproperlyConfigured(f"{name} is {value!r}. Set it to a whole number above 0.")
    return int(value)


def retention_days(name: str) -> int:
    """0 is for ever. A row of nines means much the same, and must still give a date."""
    return min(positive_integer(name, 0), 100_000)


def time_zone() -> str:
    name = text("FLEET_TIME_ZONE")
    if name and name not in available_timezones():
        raise ImproperlyConfigured(f"FLEET_TIME_ZONE is {name!r}. Use a zone name such as Europe/Kyiv.")
    return name


def machine_time_zone() -> str:
    try:
        name = get_localzone_name()
        ZoneInfo(name)
    except (LookupError, ValueError, TypeError, OSError):
        return "UTC"
    return name


def public_url() -> str:
    """Spelt as a browser spells an origin, or every form would be refused as another site's."""
    if not (url := text("FLEET_URL")):
        return ""
    with suppress(ValueError):
        parts = urlsplit(url)
        host = split_domain_port(parts.netloc)[0]
        if parts.scheme in _DEFAULT_PORTS and host and not (parts.path.strip("/") or parts.query):
            port = "" if parts.port in (None, _DEFAULT_PORTS[parts.scheme]) else f":{parts.port}"
            return f"{parts.scheme}://{host}{port}"
    raise ImproperlyConfigured("FLEET_URL must look like https://fleet.example.org, with no path after it.")


def allowed_hosts() -> list[str]:
    hosts = text("FLEET_ALLOWED_HOSTS").lower().replace(",", " ").split()
    for host in hosts:
        if host != "*" and split_domain_port(host) != (host, ""):
            raise ImproperlyConfigured(
                f"FLEET_ALLOWED_HOSTS holds {host!r}. List names or addresses, without http:// or a port."
            )
    return hosts


def email_server(url: str) -> dict[str, Any]:
    with suppress(ValueError):
        parts = urlsplit(url)
        if parts.scheme in _MAIL_PORTS and parts.hostname:
            return {
                **environ.Env.email_url_config(url),
                "EMAIL_PORT": parts.port or _MAIL_PORTS[parts.scheme],
            }
    raise ImproperlyConfigured(
        "FLEET_EMAIL_URL must look like smtp+tls://user:password@host:587 (or smtp+ssl://, or smtp://)."
    )


def email_sender() -> str:
    sender = text("FLEET_EMAIL_FROM", "fleet-reliability@localhost")
    if "@" not in parseaddr(sender)[1] or not sender.isprintable():
        raise ImproperlyConfigured(f"FLEET_EMAIL_FROM is {sender!r}. Set it to an e-mail address.")
    return sender


def redis_url() -> str:
    url = text("REDIS_URL")
    if url and not url.startswith(("redis://", "rediss://")):
        raise ImproperlyConfigured("REDIS_URL must look like redis://host:6379/0.")
    return url


def outbound_proxy() -> str:
    if not (url := text("FLEET_OUTBOUND_PROXY")):
        return ""
    with suppress(ValueError):
        parts = urlsplit(url)
        if (
            parts.scheme in _DEFAULT_PORTS
            and parts.hostname
            and parts.port != 0
            and not parts.path.strip("/")
        ):
            return url
    raise ImproperlyConfigured("FLEET_OUTBOUND_PROXY must look like http://user:password@host:3128.")


def direct_hosts() -> list[str]:
    hosts = [host.lstrip("*.") for host in text("FLEET_NO_PROXY").lower().replace(",", " ").split()]
    if any(not host or "/" in host or host.count(":") == 1 for host in hosts):
        raise ImproperlyConfigured("FLEET_NO_PROXY must list names or addresses, without a port or a range.")
    return [host.strip("[]") for host in hosts]


def ca_bundle() -> str:
    if not (path := text("FLEET_CA_BUNDLE")):
        return ""
    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_verify_locations(path)
    except OSError as error:
        raise ImproperlyConfigured(
            f"FLEET_CA_BUNDLE cannot be read: {error}. Set it to the path of a PEM file of certificates."
        ) from error
    return str(Path(path).resolve())


def data_folder(*, demo: bool) -> Path:
    home = Path(text("XDG_DATA_HOME") or Path.home() / ".local" / "share")
    folder = Path(text("FLEET_DATA_DIR") or home / "fleet-reliability").expanduser().resolve()
    if demo:
        folder /= "demo"
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise ImproperlyConfigured(f"{error}. Set FLEET_DATA_DIR to a folder you can write to.") from error
    return folder


def secret_key(folder: Path) -> str:
    given = text("FLEET_SECRET_KEY")
    key = given or _stored_key(folder)
    if len(key) < SHORTEST_KEY or len(set(key)) < 5:
        raise ImproperlyConfigured(
            f"FLEET_SECRET_KEY is too easy to guess. Unset it, or use {SHORTEST_KEY} random characters."
            if given
            else f"{folder / 'secret_key'} is damaged. Delete it; everyone then logs in again."
        )
    return key


def _stored_key(folder: Path) -> str:
    """The installation's own key, made at the first start."""
    path = folder / "secret_key"
    try:
        if not path.exists():
            with tempfile.NamedTemporaryFile("w", dir=folder, delete=False) as draft:
                draft.write(secrets.token_urlsafe(64))
            try:
                os.link(draft.name, path)  # atomic: processes that start together agree on one key
            except FileExistsError:
                pass
            finally:
                os.unlink(draft.name)
        return path.read_text().strip()
    except OSError as error:
        raise ImproperlyConfigured(f"{error}. Set FLEET_DATA_DIR to a folder you can write to.") from error


def encryption_key() -> tuple[str, str]:
    """The keys that are given, and the path of their file if they come from one."""
    keys, path = text("FLEET_ENCRYPTION_KEY"), os.environ.get("FLEET_ENCRYPTION_KEY_FILE", "")
    if (keys or path) and not re.fullmatch(r"([\w+/-]{43}=[\s,]*)+", keys, re.ASCII):
        raise ImproperlyConfigured(
            f"FLEET_ENCRYPTION_KEY{'_FILE' if path else ''} must hold one or more keys of 44 characters, "
            "such as `openssl rand -base64 32` makes."
        )
    return keys, path and str(Path(path).absolute())


def database(url: str, folder: Path) -> dict[str, Any]:
    if not url:
        return _sqlite(folder / "fleet.sqlite3")
    if not url.startswith(("postgres://", "postgresql://", "sqlite:///")):
        raise ImproperlyConfigured("DATABASE_URL must look like postgresql://user:password@host/name.")
    try:
        config = environ.Env.db_url_config(url)
    except ValueError as error:
        raise ImproperlyConfigured(f"DATABASE_URL cannot be read: {error}.") from error
    if url.startswith("sqlite"):
        return _sqlite(config["NAME"])
    options = {"connect_timeout": 3, **config.get("OPTIONS", {})}
    return {**config, "OPTIONS": options, "CONN_MAX_AGE": 600, "CONN_HEALTH_CHECKS": True}


def _sqlite(path: Path | str) -> dict[str, Any]:
    if sqlite3.sqlite_version_info < (3, 35):  # for RETURNING
        raise ImproperlyConfigured(
            f"This Python has SQLite {sqlite3.sqlite_version}, and 3.35 or later is needed. "
            "Use a newer Python or system, or set DATABASE_URL to PostgreSQL."
        )
    return {
        "ENGINE": "django.db.backends.sqlite3",
        "NAME": path,
        "CONN_MAX_AGE": 600,
        "OPTIONS": {
            # Writers queue for the lock at BEGIN instead of failing halfway; readers never wait.
            "transaction_mode": "IMMEDIATE",
            "timeout": SQLITE_WAIT_S,
            "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; PRAGMA cache_size=-65536",
        },
    }


def file_storage(url: str, folder: Path) -> dict[str, Any]:
    """Where attachments are kept. The endpoint and keys are always ours, so boto3 looks for no others."""
    if not url:
        options = {
            "location": folder / "attachments",
            "allow_overwrite": True,
            "file_permissions_mode": 0o600,
        }
        return {"BACKEND": "django.core.files.storage.FileSystemStorage", "OPTIONS": options}
    parts = re.fullmatch(r"(https?://[^/@?#\s]+)/([\w.-]+)((?:/[\w.-]+)*)/?", url)
    if not parts:
        raise ImproperlyConfigured(
            "FLEET_S3_URL must look like https://s3.example.org/bucket or https://s3.example.org/bucket/folder."
        )
    access_key, secret = text("FLEET_S3_ACCESS_KEY"), text("FLEET_S3_SECRET_KEY")
    if not (access_key and secret):
        raise ImproperlyConfigured("FLEET_S3_URL needs FLEET_S3_ACCESS_KEY and FLEET_S3_SECRET_KEY.")
    from botocore.config import Config

    client = Config(
        connect_timeout=3,
        read_timeout=15,
        retries={"mode": "standard", "total_max_attempts": 2},
        s3={"addressing_style": "path"},
        defaults_mode="legacy",  # "auto" would ask the machine's metadata service
        request_checksum_calculation="when_required",  # not every S3 server knows the newer checksums
        response_checksum_validation="when_required",
    )
    return {
        "BACKEND": "storages.backends.s3.S3Storage",
        "OPTIONS": {
            "endpoint_url": parts[1],
            "bucket_name": parts[2],
            "location": parts[3].strip("/"),
            "region_name": text("FLEET_S3_REGION", "us-east-1"),
            "access_key": access_key,
            "secret_key": secret,
            "security_token": None,
            "session_profile": None,
            "client_config": client,
        },
    }
