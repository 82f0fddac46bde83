import shutil
from pathlib import Path

import pytest

from agent.arena.analysis.tables import read_table

GAME = Path(__file__).parents[3] / "samples/results/format-3/games/seed1-ab"
LABELS = {1: "a", 2: "b"}


def saved_again(change, tmp_path):
    game = shutil.copytree(GAME, tmp_path / "game")
    path = game / "market" / "accounts.csv"
    path.write_bytes(change(path.read_text()))
    return game


def test_a_table_that_windows_saved_again_reads_the_same(tmp_path):
    game = saved_again(lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"), tmp_path)
    assert read_table(game, "accounts", LABELS).equals(read_table(GAME, "accounts", LABELS))


@pytest.mark.parametrize(
    ("separator", "encoding"), [(";", "utf-8"), (", ", "utf-8"), ("\t", "utf-16")]
)
def test_one_in_another_form_is_refused_and_never_guessed_at(separator, encoding, tmp_path):
    game = saved_again(lambda text: text.replace(",", separator).encode(encoding), tmp_path)
    with pytest.raises(ValueError, match=r"accounts\.csv is damaged"):
        read_table(game, "accounts", LABELS)
