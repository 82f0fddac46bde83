import gzip
from datetime import datetime, timedelta
from importlib.metadata import distribution

import numpy as np
import pytest
from pvlib import iotools

from bridge.weather import read_weather
from bridge.weather.service import day_as_xml
from bridge.weather.worlds import world_of

TMY3 = distribution("pvlib").locate_file("pvlib/data/723170TYA.CSV")
EPW_HEADER = [
    "LOCATION,Zürich,ZH,CHE,IWEC,066600,47.38,8.57,1.0,556.0",
    *("DESIGN CONDITIONS,0", "TYPICAL/EXTREME PERIODS,0", "GROUND TEMPERATURES,0"),
    *("HOLIDAYS/DAYLIGHT SAVINGS,No,0,0,0", 'COMMENTS 1,"made up', "COMMENTS 2,"),
    "DATA PERIODS,1,1,Data,Sunday, 1/ 1,12/31",
]


def epw_rows(year=2001):
    time, rows = datetime(year, 1, 1), []
    while time.year == year:
        row = [year, time.month, time.day, time.hour + 1, 60, "?9?9", *[0] * 29]
        row[6], row[20], row[21], row[22] = time.day - 0.5, 10 * time.hour, time.month / 2, 7
        rows.append(row)
        time += timedelta(hours=1)
    return rows


def epw_text(rows):
    return "\n".join([*EPW_HEADER, *(",".join(map(str, row)) for row in rows)]) + "\n"


def report(date, temperature="3.5", tag="weatherReport"):
    return f'<{tag} date="{date}" temp="{temperature}" windspeed="4" winddir="250" cloudcover="1"/>'


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "weather"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_weather(path)

    return read


def test_tmy3_agrees_with_pvlib():
    theirs = iotools.read_tmy3(TMY3, coerce_year=2001)[0].loc["2001-07-04"]
    columns = theirs[["temp_air", "wind_speed", "wind_direction", "TotCld (tenths)"]]
    ours = read_weather(TMY3).observed(datetime(2009, 7, 4), 24)
    np.testing.assert_allclose(ours, columns.to_numpy() / (1, 1, 1, 10))


def test_the_shipped_table_is_its_source_to_the_last_digit():
    assert np.array_equal(world_of(1, "greensboro").weather().hours, read_weather(TMY3).hours)


def test_epw_columns_agree_with_pvlib(read, tmp_path):
    ours = read(epw_text(epw_rows()).replace('"', ""))
    theirs = iotools.read_epw(tmp_path / "weather")[0]
    columns = theirs[["temp_air", "wind_speed", "wind_direction", "total_sky_cover"]]
    np.testing.assert_allclose(ours.hours[1:], columns.to_numpy()[:-1] / (1, 1, 1, 10))


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: text.replace(",", ";").replace(".", ",").encode("cp1252"),
        lambda text: f"\ufeff{text}".encode("utf-16-be"),
        lambda text: text.replace("Zürich", "東京、大阪").encode("shift-jis"),
        lambda text: f"My site\n\n{text},,,\n\n".encode(),
        lambda text: epw_text(epw_rows(2004)).encode(),
    ],
)
def test_a_file_as_people_save_it_gives_the_same_weather(read, save):
    weather = read(save(epw_text(epw_rows())))
    assert weather.observed(datetime(2010, 3, 9, 5), 1).tolist() == [[8.5, 1.5, 40, 0.7]]


def test_a_short_gap_is_bridged_and_the_wind_goes_the_short_way_round(read):
    rows = epw_rows()
    rows[0][20], rows[1][20], rows[2][20] = 350, 999, 30
    rows[0][6], rows[1][6], rows[2][6] = 2, 99.9, 4
    assert read(epw_text(rows)).hours[2].tolist() == [3, 0.5, 10, 0.7]


def changed(rows, span, column, value):
    for row in rows[span]:
        row[column] = value
    return rows


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda rows: rows[:100], "it has 100 rows, and a year of hourly weather has 8,760"),
        (lambda rows: rows * 2, "it has over 8,784 rows"),
        (lambda rows: rows[24:] + rows[:24], "line 9 is stamped '1/2 1', where hour 1 of 1 Jan"),
        (lambda rows: [*rows[:-1], rows[-1][:9]], "line 8768 is cut short"),
        (
            lambda rows: changed(rows, slice(5, 12), 22, 99),
            "no cloud cover for 7 hours from line 14",
        ),
        (lambda rows: changed(rows, slice(1), 6, 280), "line 9 gives a temperature of 280"),
        (lambda rows: changed(rows, slice(1), 21, "calm"), "line 9 has 'calm' where a number"),
    ],
)
def test_a_spoilt_year_is_refused_with_the_place(read, spoil, cause):
    with pytest.raises(ValueError, match=cause):
        read(epw_text(spoil(epw_rows())))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "it is empty"),
        ("time,price\n1,2\n", "not EPW, TMY3, the weather server's XML or a state log"),
        (gzip.compress(b"LOCATION"), "unpack it"),
        ("<data><weatherReports>", "cut short or damaged"),
        ('<!DOCTYPE d [<!ENTITY a "a">]><d>&a;</d>', "cut short or damaged"),
        ("<html/>", "has no <weatherReport>"),
        (f"<d>{report('01/04/2010')}</d>", "write YYYY-MM-DD HH:00"),
        (f"<d>{report('2010-04-01')}{report('2010-04-01', 9)}</d>", "two different reports"),
        (f"<d>{report('2010-04-01')}{report('2010-04-02')}</d>", "no temperature for 23 hours"),
        (f"<d>{report('0001-04-01')}{report('9999-04-02')}</d>", "over the limit of ten years"),
    ],
)
def test_what_is_not_weather_is_refused(read, content, cause):
    with pytest.raises(ValueError, match=cause):
        read(content)


@pytest.mark.parametrize(
    ("column", "missing", "hour", "said"),
    [(22, 99, [0.5, 0.5, 10, 0.5], "no cloud cover"), (20, 999, [0.5, 0.5, 270, 0.7], "no wind d")],
)
def test_a_year_with_no_clouds_or_wind_direction_says_what_stands_in(
    read, column, missing, hour, said
):
    weather = read(epw_text(changed(epw_rows(), slice(None), column, missing)))
    assert weather.hours[2].tolist() == hour
    assert [assumption[: len(said)] for assumption in weather.assumptions] == [said]


def test_tmy3_may_lack_those_columns_but_not_the_temperature(read):
    text = TMY3.read_text()
    weather = read(text.replace("TotCld (tenths)", "other").replace("Wdir (degrees)", "another"))
    assert np.array_equal(weather.hours[:, :2], world_of(1, "greensboro").weather().hours[:, :2])
    assert len(weather.assumptions) == 2
    with pytest.raises(ValueError, match="one column 'dry-bulb"):
        read(text.replace("Dry-bulb (C)", "other"))


LOG = "\n".join(
    [
        "5:c.Competition::0::withSimulationBaseTime::1255132800000",
        "6:c.Competition::0::withSimulationBaseTime::1252540800000",
        "7:c.WeatherReport::2::new::360::13.2::7.0::240.0::0.125",
        *(
            f"8:c.WeatherForecastPrediction::{100 + n}::new::{n}::{n}::6::9::1"
            for n in range(1, 25)
        ),
        f"9:c.WeatherForecast::3::new::360::({','.join(map(str, range(101, 125)))})",
    ]
)


@pytest.mark.parametrize(
    "content",
    [LOG, LOG.replace(":c.", ":org.powertac.common."), LOG.replace("\n", "\r\n").encode("utf-16")],
    ids=["abbreviated", "full names", "from Windows"],
)
def test_a_state_log_gives_dated_reports_and_forecasts(read, content):
    weather = read(content)
    assert (weather.start, weather.hours.tolist()) == (
        datetime(2009, 9, 25),
        [[13.2, 7, 240, 0.125]],
    )
    assert weather.forecasts.tolist() == [[[lead, 6, 9, 1] for lead in range(1, 25)]]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("withSimulationBaseTime", "with", "lacks the line with withSimulationBaseTime"),
        ("1252540800000", "9" * 30, "line 2 has '9+' where the game's date should be"),
        ("WeatherReport", "Order", "no WeatherReport"),
        ("::240.0::0.125", "", "line 3 has 2 readings"),
        ("13.2", "286", "timeslot 360 gives a temperature of 286"),
        (",124)", ")", "lacks the forecast made in timeslot 360 for 24 h ahead"),
        ("::new::360::13", "::new::99999999::13", "over the limit of ten years"),
        ("\n7:", "\n7:c.WeatherReport::1::new::360::1::1::1::1\n7:", "keep one game"),
    ],
)
def test_a_spoilt_state_log_is_refused_with_the_place(read, old, new, cause):
    with pytest.raises(ValueError, match=cause):
        read(LOG.replace(old, new))


def test_the_servers_sample_state_log_is_read_whole(public_data):
    weather = read_weather(public_data / "powertac" / "weather-data.state")
    assert (weather.start, weather.forecasts.shape) == (datetime(2009, 10, 25), (432, 24, 4))
    assert weather.hours[1].tolist() == [13, 6, 240, 0]
    assert weather.forecasts[0, 1].tolist() == [14.4, 6.07, 231, 0]


def test_the_weather_servers_own_forecasts_are_served_unchanged(public_data):
    weather = read_weather(public_data / "powertac" / "weather.xml")
    served = day_as_xml(weather, datetime(2010, 4, 1), seed=1)
    assert 'temp="3.5" windspeed="4.00" winddir="250" cloudcover="1.000"' in served
    assert 'id="2" temp="5.0" windspeed="7.39" winddir="263" cloudcover="0.871"' in served
    weather.check_covers(datetime(2010, 4, 1), 48)
    with pytest.raises(
        ValueError, match="has 48 hours from 2010-04-01 00:00, and the game needs 72"
    ):
        weather.check_covers(datetime(2010, 4, 1), 49)
