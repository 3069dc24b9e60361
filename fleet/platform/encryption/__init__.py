"""Secrets at rest. The database holds their ciphertext and the name of the key; the key lies outside it."""

from fleet.platform.encryption.cipher import decrypt, encrypt
from fleet.platform.encryption.keys import MissingKey
from fleet.platform.encryption.places import SECRET_PLACES, SecretPlace

__all__ = ["SECRET_PLACES", "MissingKey", "SecretPlace", "decrypt", "encrypt"]
