"""The forecast as a band that leads from the last reading to the limit."""

from dataclasses import dataclass

import numpy as np

from reliability_core.forecasting.model import WearModel
from reliability_core.forecasting.paths import Floats, WearPath
from reliability_core.forecasting.predicting import Forecast

POINTS = 40


@dataclass(frozen=True)
class Band:
    """Wear at each time. The fast edge meets the limit at the lower bound, the slow edge at the upper."""

    times: Floats
    expected: Floats  # NaN once past the limit
    slow: Floats
    fast: Floats


def forecast_band(model: WearModel, path: WearPath, forecast: Forecast) -> Band | None:
    """What is left of the learned curve, stretched to each of the forecast's three lives."""
    if not forecast.residual_life or forecast.lower is None or forecast.upper is None:
        return None
    lives = (forecast.residual_life, forecast.upper, forecast.lower)
    ahead = np.unique(np.concatenate([np.linspace(0, forecast.upper, POINTS), lives]))
    used = float(model.curve.life_used(path.wear[-1]))

    def wear(life: float) -> Floats:
        share = np.minimum(ahead / max(life, 1e-9 * lives[0]), 1)
        return model.curve.wear(used + (1 - used) * share)

    expected, slow, fast = map(wear, lives)
    return Band(path.times[-1] + ahead, np.where(ahead <= lives[0], expected, np.nan), slow, fast)
