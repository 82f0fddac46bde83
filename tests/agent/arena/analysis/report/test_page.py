import os
import re
import shutil
import subprocess
from html.parser import HTMLParser

import pytest

from agent.arena.analysis.report import write_report
from agent.arena.analysis.report.digest import digests
from agent.arena.experiment import compare, play, read_results
from agent.arena.game import SeatResult
from agent.arena.storage.outcome import Outcome
from agent.arena.storage.settings import Settings
from agent.arena.storage.store import Store

PAPER = "baseline:wholesale=paper"
MARKUP = '</title></svg><img src=x onerror="document.title=1"> {{7*7}} & co'


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, text):
        self.texts.append(text.strip())

    @property
    def charts(self):
        return [attributes["aria-label"] for tag, attributes in self.tags if tag == "svg"]


def page_of(results):
    html = write_report(results).read_text(encoding="utf-8")
    assert not re.search(r"\b(nan|inf|None)\b", html)
    return Page(html)


def test_a_comparison_has_its_verdict_first_and_every_chart(fake_games, tmp_path):
    page = page_of(compare(PAPER, "baseline", seeds=range(1, 7), timeslots=100, out=tmp_path))
    headline = f"{PAPER} earned more than baseline, typically by 1,350 per game, over 6 seeds"
    headline += ", with 95% confidence."
    assert page.texts.index(headline) < page.texts.index("Profit: difference by seed")
    cells = "|".join(filter(None, page.texts))
    assert "|chicago, autumn|1|24.0 k|22.5 k|+1,500|" in cells
    assert "|1|denver|autumn|2|chicago|winter|" in cells
    assert "|seed5-ba|chicago|autumn|2009-09-30|issued|100|" in cells
    assert set(page.charts) >= {
        *("Profit per game", "Profit by component", "Cash over time", "Market share"),
        *("Price: forecast and actual", "Price forecast error", "Price paid by lead", "Imbalance"),
    }
    links = [value for _, found in page.tags for name, value in found.items() if name == "href"]
    assert all(link.startswith("#") for link in links)
    assert not any(tag in ("script", "link", "img") for tag, _ in page.tags)


def test_charts_show_what_the_records_hold(fake_games, tmp_path):
    broker = digests(compare(PAPER, "baseline", seeds=[1], timeslots=100, out=tmp_path))[PAPER]
    assert list(broker.by_lead.loc[24, ["bought", "bought_per_mwh", "sold"]]) == [400, 30, 0]
    assert broker.by_lead.loc[1, "bought"] == 0 < broker.by_lead.loc[1, "sold"]
    assert list(broker.daily("price_error").dropna()) == pytest.approx([3, 3, 3])
    assert broker.hourly("cash")[2.0] == 4800


def test_one_timeslot_and_a_rival_with_unknown_accounts(fake_games, tmp_path):
    page = page_of(play("baseline", rivals=["java -version"], timeslots=1, out=tmp_path))
    assert page.texts.count("n/a") == 8
    assert "777" in page.texts


def test_a_folder_with_no_game_or_half_a_seed(fake_games, tmp_path):
    with Store(tmp_path, Settings("compare", ("full", "baseline"), (1,), 24)) as store:
        assert "No game has finished yet." in page_of(read_results(tmp_path)).texts
        seats = fake_games.seat("baseline", 1.0), fake_games.seat("full", 2.0)
        store.add(Outcome("seed1-ba", 1, 24, seats))
    assert page_of(read_results(tmp_path)).charts == ["Profit per game", "Profit by component"]


def test_the_records_of_a_killed_agent_are_read_as_far_as_they_go(fake_games, tmp_path):
    results = play("baseline", "baseline", timeslots=30, out=tmp_path)
    cut = tmp_path / "games/seed1/seat1/slots.csv"
    cut.write_bytes(cut.read_bytes()[:-9])
    for name in ("seat2/slots.csv", "seat1/fills.csv"):
        (tmp_path / "games/seed1" / name).write_bytes(b"")
    assert len(results.records()) == 29
    assert "Cash over time" in page_of(results).charts


@pytest.fixture
def joined(fake_games, tmp_path):
    with Store(tmp_path, Settings("join", ("baseline",))) as store:
        for timeslots in (30, 50):
            name = store.next_name()
            fake_games.write_records(store.game_folder(name) / "seat1", timeslots)
            ours = fake_games.seat("baseline", 5.0, fallback_slots=2, fault=f"Error: {MARKUP}")
            store.add(Outcome(name, None, timeslots, (ours, SeatResult(MARKUP, 9.0, None, 0, 0))))
    return read_results(tmp_path)


def test_joined_games_are_flagged_and_names_stay_text(joined):
    page = page_of(joined)
    assert f"{MARKUP} had the highest profit: 9 per game, over 2 games." in page.texts
    assert "img" not in dict(page.tags)
    assert page.texts.count(f"Error: {MARKUP}") == 1
    assert page.texts.count("seat 1 (baseline) had 2 fallback slots, a fault") == 2
    assert "clean" not in page.texts


def test_a_browser_builds_the_same_page(joined, tmp_path):
    browser = shutil.which("chromium") or pytest.skip("chromium is not in the PATH")
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
    flags += ["--disable-background-networking", "--disable-component-update"]
    flags += ["--host-resolver-rules=MAP * ~NOTFOUND", f"--user-data-dir={tmp_path / 'profile'}"]
    flags += ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    written = page_of(joined)
    command = [browser, *flags, "--dump-dom", (tmp_path / "report.html").as_uri()]
    built = Page(subprocess.run(command, capture_output=True, text=True, timeout=120).stdout)
    assert built.charts == written.charts
    assert list(filter(None, built.texts)) == list(filter(None, written.texts))
