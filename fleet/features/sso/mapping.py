"""Which role and depots a person's groups give."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from fleet.features.sso.provider import ROLES, Grant
from fleet.platform.models.names import Depot
from fleet.records.lookup import find_named


class Access(NamedTuple):
    role: str
    depots: set[Depot]  # none: the whole fleet


def find_depots(grant: Grant) -> dict[str, Depot | None]:
    return {name: find_named(Depot.objects.all(), name) for name in grant.depots or ()}


def access_for(groups: Iterable[str], mapping: Mapping[str, Grant]) -> Access | None:
    """An account has one role: the highest, and only at the depots for which that role is granted."""
    grants = [mapping[group] for group in groups if group in mapping]
    for role in ROLES:
        of_role = [grant for grant in grants if grant.role == role]
        if any(grant.depots is None for grant in of_role):
            return Access(role, set())
        if depots := {depot for grant in of_role for depot in find_depots(grant).values() if depot}:
            return Access(role, depots)
    return None
