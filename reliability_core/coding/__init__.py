"""Codes the text of a job into system, component, position and action, with a confidence.

    coder = Coder(systems=fleet_systems, components=fleet_components)  # unaided
    coder = Coder.learn([Example("c/o alt", "ELEC")], components=fleet_components)
    coder.code("L/H boom cyl leaking")  # or code_many(texts)
    Coder.from_bytes(coder.to_bytes())  # for another process, without training again

The thing worked on decides the system, not where it sits. The vocabulary is in English, Ukrainian and
Russian; examples may be in any language. Only the first `MAX_CHARACTERS` of a text are read.
"""

from reliability_core.coding.clauses import ACTIONS
from reliability_core.coding.coder import Coder, Coding, Example, group_key
from reliability_core.coding.reading import CONFIDENT
from reliability_core.coding.spelling import MAX_CHARACTERS
from reliability_core.coding.systems import SYSTEMS

__all__ = ["ACTIONS", "CONFIDENT", "MAX_CHARACTERS", "SYSTEMS", "Coder", "Coding", "Example", "group_key"]
