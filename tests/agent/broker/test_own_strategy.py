import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from agent.arena.experiment import read_results

PAGE = Path(__file__).parents[3] / "docs" / "tutorial.md"


@pytest.mark.server
def test_the_manuals_example_plays_a_clean_game(tmp_path):
    text = PAGE.read_text()
    (tmp_path / "patient.py").write_text(re.search(r"```python\n(.*?)```", text, re.DOTALL)[1])
    command = shlex.split(re.search(r"^wavetac play .*", text, re.MULTILINE)[0])
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    subprocess.run(
        [*command, "--out", "out"], cwd=tmp_path, env={**os.environ, "PATH": path}, check=True
    )

    results = read_results(tmp_path / "out")
    assert not results.flagged
    orders = results.records("orders")
    early, late = (orders.limit_per_mwh[orders.lead == lead].mean() for lead in (4, 3))
    assert late / early == pytest.approx(1.5 / 0.6, rel=0.3)
    assert results.records("fills").mwh.sum() > 0
