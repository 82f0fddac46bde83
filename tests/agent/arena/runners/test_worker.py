from pathlib import Path

from msgspec.structs import replace

from agent.arena.game import GameSpec
from agent.arena.runners.worker import Shipment, play_shipped, unpack

SPEC = GameSpec("seed1-ab", 1, ("baseline", "baseline"), 3)


def test_files_go_out_and_records_come_back_with_no_shared_disk(fake_games, tmp_path):
    weather, worker = tmp_path / "oslo.epw", tmp_path / "worker"
    weather.write_text("cold")
    spec = replace(SPEC, weather=str(weather))
    shipment = Shipment.for_games([spec], "topic")
    weather.unlink()
    worker.mkdir()
    parcel = play_shipped(spec, shipment, worker, print)
    shipped = Path(fake_games.played[0].weather)
    assert (shipped.name, shipped.read_text()) == ("oslo.epw", "cold")
    unpack(parcel.archive, tmp_path / "home")
    records = (tmp_path / "home/seat2/slots.csv").read_bytes()
    assert records == (worker / "game/seat2/slots.csv").read_bytes()


def test_a_worker_with_another_release_plays_nothing(fake_games, tmp_path):
    parcel = play_shipped(SPEC, Shipment("topic", {}, {"wavetac": "0.0.1"}), tmp_path, print)
    assert "wavetac differs from yours" in parcel.result
    assert fake_games.played == []
