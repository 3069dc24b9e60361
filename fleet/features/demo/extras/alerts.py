"""The demo's targets and recipients. Its alerts come from the ordinary checks."""

from fleet.features.alerts.services import set_target
from fleet.features.notifications.models import Channel
from fleet.features.notifications.services import save_channel
from fleet.platform.access import Actor


def add_targets(actor: Actor) -> None:
    set_target(None, actor, alpha_t=0.95, alpha_b=0.9)
    for name, address, wishes in (
        ("Workshop", "workshop@example.org", {"timing": Channel.Timing.DIGEST}),
        ("Director", "director@example.org", {"timing": Channel.Timing.NEVER, "monthly_report": True}),
    ):
        save_channel(
            Channel(name=name, medium=Channel.Medium.EMAIL, address=address, enabled=False, **wishes), actor
        )
