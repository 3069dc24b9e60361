"""A reliability block diagram, and the chances that each of its blocks works and fails."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Annotated, Literal, NamedTuple

import numpy as np
from scipy import special

from reliability_core.catalogue import (
    PER_TIME,
    Alternatives,
    Field,
    Input,
    InputError,
    LawInput,
    Positive,
    PositiveCount,
    Probability,
    Record,
    option,
)
from reliability_core.laws import Law
from reliability_core.text import Plural, Text

MAX_BLOCKS = 5000
MAX_VOTERS = 20_000  # in all k-of-n blocks together, whose cost grows with the square

BlockType = Literal["element", "series", "parallel", "k_of_n", "standby"]
TYPE_LABELS = {
    "element": "Part",
    "series": "Series",
    "parallel": "Parallel",
    "k_of_n": "k out of n",
    "standby": "Standby",
}
STANDBY = option("type", "standby")
GIVEN_BY = Alternatives(
    "given_by",
    "Given by",
    {"reliability": "Reliability", "law": "Life distribution", "rate": "Failure rate"},
    when=option("type", "element", "standby"),
    option_when={"law": option("type", "element"), "rate": STANDBY},
)


class Block(Record):
    type: Annotated[
        BlockType,
        Input(
            "Type",
            help="In series, any one failure stops the whole, whatever the layout.",
            labels=TYPE_LABELS,
        ),
    ] = "element"
    name: Annotated[str | None, Input("Name")] = None
    count: Annotated[
        PositiveCount, Input("Copies", help="Independent copies within the enclosing block.")
    ] = 1
    reliability: Annotated[
        Probability, Input("Reliability", help="Of one unit.", when=GIVEN_BY.is_("reliability"))
    ]
    rate: Annotated[
        Positive, Input("Failure rate", PER_TIME, "Of one working unit.", when=GIVEN_BY.is_("rate"))
    ]
    law: Annotated[Law, LawInput(when=GIVEN_BY.is_("law"))]
    unit_count: Annotated[PositiveCount, Input("Units", help="The working one included.", when=STANDBY)]
    switch_reliability: Annotated[Probability, Input("Reliability of a switch-over", when=STANDBY)] = 1.0
    k: Annotated[PositiveCount, Input("How many must work", when=option("type", "k_of_n"))]
    blocks: Annotated[
        Sequence[Block],
        Field(max_length=MAX_BLOCKS),
        Input("Blocks", when=option("type", "series", "parallel", "k_of_n")),
    ]

    @property
    def size(self) -> int:
        """How many blocks it holds directly, copies included."""
        return sum(each.count for each in self.blocks or ())

    @property
    def ages(self) -> bool:
        return self.law is not None or self.rate is not None


class Chances(NamedTuple):
    """Both are computed directly, so that whichever is tiny keeps its relative accuracy."""

    works: float
    fails: float
    inner: tuple[Chances, ...] = ()


def walk(block: Block, path: str = "structure") -> Iterator[tuple[str, Block]]:
    yield path, block
    for index, inner in enumerate(block.blocks or ()):
        yield from walk(inner, f"{path}.blocks[{index}]")


def voters(structure: Block) -> int:
    return sum(block.size for _, block in walk(structure) if block.type == "k_of_n")


def check_structure(structure: Block, time: float | None) -> None:
    if structure.count != 1:
        raise InputError("structure.count", "Only a block inside a list of blocks can have copies.")
    for seen, (path, block) in enumerate(walk(structure)):
        if seen > MAX_BLOCKS:
            raise InputError(
                "structure",
                Plural("Must hold at most {count:,} blocks; use count for copies.", count=MAX_BLOCKS),
            )
        if block.ages and time is None:
            raise InputError("time", "Is required when a block has a distribution or a rate.")
        if block.type == "k_of_n" and block.k > block.size:
            raise InputError(
                f"{path}.k", Text("Must be at most the number of blocks, {size}.", size=block.size)
            )
        if block.type == "standby" and block.reliability == 0:
            raise InputError(f"{path}.reliability", "Must be greater than 0 for a standby unit.")
    if voters(structure) > MAX_VOTERS:
        raise InputError(
            "structure",
            Plural("Its k-out-of-n blocks must hold at most {count:,} parts in all.", count=MAX_VOTERS),
        )


def log_chance(chance: float, complement: float) -> float:
    return np.log1p(-complement) if complement < 0.5 else np.log(chance)


def evaluate(block: Block, time: float) -> Chances:
    """For a single copy of the block."""
    if block.type == "standby":
        return _standby(block, time)
    if block.law is not None:
        return Chances(block.law.reliability(time), block.law.failure_probability(time))
    if block.type == "element":
        return Chances(block.reliability, 1 - block.reliability)
    inner = tuple(evaluate(each, time) for each in block.blocks)
    copies = [
        (each.count, chances.works, chances.fails) for each, chances in zip(block.blocks, inner, strict=True)
    ]
    if block.type == "series":
        log_works = sum(count * log_chance(works, fails) for count, works, fails in copies)
        return Chances(np.exp(log_works), 0.0 - np.expm1(log_works), inner)
    if block.type == "parallel":
        log_fails = sum(count * log_chance(fails, works) for count, works, fails in copies)
        return Chances(0.0 - np.expm1(log_fails), np.exp(log_fails), inner)
    working = np.ones(1)
    for count, works, fails in copies:
        working = np.convolve(working, _working_copies(count, works, fails))
    enough, too_few = working[block.k :].sum(), working[: block.k].sum()
    return Chances(enough / (enough + too_few), too_few / (enough + too_few), inner)


def _working_copies(count: int, works: float, fails: float) -> np.ndarray:
    """The binomial chances that 0..count copies work."""
    up = np.arange(count + 1)
    log_ways = special.gammaln(count + 1) - special.gammaln(up + 1) - special.gammaln(count - up + 1)
    return np.exp(log_ways + special.xlogy(up, works) + special.xlogy(count - up, fails))


def _standby(block: Block, time: float) -> Chances:
    # Failures with a good and with a bad switch-over are independent Poisson streams: the group lasts
    # while there is none of the second kind and fewer than n of the first.
    expected = -math.log(block.reliability) if block.rate is None else block.rate * time
    switched, unswitched = expected * block.switch_reliability, expected * (1 - block.switch_reliability)
    no_bad_switch = math.exp(-unswitched)
    return Chances(
        no_bad_switch * special.gammaincc(block.unit_count, switched),
        min(1.0, no_bad_switch * special.gammainc(block.unit_count, switched) - math.expm1(-unswitched)),
    )
