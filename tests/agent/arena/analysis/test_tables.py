import shutil
from pathlib import Path

import pytest

from agent.arena.analysis.tables import read_table

GAME = Path(__file__).parents[3] / "samples/results/format-3/games/seed1-ab"
SAVED_AS = {
    "windows": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "unicode text": lambda text: text.replace(",", "\t").encode("utf-16"),
    "semicolons": lambda text: text.replace(",", ";").encode(),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ",").encode(),
    "spaces": lambda text: text.replace(",", ", ").encode(),
    "an empty column": lambda text: text.replace("\n", ",\n").encode(),
    "an empty row": lambda text: (text + "," * text.partition("\n")[0].count(",") + "\n").encode(),
}


@pytest.mark.parametrize("kind", ["accounts", "tariffs"])
@pytest.mark.parametrize("form", SAVED_AS)
def test_a_table_that_a_spreadsheet_saved_again_reads_the_same(form, kind, tmp_path):
    game = shutil.copytree(GAME, tmp_path / "game")
    path = game / "market" / f"{kind}.csv"
    path.write_bytes(SAVED_AS[form](path.read_text()))
    assert read_table(game, kind, "ab").equals(read_table(GAME, kind, "ab"))
