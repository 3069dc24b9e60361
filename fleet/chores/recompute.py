from fleet.analysis.rebuild.draining import take_turn
from fleet.background import chore


@chore(every_s=5)
def recompute() -> None:
    take_turn()
