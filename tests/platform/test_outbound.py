import ssl
import subprocess
import time

import pytest

from fleet.platform import outbound


def test_a_request_arrives_under_its_host_name(remote):
    remote.answer = lambda request: (201, {"X-Seen": "yes"}, request.body)
    url = f"http://localhost:{remote.server_port}/hook?a=1"
    reply = outbound.request("POST", url, body=b"hello", headers={"X-Key": "k"}, allow_private=True)
    assert (reply.status, reply.headers["x-seen"], reply.body) == (201, "yes", b"hello")
    [seen] = remote.requests
    assert (seen.path, seen.headers["X-Key"]) == ("/hook?a=1", "k")
    assert seen.headers.get_all("Host") == [f"localhost:{remote.server_port}"]


def test_a_redirect_is_not_followed(remote):
    remote.answer = lambda request: (302, {"Location": f"{remote.url}/elsewhere"}, b"")
    assert not outbound.request("GET", remote.url, allow_private=True).ok
    assert len(remote.requests) == 1


@pytest.mark.parametrize("host", ["127.0.0.1", "localhost"])
def test_a_private_address_is_refused_by_what_it_resolves_to(remote, host):
    with pytest.raises(outbound.AddressRefused, match="private"):
        outbound.request("GET", f"http://{host}:{remote.server_port}/", allow_private=False)
    assert not remote.requests


def test_which_addresses_are_public():
    private = ["10.0.0.1", "169.254.0.1", "100.64.0.1", "0.0.0.0", "224.0.0.1", "::1", "fd00::1", "fec0::1"]
    wrapped = ["::ffff:10.0.0.1", "64:ff9b::a00:1", "2002:a00:1::"]
    assert not any(map(outbound.is_public, private + wrapped))
    assert all(map(outbound.is_public, ["93.184.216.34", "2606:2800:220:1::1", "64:ff9b::5db8:d822"]))


@pytest.mark.parametrize("url", ["", "ftp://a.test", "http://", "http://a.test:99999", "http://u:p@a.test"])
def test_a_malformed_address_is_refused(url):
    with pytest.raises(outbound.AddressRefused):
        outbound.parse_url(url)


def test_a_large_reply_is_cut_off(remote):
    remote.answer = lambda request: (200, {}, b"x" * 101)
    with pytest.raises(outbound.OutboundError, match="larger than 100"):
        outbound.request("GET", remote.url, allow_private=True, largest_bytes=100)


def test_a_trickling_reply_meets_the_deadline(remote):
    remote.answer = lambda request: (200, {}, (time.sleep(0.02) or b"x" for _ in range(500)))
    with pytest.raises(outbound.OutboundError, match=r"within 0\.3 s"):
        outbound.request("GET", remote.url, allow_private=True, timeout_s=0.3)


@pytest.mark.parametrize("secret", ["hunter2\nX: y", "hunter2é"])
def test_an_error_does_not_quote_a_header(remote, secret):
    with pytest.raises(outbound.OutboundError, match="cannot be sent") as caught:
        outbound.request("GET", remote.url, headers={"Authorization": secret}, allow_private=True)
    assert "hunter2" not in str(caught.value)


@pytest.mark.slow
@pytest.mark.parametrize("proxied", [False, True])
def test_a_companys_authority_is_trusted_once_named(new_remote, authority, proxy, settings, proxied):
    settings.FLEET_OUTBOUND_PROXY = proxy.url if proxied else ""
    remote = new_remote(authority.tls)
    with pytest.raises(outbound.OutboundError, match="not trusted"):
        outbound.request("GET", remote.url, allow_private=True)
    settings.FLEET_CA_BUNDLE = authority.bundle
    assert outbound.request("POST", remote.url, body=b"hello", allow_private=True).ok
    assert proxy.asked == [f"CONNECT localhost:{remote.server_port}"] * 2 * proxied
    with pytest.raises(outbound.OutboundError, match="for another name"):
        outbound.request("GET", remote.url.replace("localhost", "127.0.0.1"), allow_private=True)
    [seen] = remote.requests
    assert (seen.body, seen.headers["Proxy-Authorization"]) == (b"hello", None)


def test_an_expired_certificate_is_called_so(new_remote, authority, settings, tmp_path):
    settings.FLEET_CA_BUNDLE = expired = str(tmp_path / "expired.pem")
    signed = ["-in", authority.certificate, "-signkey", authority.key, "-clrext", "-days", "-1"]
    subprocess.run(["openssl", "x509", *signed, "-out", expired], check=True, capture_output=True)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(expired, authority.key)
    with pytest.raises(outbound.OutboundError, match="has expired"):
        outbound.request("GET", new_remote(tls).url, allow_private=True)


def test_only_the_configured_proxy_is_used_and_the_guards_still_hold(remote, proxy, settings, monkeypatch):
    def get(**options):
        return outbound.request("GET", f"{remote.url}/a", **{"allow_private": True} | options)

    monkeypatch.setenv("http_proxy", proxy.url)
    assert (get().ok, proxy.asked) == (True, [])
    settings.FLEET_OUTBOUND_PROXY = proxy.url
    with pytest.raises(outbound.AddressRefused, match="private"):
        get(allow_private=False)
    assert (get().ok, proxy.asked) == (True, [f"GET {remote.url}/a"])
    remote.answer = lambda request: (200, {}, (time.sleep(0.02) or b"x" for _ in range(25)))
    with pytest.raises(outbound.OutboundError, match=r"within 0\.2 s"):
        get(timeout_s=0.2)
    settings.FLEET_OUTBOUND_PROXY = proxy.url.replace("us:", "them:")
    with pytest.raises(outbound.OutboundError, match="proxy refused the login"):
        get()
    settings.FLEET_NO_PROXY = ["127.0.0.1"]
    assert (get().ok, len(proxy.asked)) == (True, 3)
