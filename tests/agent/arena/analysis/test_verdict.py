import pytest

from agent.arena.analysis.amounts import amount
from agent.arena.analysis.figures import accounts_table, worlds_table
from agent.arena.analysis.results import read_results
from agent.arena.analysis.verdict import verdict
from agent.arena.storage.outcome import Outcome
from agent.arena.storage.settings import Settings
from agent.arena.storage.store import Store


@pytest.fixture
def compared(tmp_path, fake_games):
    def compare(*profits, energy_mwh=1000.0, half_seed=False):
        """A pair of profits for each seed."""
        seeds = tuple(range(1, len(profits) + half_seed + 1))
        seat = fake_games.seat
        with Store(tmp_path, Settings("compare", ("full", "baseline"), seeds, 100)) as store:
            for seed, (a, b) in enumerate(profits, start=1):
                seats = seat("full", a, energy_mwh), seat("baseline", b)
                store.add(Outcome(f"seed{seed}-ab", seed, 100, seats))
                store.add(Outcome(f"seed{seed}-ba", seed, 100, seats[::-1]))
            if half_seed:
                seats = seat("full", 9e9), seat("baseline", 0)
                store.add(Outcome(f"seed{seeds[-1]}-ab", seeds[-1], 100, seats))
        return read_results(tmp_path)

    return compare


@pytest.mark.parametrize(
    ("gains", "headline", "last_line"),
    [
        ([1000] * 6, "full earned more than baseline, typically by 1,000 per game", "Supply"),
        ([-1000] * 6, "baseline earned more than full, typically by 1,000 per game", "Supply"),
        (
            [900, 1000, 1000, 1100],
            "full is ahead of baseline on all 4 seeds, typically by 1,000 per game, with 87.5%",
            "at least 6 seeds",
        ),
        (
            [999, 1001],
            "Too few seeds to tell: full is ahead of baseline, typically by 1,000",
            "least 6",
        ),
        ([3000, -1000, 2500, -1500], "Too few seeds to tell", "at least 6 seeds"),
        ([3000, -1000, 2500, -1500] * 2, "Too few seeds to tell", "needs about 56 seeds"),
        ([1000, -1000] * 6, "No clear difference", "tiny beside its spread"),
        ([0, 0], "No difference", "Supply"),
    ],
)
def test_the_headline_claims_no_more_than_the_seeds_show(gains, headline, last_line, compared):
    words = verdict(compared(*((20_000 + gain, 20_000) for gain in gains)))
    assert words.headline.startswith(headline)
    assert last_line in words.details[-1]
    assert words.warning is None


@pytest.mark.parametrize(
    ("bases", "shown"),
    [((20_000, 20_000), True), ((-5000, -5000), False), ((30, 50), False), ((90_000, -1), False)],
)
def test_no_percentage_of_a_profit_near_or_below_zero(bases, shown, compared):
    line = verdict(compared(*((base + 1000, base) for base in bases))).details[0]
    assert ("%)" in line) == shown
    assert not shown or "+1,000 (+5.0%)" in line


@pytest.mark.parametrize("energy_mwh", [-400.0, 0.0, 3.0])
def test_no_supply_cost_for_energy_near_or_below_zero(energy_mwh, compared):
    results = compared((1, 2), energy_mwh=energy_mwh)
    assert accounts_table(results)[-1] == ("supply cost per MWh", ["n/a", "35.00"])
    assert "is not compared" in verdict(results).details[1]


def test_a_seed_played_in_one_seating_counts_for_nothing(compared):
    results = compared((300, 100), half_seed=True)
    assert results.difference().by_seed.to_dict() == {1: 200}
    assert list(results.means["profit"]) == [300, 100]
    assert "Unfinished: 1 of 2 seeds have both seatings played." in verdict(results).details


def test_one_ruinous_world_does_not_swamp_the_verdict_and_is_not_hidden(compared):
    results = compared(*((1000 + seed, 0) for seed in range(1, 12)), (-6_000_000, -1_000_000))
    words = verdict(results)
    assert words.headline.startswith("full earned more than baseline, typically by 1,006 per game")
    assert "mean -416 k" in words.details[0]
    assert words.details[-1] == (
        "The mean favours baseline instead, above all through seed 12 (phoenix, summer), "
        "where the difference was -5.00 M."
    )
    rows = dict(worlds_table(results))
    assert len(rows) == 12 + 3 + 4
    assert rows["phoenix, summer"] == ["1", "-6.00 M", "-1.00 M", "-5.00 M"]
    assert rows["all of winter"] == ["3", "1,006", "0", "+1,006"]
    assert rows["all of chicago"][0] == "4"


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (9_999, "9,999"),
        (10_049, "10.0 k"),
        (-999_600, "-1.00 M"),
        (1_054_321, "1.05 M"),
        (2.5e9, "2,500 M"),
    ],
)
def test_large_amounts_have_three_digits(value, text):
    assert amount(value) == text
