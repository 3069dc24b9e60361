from fleet.features.wear.forecasting import stored
from fleet.features.wear.forecasting.learning import update_backtests, update_forecasts
from fleet.platform.background import periodic_task, wake


@periodic_task(every_s=20)
def forecast_wear() -> None:
    update_forecasts(wait=False)
    if stored.stored_stamps(stored.FORECASTS).keys() - stored.stored_stamps(stored.BACKTESTS).keys():
        wake("backtest_wear")


@periodic_task(every_s=600)
def backtest_wear() -> None:
    """Seldom, since it costs as much as many forecasts and one more measurement hardly moves it."""
    update_backtests(wait=False)
