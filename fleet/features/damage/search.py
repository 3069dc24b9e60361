from django.utils.translation import gettext_lazy as _

from fleet.features.damage.models import DamageRule
from fleet.features.search.names import named_hits
from fleet.features.search.sources import SOURCES, Source

SOURCES.add(
    "damage_rules",
    Source(_("Damage rules"), lambda _actor, text: named_hits(DamageRule, text, "damage-rule")),
    order=46,
)
