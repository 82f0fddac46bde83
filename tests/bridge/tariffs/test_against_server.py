"""Our reading of tariffs, beside that of the server's own Tariff and TariffSubscription."""

import os
import subprocess
from dataclasses import asdict, replace
from pathlib import Path

import msgspec
import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from bridge.jvm import QUICK_COMPILER_ONLY, QUIET_LOGS
from bridge.toolchain import classpath, find_jdk
from strategies import Rate, Tariff
from strategies.tariffs import produces

pytestmark = pytest.mark.server
SOURCE = Path(__file__).with_name("TariffOracle.java")


@pytest.fixture(scope="module")
def ask_server(tmp_path_factory):
    classes, java = tmp_path_factory.mktemp("oracle"), find_jdk().java
    compiler = [java.with_name("javac"), f"-J{QUICK_COMPILER_ONLY}", "-proc:none"]
    jars = os.pathsep.join([classpath("broker"), classpath("server")])
    subprocess.run([*compiler, "-cp", jars, "-d", classes, SOURCE], check=True)
    command = [java, QUICK_COMPILER_ONLY, f"-Dlog4j.configurationFile={QUIET_LOGS}", "-cp"]
    command += [f"{classes}{os.pathsep}{jars}", "org.wavetac.broker.TariffOracle"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, cwd=classes, text=True, **pipes) as oracle:

        def ask(tariff, first_hour=0, use_mwh=(), expiry_hour=999):
            question = {"tariff": asdict(tariff), "first_hour": first_hour}
            question |= {"use_mwh": use_mwh, "expiry_hour": expiry_hour}
            print(msgspec.msgpack.encode(question).hex(), file=oracle.stdin, flush=True)
            return msgspec.msgpack.decode(bytes.fromhex(oracle.stdout.readline()))

        yield ask


@st.composite
def tariffs(draw):
    """Few starting hours, so that rates often tie; and base rates, so that many are accepted."""
    tiers = draw(st.sampled_from([[0.0], [0.0], [0.0, 0.02], [0.0, 0.01, 0.04]]))
    prices = st.integers(1, 500).map(float)
    hours = st.just((0, 23)) | st.tuples(st.sampled_from([0, 6, 22, 23]), st.integers(0, 23))
    days = st.just((0, 6)) | st.tuples(st.integers(0, 6), st.integers(0, 6))
    rates = [Rate(draw(prices), above_daily_mwh=tier) for tier in tiers]
    for _ in range(draw(st.integers(0, 5))):
        rate = Rate(draw(prices), *draw(hours), *draw(days), 0.0, draw(st.sampled_from(tiers)))
        all_days = (rate.first_weekday, rate.last_weekday) == (0, 6)
        rates.append(replace(rate, names_all_days=all_days and draw(st.booleans())))
    power_type = draw(st.sampled_from(["CONSUMPTION", "SOLAR_PRODUCTION"]))
    return Tariff(power_type, tuple(draw(st.permutations(rates))))


@settings(max_examples=120)
@given(tariffs(), st.integers(0, 167))
@example(Tariff("CONSUMPTION", (Rate(100.0), Rate(50.0, 0, 5))), 0)
@example(Tariff("CONSUMPTION", (Rate(200.0, 17, 20), Rate(100.0))), 0)
def test_we_refuse_price_and_bill_a_tariff_as_the_server_does(ask_server, tariff, first_hour):
    use_mwh = np.random.default_rng(first_hour).uniform(0, 0.004, 200)
    use_mwh *= -1 if produces(tariff.power_type) else 1
    answer = ask_server(tariff, first_hour, use_mwh.tolist())
    heard = msgspec.convert(answer["heard"], Tariff)
    for ours in (tariff, heard):  # as we publish it, and as we hear of it from a rival
        by_tier = [ours.prices_by_hour_of_week(tier) for tier in ours.tiers_mwh]
        assert np.isfinite(by_tier).all() == answer["accepted"]
        if answer["accepted"]:
            assert by_tier[0] == pytest.approx(answer["prices_per_mwh"])
            hours = (first_hour + np.arange(len(use_mwh))) % 168
            assert ours.charges(hours, use_mwh[:, None])[0] == pytest.approx(answer["charge"])


def test_a_tariff_leaves_our_board_in_the_hour_that_it_expires(ask_server):
    answer = ask_server(Tariff("CONSUMPTION", (Rate(100.0),)), expiry_hour=30)
    assert answer["off_the_board"] == answer["expired"] == [False] * 30 + [True] * 138
