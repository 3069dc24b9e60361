"""All outbound HTTP: no redirects, only the configured proxy, one deadline, a limit on the reply's size."""

import ipaddress
import socket
import ssl
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from typing import Any

import httpx
from django.conf import settings
from django.utils.translation import gettext as _

TIMEOUT_S = 15.0
CONNECT_TIMEOUT_S = 5.0
LARGEST_REPLY_BYTES = 2**20
_CARRY_IPV4 = (ipaddress.ip_network("64:ff9b::/96"), ipaddress.ip_network("::/96"))


class OutboundError(Exception):
    """There is no usable reply. The message suits a page or a log: it holds no path, header or body."""


class AddressRefused(OutboundError):
    """The address is malformed or not allowed, so trying again will not help."""


@dataclass(frozen=True)
class Reply:
    status: int
    headers: Mapping[str, str]  # names in any case
    body: bytes

    @property
    def ok(self) -> bool:
        return 200 <= self.status < 300


def request(
    method: str,
    url: str,
    *,
    allow_private: bool,
    headers: Mapping[str, str] | None = None,
    body: bytes | None = None,
    timeout_s: float = TIMEOUT_S,
    largest_bytes: int = LARGEST_REPLY_BYTES,
) -> Reply:
    """Returns a reply of any status, a redirect too. Raises `OutboundError` if there is none."""
    target = parse_url(url)
    if proxy := _proxy_for(target):
        if not allow_private:
            _check_before_proxy(target)
        *others, last = [target.host]  # a proxy's rules go by name
    else:
        *others, last = _addresses(target, allow_private=allow_private)
    sent = httpx.Headers({"User-Agent": "fleet-reliability", "Accept-Encoding": "identity"})
    timeout = httpx.Timeout(timeout_s, connect=min(timeout_s, CONNECT_TIMEOUT_S))
    with (
        _deadline(timeout_s) as watch,
        httpx.Client(
            verify=_tls(settings.FLEET_CA_BUNDLE), proxy=proxy, trust_env=False, timeout=timeout
        ) as client,
    ):

        def send(address: str) -> Reply:
            # To the address that was checked, since a second look-up could give another.
            pinned = target.copy_with(host=address)
            extensions = {"trace": watch, **({} if proxy else {"sni_hostname": target.raw_host.decode()})}
            with client.stream(method, pinned, headers=sent, content=body, extensions=extensions) as response:
                if proxy and response.status_code == 407:
                    raise httpx.ProxyError("407")
                return Reply(response.status_code, response.headers, _read(response, largest_bytes))

        try:
            sent.update({**(headers or {}), "Host": target.netloc.decode()})
            for address in others:
                with suppress(httpx.ConnectError, httpx.ConnectTimeout):
                    return send(address)
            return send(last)
        except (httpx.HTTPError, httpx.InvalidURL, UnicodeError) as error:
            raise OutboundError(_explain(error, proxied=bool(proxy)) % {"host": target.host}) from None


def parse_url(url: str) -> httpx.URL:
    """Checks the form of an address, without a look-up."""
    try:
        target = httpx.URL(url)
        usable = target.scheme in ("http", "https") and target.host and 0 < (target.port or 1) < 2**16
    except (httpx.InvalidURL, ValueError):
        usable = False
    if not usable:
        raise AddressRefused(_("Give a full address that starts with https:// or http://."))
    if target.userinfo:
        raise AddressRefused(_("Leave the user name and password out of the address."))
    return target


def is_public(address: str) -> bool:
    ip = ipaddress.ip_address(address)
    if isinstance(ip, ipaddress.IPv6Address):
        if ip.is_site_local:
            return False
        if any(ip in network for network in _CARRY_IPV4):
            ip = ipaddress.IPv4Address(int(ip) % 2**32)
        else:
            ip = ip.ipv4_mapped or ip.sixtofour or ip
    return ip.is_global and not ip.is_multicast and not ip.is_reserved


def _proxy_for(target: httpx.URL) -> httpx.Proxy | None:
    url = settings.FLEET_OUTBOUND_PROXY
    if not url or any(f".{target.host}".endswith(f".{host}") for host in settings.FLEET_NO_PROXY):
        return None
    secure = httpx.URL(url).scheme == "https"
    return httpx.Proxy(url, ssl_context=_tls(settings.FLEET_CA_BUNDLE) if secure else None)


def _check_before_proxy(target: httpx.URL) -> None:
    try:
        _addresses(target, allow_private=False)
    except AddressRefused:
        raise
    except OutboundError as error:  # on many networks only the proxy can look names up
        raise AddressRefused(f"{error} {_('The proxy might find a private address for it.')}") from None


def _addresses(target: httpx.URL, *, allow_private: bool) -> list[str]:
    try:
        found = socket.getaddrinfo(target.raw_host.decode(), None, type=socket.SOCK_STREAM)
    except (OSError, UnicodeError):
        raise OutboundError(_("The name %(host)s was not found.") % {"host": target.host}) from None
    addresses = list(dict.fromkeys(str(entry[4][0]) for entry in found))
    if not allow_private and not all(map(is_public, addresses)):
        raise AddressRefused(_("%(host)s is a private address.") % {"host": target.host})
    return addresses


def _read(response: httpx.Response, largest_bytes: int) -> bytes:
    body = bytearray()
    for chunk in response.iter_raw():  # raw, since a small compressed body can unpack to any size
        body += chunk
        if len(body) > largest_bytes:
            raise OutboundError(_("The reply is larger than %(limit)d bytes.") % {"limit": largest_bytes})
    return bytes(body)


@contextmanager
def _deadline(seconds: float) -> Iterator[Callable[[str, dict[str, Any]], None]]:
    """Cuts the connection when time is up. A timeout per read would let a reply trickle in for ever."""
    expired = threading.Event()
    connections: list[socket.socket] = []

    def cut() -> None:
        expired.set()
        for connection in connections:
            with suppress(OSError):
                connection.shutdown(socket.SHUT_RDWR)

    def watch(event: str, info: dict[str, Any]) -> None:
        if event == "connection.connect_tcp.complete":
            connections.append(cleanup.enter_context(info["return_value"].get_extra_info("socket").dup()))
            if expired.is_set():
                cut()

    timer = threading.Timer(seconds, cut)
    timer.daemon = True
    with ExitStack() as cleanup:
        timer.start()
        cleanup.callback(timer.cancel)
        try:
            yield watch
        except OutboundError:
            if not expired.is_set():
                raise
    if expired.is_set():
        raise OutboundError(_("There was no complete reply within %(seconds)g s.") % {"seconds": seconds})


def _explain(error: Exception, *, proxied: bool) -> str:
    """In our own words, because the library's may quote a header."""
    if isinstance(error, httpx.ProxyError):
        if str(error).startswith("407"):
            return _("The proxy refused the login. Check FLEET_OUTBOUND_PROXY.")
        return _("The proxy would not connect to %(host)s.")
    if isinstance(error, httpx.TimeoutException):
        return _("%(host)s did not answer in time.")
    if isinstance(error, httpx.ConnectError):
        if "mismatch" in str(error):
            return _("The certificate of %(host)s is for another name. Check the address.")
        if "has expired" in str(error):
            return _("The certificate of %(host)s has expired.")
        if "CERTIFICATE" in str(error):
            return _("The certificate of %(host)s is not trusted. FLEET_CA_BUNDLE can name its authority.")
        if proxied:
            return _("No connection to %(host)s could be made through the proxy.")
        return _("No connection to %(host)s could be made.")
    if isinstance(error, httpx.LocalProtocolError | UnicodeError):
        return _("A header for %(host)s holds a character that cannot be sent.")
    return _("%(host)s broke off, or did not answer in HTTP.")


@cache
def _tls(ca_bundle: str) -> ssl.SSLContext:
    context = httpx.create_ssl_context()
    if ca_bundle:
        context.load_verify_locations(ca_bundle)
    return context
