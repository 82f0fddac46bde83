from pathlib import Path
from typing import get_args

import pytest

import wavetac
from agent.arena import conditions
from scripts.rules_table import table
from strategies.market_rules import (
    OFFICIAL,
    RULE_SETS,
    RULES,
    as_settings,
    check_rules,
    rule_values,
)

ASSESSMENTS = "distributionutility.distributionUtilityService.assessmentInterval"


@pytest.mark.parametrize(
    ("key", "absurd", "sound", "reason"),
    [
        ("common.competition.minimumOrderQuantity", "1e6", "20", "from 0 to 100, not 1e"),
        ("auctioneer.auctionService.mktPosnLimitFinal", "0", "50", "a broker may hold"),
        ("auctioneer.auctionService.defaultMargin", "-1", "0", "from 0 to 10, not -1"),
        ("auctioneer.auctionService.sellerSurplusRatio", "2", "1", "from 0 to 1,"),
        ("tariffmarket.tariffMarketService.publicationInterval", "0", "24", "from 1 to 24"),
        ("tariffmarket.tariffMarketService.publicationInterval", "1", "2", "Offset to a number"),
        ("tariffmarket.tariffMarketService.publicationOffset", "-1", "0", "from 0 to 23"),
        (ASSESSMENTS, "0", "24", "from one assessment"),
        ("genco.cpGenco.minQuantity", "0", "900", "what the generator offers"),
        ("genco.cpGenco.priceInterval", "1e-9", "0.5", "from 0.5 to"),
        ("genco.cpGenco.minBidQuantity", "1e-9", "0.1", "from 0.1 to"),
        ("genco.cpGenco.coefficients", "1,2", ".007,.1,16", "3 numbers"),
        ("genco.misoBuyer.scaleFactor", "1e9", "0", "from 0 to 1,"),
        ("genco.simpleGencoService.useMisoBuyer", "0", "false", "true or false"),
    ],
)
def test_a_value_that_cannot_make_a_market_is_refused(key, absurd, sound, reason, tmp_path):
    check_rules({key: sound})
    with pytest.raises(ValueError, match=reason):
        wavetac.play("baseline", server_settings={key: absurd}, out=tmp_path)
    with pytest.raises(ValueError, match=reason):
        wavetac.train(tmp_path / "bidder.npz", server_settings={key: absurd})


def test_rules_that_share_a_key_take_its_values_in_turn():
    values = rule_values({RULES["linear"].key: "1, 2,3", RULES["has_meter_fee"].key: "false"})
    assert values == OFFICIAL | {"quadratic": 1, "linear": 2, "constant": 3, "has_meter_fee": 0}


def test_the_manual_shows_the_table():
    assert table() in (Path(__file__).parents[2] / "docs/market-rules.md").read_text()


@pytest.mark.parametrize("name", get_args(conditions._RuleSets))
def test_a_set_of_rules_is_legal_and_survives_its_spelling_for_the_server(name):
    assert tuple(RULE_SETS) == get_args(conditions._RuleSets)
    settings = as_settings(RULE_SETS[name])
    check_rules(settings)
    assert rule_values(settings) == OFFICIAL | RULE_SETS[name]
