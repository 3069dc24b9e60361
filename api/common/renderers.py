from typing import Any

from rest_framework.renderers import JSONRenderer

from fleet.results.freshness import results_are_missing


class FigureRenderer(JSONRenderer):
    """A selector sees only the results, so until they are rebuilt it takes the fleet for empty."""

    def render(self, data: Any, *args: Any, **kwargs: Any) -> bytes:
        if isinstance(data, dict) and data.get("stale"):
            sentence = "The figures are being worked out."
            truth = {"reason": sentence, "missing": [sentence]}
            if (given := [key for key in truth if data.get(key)]) and results_are_missing():
                data = data | {key: truth[key] for key in given}
        return bytes(super().render(data, *args, **kwargs))
