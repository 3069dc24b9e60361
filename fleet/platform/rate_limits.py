"""Who is asking, and how often. Each server process counts for itself, in memory."""

import hashlib
import ipaddress
import math
import time
from contextlib import suppress
from datetime import timedelta

from django.conf import settings
from django.core.cache import caches
from django.http import HttpRequest


def count_request(key: str, most: int, per: timedelta) -> int:
    """Counts one use. 0 while there have been at most `most` in this period, else the time to the next."""
    length_s = per.total_seconds()
    period, gone_s = divmod(time.time(), length_s)
    counter = hashlib.sha256(f"{period} {key}".encode(errors="replace")).hexdigest()
    cache = caches["counters"]
    cache.add(counter, 0, 2 * length_s)
    return math.ceil(length_s - gone_s) if cache.incr(counter) > most else 0


def is_first_within(key: str, period: timedelta) -> bool:
    return caches["counters"].add(key, 1, period.total_seconds())


def client_address(request: HttpRequest) -> str | None:
    """Behind the proxy, the last forwarded address: the proxy wrote that one, and the client any before."""
    if settings.FLEET_BEHIND_PROXY:
        with suppress(ValueError):
            forwarded = request.headers.get("X-Forwarded-For", "").rpartition(",")[2]
            return str(ipaddress.ip_address(forwarded.strip().partition("%")[0]))
    return request.META.get("REMOTE_ADDR") or None
