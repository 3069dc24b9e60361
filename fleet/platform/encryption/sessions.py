"""A session may hold an opened password link or a login that is under way, so all of it is encrypted.

The key follows from the secret key, which signs sessions already. People can then log in while the
installation's encryption key is missing, and a rotation has no sessions to rewrite.
"""

from base64 import urlsafe_b64encode
from typing import Any

from cryptography.fernet import Fernet
from django.contrib.sessions.models import Session
from django.core.signing import JSONSerializer
from django.utils.crypto import salted_hmac


class EncryptingSerializer(JSONSerializer):
    def dumps(self, obj: Any) -> bytes:
        return _cipher().encrypt(super().dumps(obj))

    def loads(self, data: bytes) -> Any:
        """Django has checked the signature. Release 1.0.0 stored plain JSON."""
        return super().loads(data if data.startswith(b"{") else _cipher().decrypt(data))


def encrypt_stored_sessions() -> None:
    for session in Session.objects.all():
        unchanged = Session.objects.filter(pk=session.pk, session_data=session.session_data)
        unchanged.update(session_data=Session.objects.encode(session.get_decoded()))


def _cipher() -> Fernet:
    return Fernet(urlsafe_b64encode(salted_hmac("fleet.sessions", "", algorithm="sha256").digest()))
