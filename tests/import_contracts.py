"""Contracts for `lint-imports` that follow the code, so that a new feature is listed only once."""

from graphlib import CycleError, TopologicalSorter

from importlinter import Contract, ContractCheck, output
from importlinter.contracts.layers import LayersContract

from fleet.config.features import FEATURES


class FeatureOrder(LayersContract):
    def __init__(self, name, session_options, contract_options):
        layers = [feature.rpartition(".")[2] for feature in reversed(FEATURES)]
        options = {"containers": ["fleet.features"], "layers": layers, "exhaustive": "true"}
        super().__init__(name, session_options, options)


class NoCircles(Contract):
    """Among single modules. The graph holds the imports inside functions and for type checking too."""

    def check(self, graph, verbose):
        imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
        try:
            TopologicalSorter(imports).prepare()
        except CycleError as error:
            return ContractCheck(kept=False, metadata={"circle": error.args[1]})
        return ContractCheck(kept=True)

    def render_broken_contract(self, check):
        output.print_error(" <- ".join(check.metadata["circle"]))
