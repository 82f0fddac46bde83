import numpy as np
import pytest

from bridge.server import official_timeslots
from bridge.server_changes import check_allowed, check_changes

FEE = "distributionutility.distributionUtilityService.feePerPoint"


def test_official_lengths_follow_the_tournaments_rule():
    lengths = np.array([official_timeslots(seed) for seed in range(20_000)])
    assert lengths.min() == 1320
    assert lengths.mean() == pytest.approx(1440, abs=3)
    assert np.mean(lengths >= 1560) == pytest.approx((120 / 121) ** 240, abs=0.01)


@pytest.mark.parametrize(
    ("key", "value", "reason"),
    [
        ("server.weatherService.serverUrl", "x", "off loopback"),
        ("server.jmsManagementService.jmsBrokerUrl", "x", "off loopback"),
        ("server.tournamentSchedulerService.tournamentSchedulerUrl", "x", "off loopback"),
        ("server.weatherService.blocking", "false", "break lock-step"),
        ("server.competitionControlService.loginTimeout", "1", "break lock-step"),
        ("common.competition.simulationModulo", "1", "break lock-step"),
        ("common.competition.fixedTimeslotCount", "9", "use --timeslots"),
        ("common.competition.timeslotsOpen", "12", "brokers expect"),
        ("include", "more.properties", "read from somewhere else"),
        (FEE, "${sys:user.name}", "read from somewhere else"),
        (FEE, "1\nserver.weatherService.blocking=false", "on one line"),
        (FEE, "1\\", "no backslash"),
        (FEE, "", "needs a value"),
        (" server.weatherService.blocking", "false", "is not a key"),
    ],
)
def test_what_would_spoil_a_game_is_refused_with_the_reason(key, value, reason):
    with pytest.raises(ValueError, match=reason):
        check_allowed({key: value})


@pytest.mark.server
@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        (FEE.replace("Point", "Pint"), "1", f"not a setting of the server: did you mean {FEE}"),
        ("feeperpoint", "1", rf"did you mean {FEE}\?"),
        ("zzz", "1", "not a setting of the server: see docs"),
        (FEE, "1,5", "takes a number, such as 0.5, not '1,5'"),
        ("balancemkt.balancingMarketService.settlementProcess", "fair", "takes static or dynamic"),
        (FEE, "1e999", "takes a number"),
        ("tariffmarket.tariffMarketService.publicationInterval", "1.5", "takes a whole number"),
        ("distributionutility.distributionUtilityService.useMeterFee", "2", "true or false"),
        (
            "factoredcustomer.capacityStructure.BrooksideHomes.baseCapacityType",
            "HUGE",
            "cannot be set up with --set .*=HUGE",
        ),
    ],
)
def test_the_server_is_asked_about_keys_and_values(key, value, message):
    with pytest.raises(ValueError, match=message):
        check_changes({key: value})


@pytest.mark.parametrize(
    ("key", "absurd", "sound", "reason"),
    [
        ("accounting.accountingService.bankInterest", "500", "0", "yearly rate"),
        ("factoredcustomer.defaultCapacityBundle.BrooksideHomes.population", "0", "9", "members"),
        (FEE, "-1e300", "0", "lose all precision"),
    ],
)
def test_a_value_that_cannot_make_a_game_is_refused(key, absurd, sound, reason):
    check_allowed({key: sound})
    with pytest.raises(ValueError, match=reason):
        check_allowed({key: absurd})
