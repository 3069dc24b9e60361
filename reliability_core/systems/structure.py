"""Reliability of an assembly of parts in series, in parallel or in reserve."""

import math
from typing import Annotated, Any

import numpy as np

from reliability_core.catalogue import (
    TIME,
    Axis,
    BlockDiagram,
    Caveat,
    Chart,
    DiagramBlock,
    Example,
    FloatArray,
    Given,
    Input,
    InputError,
    OpenProbability,
    Output,
    Positive,
    Result,
    Series,
    method,
    number,
    percent,
)
from reliability_core.systems.blocks import (
    TYPE_LABELS,
    Block,
    Chances,
    check_structure,
    evaluate,
    log_chance,
    voters,
    walk,
)
from reliability_core.text import Plural, Text, Verbatim, sentences

MAX_PARTS_IN_A_CURVE = 300  # each point of the curve evaluates the whole structure


class SystemReliability(Result):
    reliability: Annotated[float, Output("Reliability")]
    failure_probability: Annotated[float, Output("Failure probability")]
    block_reliabilities: Annotated[
        FloatArray | None, Output("Reliability of each top block", help="For a single copy.")
    ] = None
    copies_exact: Annotated[float | None, Output("Copies for the target, unrounded")] = None
    copies_needed: Annotated[int | None, Output("Copies needed in parallel")] = None
    reliability_with_copies: Annotated[float | None, Output("Reliability with those copies")] = None
    chances: Chances


def _copies(chances: Chances, target: float) -> dict[str, Any]:
    if chances.fails == 1:
        raise InputError(
            "target_reliability", "The structure is certain to fail, so no copies reach a target."
        )
    log_fails = log_chance(chances.fails, chances.works)
    exact = math.log1p(-target) / log_fails
    needed = max(1, math.ceil(exact - 1e-9))
    return {
        "copies_exact": exact,
        "copies_needed": needed,
        "reliability_with_copies": -math.expm1(needed * log_fails),
    }


def _diagram(block: Block, chances: Chances) -> DiagramBlock:
    notes = {
        "k_of_n": Text("{needed} of {total}", needed=block.k, total=block.size),
        "standby": Plural("{count} units, one working", count=block.unit_count or 0),
    }
    inner = [_diagram(*pair) for pair in zip(block.blocks or (), chances.inner, strict=True)]
    label = Verbatim(block.name) if block.name else TYPE_LABELS[block.type]
    return DiagramBlock(block.type, label, chances.works, inner, block.count, notes.get(block.type, ""))


def _words(given: Given, result: SystemReliability) -> str:
    share = percent(result.reliability)
    words = [
        Text("The assembly works with probability {share}.", share=share)
        if given.time is None
        else Text(
            "The assembly works up to {time} with probability {share}.", time=number(given.time), share=share
        )
    ]
    if given.structure.type == "series" and len(blocks := given.structure.blocks) > 1:
        logs = [
            block.count * log_chance(each.works, each.fails)
            for block, each in zip(blocks, result.chances.inner, strict=True)
        ]
        if min(logs) < max(logs):
            weakest = logs.index(min(logs))
            name = blocks[weakest].name
            words.append(
                Text("Its weakest link is {name}.", name=name)
                if name
                else Text("Its weakest link is block {number}.", number=weakest + 1)
            )
    if result.copies_needed == 1:
        words.append(
            Text(
                "That meets the target of {target_reliability}.",
                target_reliability=percent(given.target_reliability),
            )
        )
    elif result.copies_needed:
        words.append(
            Text(
                "It takes {copies_needed:,} in parallel to reach {target_reliability}.",
                copies_needed=result.copies_needed,
                target_reliability=percent(given.target_reliability),
            )
        )
    return sentences(*words)


def _charts(given: Given, result: SystemReliability) -> list[Chart | BlockDiagram]:
    charts: list[Chart | BlockDiagram] = [
        BlockDiagram("Block diagram", _diagram(given.structure, result.chances))
    ]
    parts = [block for _, block in walk(given.structure) if not block.blocks]
    # A reliability given as a number holds for one time only, and says nothing of any other.
    if all(part.ages for part in parts) and len(parts) + voters(given.structure) <= MAX_PARTS_IN_A_CURVE:
        grid = np.linspace(0, 3 * given.time, 61)
        series = [
            Series("line", "Assembly", grid, [evaluate(given.structure, time).works for time in grid]),
            Series("points", "Time asked", [given.time], [result.reliability]),
        ]
        charts.append(Chart("Reliability over time", Axis("Operating time"), Axis("Reliability"), series))
    return charts


@method(
    title="System reliability",
    question="How reliable is an assembly of parts in series, in parallel or in reserve?",
    examples=[
        Example(
            "Air brakes with two circuits",
            {
                "structure": {
                    "type": "series",
                    "name": "Air brakes",
                    "blocks": [
                        {"name": "Compressor", "reliability": 0.985},
                        {"name": "Foot valve", "reliability": 0.997},
                        {
                            "type": "parallel",
                            "name": "Circuits",
                            "blocks": [
                                {"name": "Front", "reliability": 0.96},
                                {"name": "Rear", "reliability": 0.94},
                            ],
                        },
                    ],
                }
            },
        ),
        Example(
            "A cooling system over 2,000 hours",
            {
                "structure": {
                    "type": "series",
                    "name": "Cooling",
                    "blocks": [
                        {"name": "Radiator", "law": "weibull", "shape": 2.2, "scale": 14000},
                        {
                            "type": "k_of_n",
                            "name": "Fans",
                            "k": 2,
                            "blocks": [{"name": "Fan", "law": "exponential", "mean": 16000, "count": 3}],
                        },
                        {
                            "type": "standby",
                            "name": "Pumps",
                            "unit_count": 2,
                            "rate": 0.0001,
                            "switch_reliability": 0.98,
                        },
                    ],
                },
                "time": 2000,
                "target_reliability": 0.99,
            },
        ),
    ],
    words=_words,
    charts=_charts,
)
def system_reliability(
    *,
    structure: Annotated[Block, Input("Structure", help="Blocks nest freely. A part may appear only once.")],
    time: Annotated[
        Positive | None, Input("Operating time", TIME, "Needed if a block has a distribution or a rate.")
    ] = None,
    target_reliability: Annotated[
        OpenProbability | None,
        Input("Target reliability", help="To find how many copies of the whole reach it."),
    ] = None,
) -> SystemReliability:
    """Reliability R, and Q = 1 - R, of nested blocks that fail independently and are not repaired.

        series:    R = product of R_i           k_of_n:   R = P(at least k blocks work)
        parallel:  Q = product of Q_i           standby:  R = exp(-a) sum over i < n of (s a)^i / i!
        copies_exact = ln(1 - target) / ln Q

    The n standby units are alike, exponential and do not fail while waiting; a = rate * time, or -ln of a
    unit's reliability, and s is the reliability of each switch-over. A structure holds up to 5,000 blocks,
    and up to 20,000 parts, copies included, in its k-out-of-n blocks.

    Units: any one unit of operating time.

    Source: Grabar 1999, eq. 3.1, 3.4 and problem 3.1; Bazhenov 2006, eq. 5.1, 5.2. The rest is standard.

    >>> pair = {"type": "parallel", "blocks": [{"reliability": 0.8, "count": 2}]}
    >>> round(system_reliability(structure=pair).reliability, 6)
    0.96
    """
    check_structure(structure, time)
    chances = evaluate(structure, time or 0.0)
    redundant = any(block.type in ("parallel", "k_of_n", "standby") for _, block in walk(structure))
    common_cause = Caveat(
        "common_cause", "Failures are taken as independent; a shared cause defeats redundancy."
    )
    return SystemReliability(
        reliability=chances.works,
        failure_probability=chances.fails,
        block_reliabilities=np.array([each.works for each in chances.inner]) if chances.inner else None,
        chances=chances,
        caveats=(common_cause,) if redundant or target_reliability else (),
        **({} if target_reliability is None else _copies(chances, target_reliability)),
    )
