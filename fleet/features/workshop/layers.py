"""The stored rows of the release board."""

from fleet.results.layers import _flags, _ids, _layer, _numbers

# One page. A row for each stretch [start, end) that a vehicle's dates put it at one depot; `begun` unless it
# lacks both a commissioning date and a record. The rest holds until its results expire: the state that its
# open records give it, the stage of the job that sets that state, and the start of the earliest.
# No meter reading changes a row, so a process seldom has to read the page again.
BOARD = _layer(
    "board",
    *_ids("model", "depot"),
    *_numbers("start", "end", "since"),
    *_flags("begun"),
    ("state", "i1"),
    ("stage", "i1"),
)
