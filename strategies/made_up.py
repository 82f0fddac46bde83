"""Earlier names of the functions in `fakes.py`."""

from strategies.fakes import fake_load, fake_prices, fake_view

made_up_load, made_up_prices, made_up_view = fake_load, fake_prices, fake_view
