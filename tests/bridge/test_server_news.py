import pytest

from bridge.errors import BridgeError
from bridge.server_news import read_errors, read_standings


def test_each_kind_of_error_is_given_once_and_the_routine_ones_not_at_all(tmp_path):
    (tmp_path / "server.log").write_text(
        "ERROR EvCustomer: HighIncome-1_4 : ChargeException: Not possible to discharge 3.3\n"
        "ERROR TariffEvaluator: FrostyStorage: Probability NAN, util=NaN, tariff 7\n"
        "\tat org.powertac.Somewhere ERROR not a line of its own\n"
        "ERROR TariffEvaluator: seafood-1: Probability NAN, util=-0.5, tariff 13\n"
    )
    (tmp_path / "log").mkdir()
    (tmp_path / "log/powertac-sim-0.trace").write_text(
        "41 INFO  common.Tariff: no ERROR here\n4102 ERROR server.Control: Missed 2 ticks\n"
    )
    assert [(error.text, error.times) for error in read_errors(tmp_path)] == [
        ("TariffEvaluator: FrostyStorage: Probability NAN, util=NaN, tariff 7", 2),
        ("Control: Missed 2 ticks", 1),
    ]


def test_a_balance_that_is_not_a_number_fails_the_game(tmp_path):
    accounts = "tariff wholesale balancing capacity distribution interest energy_mwh"
    listed = ", ".join(f'"{name}": NaN' for name in accounts.split())
    standing = f'"balance": NaN, "late_slots": 0, "refusals": [], "accounts": {{{listed}}}'
    (tmp_path / "outcome.json").write_text(f'{{"seat2": {{{standing}}}}}')
    with pytest.raises(BridgeError, match="the balance of seat2 is nan"):
        read_standings(tmp_path)
