import subprocess
from pathlib import Path

import pytest

from bridge.toolchain import classpath, find_jdk

pytestmark = pytest.mark.server


def test_balancing_is_settled_in_seat_order_so_that_games_repeat(tmp_path):
    source = Path(__file__).with_name("SettlementOrder.java")
    command = [find_jdk().java, "-cp", classpath("server"), source]
    lines = subprocess.check_output(command, cwd=tmp_path, text=True).splitlines()
    assert lines[-8:] == [f"seat{number}" for number in range(1, 9)]
