"""What the commands and the servers tell the operator about the secrets and their key."""

import sys

from django.conf import settings
from django.db import DatabaseError, connection

from fleet.platform.encryption import MissingKey, keys, traces
from fleet.platform.encryption.cipher import check_key
from fleet.platform.encryption.rotation import lost_secrets


def finish_encrypting() -> None:
    """After the migration that encrypts has committed. It writes to standard error, as the upgrade does."""
    if connection.in_atomic_block or not traces.are_left():
        return
    _warn(
        f"The secrets of feeds and webhooks are now encrypted, with a key in {keys.source()}. "
        "No backup holds that key: keep a copy, and give it to every process of this installation.\n"
        "Warning: older backups and database dumps still hold the secrets in clear text, and so does any "
        f"that an upgrade saved in {settings.FLEET_DATA_DIR / 'backups'}. "
        "Take a new backup, and delete the old ones when you no longer need them."
    )
    try:
        traces.remove()
    except DatabaseError as error:
        _warn(f"Warning: clear text is left in the database's free space ({error}). Each start tries again.")


def warn_of_missing_key() -> None:
    """At the start of a server or worker, which goes on: all else works without the key."""
    try:
        check_key()
    except MissingKey as error:
        _warn(
            f"Warning: {error} This process can neither read nor store secrets. Give it the key that the "
            "installation's other processes have. If no copy is left, run: rotate_key --key-is-lost"
        )
    else:
        if text := lost_secrets_text():
            _warn(text)


def lost_secrets_text() -> str:
    if not (lost := lost_secrets()):
        return ""
    names = " and ".join(sorted({each.key_name for each in lost}))
    lines = [f"These secrets cannot be read without the encryption key {names}:"]
    lines += [f"  {each.text}" for each in lost]
    return "\n".join([*lines, f"Add that key to {keys.source()}, or enter them again."])


def _warn(text: str) -> None:
    print(text, file=sys.stderr, flush=True)
