"""The `fleet-reliability` command."""

import os
import sys

from django.core.exceptions import ImproperlyConfigured
from django.core.management import execute_from_command_line


def main() -> None:
    os.environ["DJANGO_SETTINGS_MODULE"] = "fleet.config.settings"
    # The settings choose the database, so they must hear of the demo before the command is parsed.
    if sys.argv[1:2] == ["serve"] and "--demo" in sys.argv:
        os.environ["FLEET_DEMO"] = "1"
    try:
        execute_from_command_line(sys.argv)
        sys.stdout.flush()
    except BrokenPipeError:  # its reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or the flush at exit fails again
        sys.exit(0 if sys.argv[1:2] == ["export_records"] else 1)  # any other may have left work undone
    except ImproperlyConfigured as error:
        sys.exit(f"Cannot start: {error}")
