"""Any of the forecaster's models as a broker's price model. It sees past mean prices alone."""

from agent.broker.parts.price.naive import settled_prices
from agent.broker.parts.price.warm_up import ready_device
from forecaster.models import History, create_model
from strategies import MarketView, PriceLevels
from strategies.units import DAY


class SeriesModel:
    def __init__(self, name: str, seed: int, device: str) -> None:
        self._model = create_model(name, seed, ready_device(device))

    def train(self, view: MarketView) -> None:
        if (view.timeslot + 1 - view.game.first_timeslot) % DAY == 0:
            self._model.fit(_history(view))

    def forecast(self, view: MarketView) -> PriceLevels:
        return PriceLevels(self._model.predict(_history(view)))


def _history(view: MarketView) -> History:
    first_hour = view.game.hour_of_week(view.game.first_boot_timeslot)
    return History(settled_prices(view), int(first_hour))
