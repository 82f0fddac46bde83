"""JSON, XML and Parquet as they are served. Hour `i` of each file is worth 100.125 + i."""

import decimal
import gzip
import json
import re
import shlex
import sys

import pandas as pd
import pytest

from forecaster.series import SeriesError, read_series
from forecaster.series.files import limits

START = "2024-02-05"
TIMES = pd.date_range(START, periods=48, freq="h", tz="UTC")
VALUES = [100.125 + hour for hour in range(48)]
ISO = [f"{time:%FT%T}Z" for time in TIMES]
UNIX = [int(time.timestamp()) for time in TIMES]
FRAME = pd.DataFrame({"price": VALUES, "wind": 7.5}, TIMES)


def records(make, times=ISO):
    return [make(time, value) for time, value in zip(times, VALUES, strict=True)]


PLAIN = records(lambda t, v: {"time": t, "price": v})
BLOCKS = [{"name": "Peak", "start": ISO[8], "average": {"A": {"min": 1, "max": 2}}}]
SHAPES = {
    "records": (PLAIN, {}),
    "wrapped, with values as text": (
        {"total": 48, "response": {"data": records(lambda t, v: {"period": t, "value": str(v)})}},
        {},
    ),
    "optional fields": ([*PLAIN[:9], *({"note": "x"} | record for record in PLAIN[9:])], {}),
    "milliseconds": (records(lambda t, v: {"t": t * 1000, "price": v}, UNIX), {}),
    "nanoseconds": (records(lambda t, v: {"ts": t * 10**9, "price": v}, UNIX), {}),
    "start and end": (
        records(lambda t, v: {"end_timestamp": t + 3600, "start_timestamp": t, "eur": v}, UNIX),
        {},
    ),
    "another time before the start": (
        records(lambda t, v: {"settled_time": t - 3600, "start": t, "eur": v}, UNIX),
        {},
    ),
    "contracts that close at different times": (
        [
            {"closeTime": time - early, "deliveryTime": time, "price": price}
            for time, value in zip(UNIX, VALUES, strict=True)
            for early, price in [(3600, value), (1800, None)]
        ],
        {},
    ),
    "a namesake in another list": (
        {"parts": PLAIN, "sums": records(lambda t, v: {"time": t, "totalPrice": 9 * v})},
        {"column": "price"},
    ),
    "pairs": ({"meta": {"version": 1}, "series": records(lambda t, v: [t, v], UNIX)}, {}),
    "rows under a header": ([["time", "wind", "price"], *records(lambda t, v: [t, 7, v])], {}),
    "rows beside their fields": (
        {"fields": [{"name": "time"}, {"name": "price"}], "data": records(lambda t, v: [t, v])},
        {"column": "price"},
    ),
    "keyed by time": (dict(zip(ISO, VALUES, strict=True)), {}),
    "parallel arrays": ({"lat": 52.5, "hourly": {"time": ISO, "price": VALUES}}, {}),
    "named arrays": (
        {
            "unix_seconds": UNIX,
            "types": [{"name": "Wind", "data": [7] * 48}, {"name": "Load", "data": VALUES}],
        },
        {"column": "Load"},
    ),
    "zones as fields, beside summaries": (
        {"blocks": BLOCKS, "entries": records(lambda t, v: {"start": t, "per": {"A": v, "B": 1}})},
        {"column": "A"},
    ),
    "zones in each record": (
        records(
            lambda t, v: {"time": t, "in": [{"zone": "A", "price": v}, {"zone": "B", "price": 1}]}
        ),
        {"where": {"zone": "A"}},
    ),
    "zones as keys": (
        {"data": {"ee": records(lambda t, v: {"time": t, "price": 1}), "fi": PLAIN}},
        {"where": {"series": "fi"}},
    ),
    "zones around the records": (
        [
            {"zone": "A", "mean": 123.6, "prices": PLAIN},
            {"zone": "B", "mean": 1, "prices": records(lambda t, v: {"time": t, "price": 1})},
        ],
        {"where": {"zone": "A"}},
    ),
    "records under each day": ({"2024-02-05": PLAIN[:24], "2024-02-06": PLAIN[24:]}, {}),
    "hours within days": (
        [
            {
                "date": f"2024-02-0{5 + day}",
                "hours": [{"hour": h + 1, "price": VALUES[24 * day + h]} for h in range(24)],
            }
            for day in range(2)
        ],
        {},
    ),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_json(shape, read, check):
    document, options = SHAPES[shape]
    check(read(json.dumps(document), **options), START, VALUES)


@pytest.mark.parametrize("orient", ["columns", "index", "split", "table"])
def test_json_from_pandas(orient, read, check):
    check(read(FRAME.to_json(orient=orient, date_format="iso")), START, VALUES)
    numbered = FRAME.reset_index(names="time")
    check(read(numbered.to_json(orient=orient, date_format="iso")), START, VALUES)


def test_json_lines_packed(read, check):
    text = "\n".join(map(json.dumps, PLAIN))
    check(read(gzip.compress(text.encode())), START, VALUES)


def test_a_key_that_autumn_repeats_loses_no_value(read, check):
    pairs = (f'"2024-10-27 0{h}:00": {v}' for h, v in [(1, 1), (2, 2), (2, 4), (3, 5)])
    check(read(f"{{{','.join(pairs)}}}"), "2024-10-27 01:00", [1, 3, 5])


@pytest.mark.parametrize(
    "element",
    [
        '<row><time>{}</time><price unit="EUR">{}</price></row>',
        '<row time="{}" price="{}"/>',
        '<price time="{}">{}</price>',
    ],
)
def test_xml_records(element, read, check):
    check(read(f"<a><b>{''.join(records(element.format))}</b></a>"), START, VALUES)


def time_series(points, curve="A03", resolution="PT60M", end="2024-02-05T04:00Z", sequence=1):
    tag = "classificationSequence_AttributeInstanceComponent.position"
    return (
        f"<TimeSeries><mRID>{sequence}</mRID><{tag}>{sequence}</{tag}><curveType>{curve}"
        f"</curveType><Period><timeInterval><start>2024-02-05T00:00Z</start><end>{end}</end>"
        f"</timeInterval><resolution>{resolution}</resolution>"
        + "".join(
            f"<Point><position>{position}</position><quantity>{value}</quantity></Point>"
            for position, value in points.items()
        )
        + "</Period></TimeSeries>"
    )


def market(*parts):
    return f'<GL_MarketDocument xmlns="urn:x">{"".join(parts)}</GL_MarketDocument>'


def test_only_curves_of_type_a03_repeat_the_value_before(read, check):
    check(read(market(time_series({1: 1, 3: 3}))), START, [1, 1, 3, 3])
    check(read(market(time_series({1: 1, 2: 2, 4: 4}, "A01"))), START, [1, 2, 3, 4])
    check(read(market(time_series({1: "1.234"}))), START, [1.234] * 4)


def test_two_auctions_are_told_apart_by_a_flag_that_works(read, check):
    text = market(time_series({1: 1}), time_series({1: 2}, sequence=2))
    with pytest.raises(SeriesError, match=r"as in --where sequence=1$"):
        read(text)
    check(read(text, where={"sequence": 2}), START, [2] * 4)


def test_the_coupled_auction_is_recommended_though_it_has_fewer_rows(read):
    text = market(time_series({1: 2}, resolution="PT15M", sequence=2), time_series({1: 1}))
    with pytest.raises(SeriesError, match=r"'1' is the coupled auction.* --where sequence=1$"):
        read(text)


def test_generation_is_not_continued_by_consumption(read, check):
    def side(name, points):
        tag = f"{name}BiddingZone_Domain.mRID"
        return time_series(points, "A01").replace("<Period>", f"<{tag}>X</{tag}><Period>")

    text = market(side("out", {1: 4, 2: 5}), side("in", {3: 6, 4: 7}))
    with pytest.raises(SeriesError, match="'consumption', 'generation', as in --where direction="):
        read(text)
    check(read(text, where={"direction": "generation"}), "2024-02-05 02:00", [6, 7])
    check(read(text, where={"direction": ["generation", "consumption"]}), START, [4, 5, 6, 7])


def test_a_refusal_names_every_condition_that_is_needed(read, check):
    rows = [
        {"time": time, "serial": f"r{zone}{run}{time}", "zone": zone, "run": run, "price": price}
        for time, value in zip(ISO, VALUES, strict=True)
        for zone, run, price in [("A", 1, value), ("A", 2, 1.5), ("B", 1, 2.5), ("B", 2, 3.5)]
    ]
    with pytest.raises(SeriesError) as refusal:
        read(json.dumps(rows))
    flags = shlex.split(re.search("as in (.*)", str(refusal.value))[1])
    check(read(json.dumps(rows), where=dict(f.split("=") for f in flags[1::2])), START, VALUES)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (json.dumps(PLAIN)[:-9], "line 1, column .* not valid JSON"),
        ("// prices\n" + json.dumps(PLAIN), "line 1, column 1 is not valid JSON"),
        ('{"error": "no such zone"}', "holds no table"),
        (json.dumps([*PLAIN, {"time": ISO[0], "price": "1O"}]), "record 49: '1O'"),
        ("[" * 40 + "]" * 40, "limit of 32 levels"),
        ("[" * 100_000, "limit of 32 levels"),
        ("<a>" * 100_000, "limit of 32 levels"),
        ('<!DOCTYPE a [<!ENTITY b "1">]><a>&b;</a>', "XML entities"),
        (market(time_series({1: 1}))[:-9], "nor valid XML"),
        (market("<Reason><text>No matching data</text></Reason>"), "'No matching data'"),
        (market(time_series({5: 1})), "4 positions, and '5'"),
        (market(time_series({1: 1}, resolution="P1D")), "resolution 'P1D'"),
        (market(time_series({1: 1}, end="soon")), "'soon' .* not a time"),
        (market(time_series({1: 1}, resolution="PT1M", end="2070-01-01T00:00Z")), "over the limit"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals(text, message, read):
    with pytest.raises(SeriesError, match=message) as refusal:
        read(text)
    assert "\n" not in str(refusal.value)


@pytest.mark.parametrize(
    "document", [[[]] * 50_000, [{"time": ISO[0], f"x{i}": 1} for i in range(500)]]
)
def test_the_limit_counts_what_small_json_unpacks_to(document, read, monkeypatch):
    monkeypatch.setattr(limits, "MAX_MEGABYTES", 1)
    with pytest.raises(SeriesError, match="limit of 1 MB"):
        read(json.dumps(document))


@pytest.mark.parametrize(
    "document",
    [
        {"start": ISO[0], "interval": "PT1H", "values": VALUES},
        [{"start": ISO[0], "interval": 3600, "values": VALUES}],
        {"series": [{"start": UNIX[0], "count": 48, "data": {"values": [None, *VALUES]}}]},
        [{"start": time, "mean": 5, "values": VALUES[:24]} for time in ISO[::24]],
        [{"start": time, "intervalMinutes": 15, "values": [1, 2, 3, 4]} for time in ISO],
        {"start": ISO[5], "interval": "1h", "values": [{"value": 5}] * 24},
    ],
)
def test_a_start_and_an_interval_are_never_a_series_of_their_own(document, read):
    with pytest.raises(SeriesError, match=r"a time beside each|no column .* holds numbers"):
        read(json.dumps(document))


@pytest.fixture
def parquet(tmp_path):
    pytest.importorskip("pyarrow")

    def save(frame):
        frame.to_parquet(tmp_path / "data.parquet", row_group_size=max(20, len(frame) // 2))
        return tmp_path / "data.parquet"

    return save


FRAMES = {
    "utc": FRAME,
    "no zone": FRAME.tz_localize(None),
    "nanoseconds": FRAME.set_axis(TIMES.as_unit("ns")),
    "single precision": FRAME.astype("float32"),
    "decimals": FRAME.map(lambda value: decimal.Decimal(str(value))),
    "times in a column": FRAME.reset_index(names="time").iloc[::-1],
    "unix times": FRAME.assign(time=UNIX).reset_index(drop=True),
    "date and hour": FRAME.assign(date=TIMES.date, hour=TIMES.hour).reset_index(drop=True),
    "other types": FRAME.assign(
        zone=pd.Categorical(["A"] * 48), tags=[["x"]] * 48, raw=b"\xff", none=None, final=True
    ),
    "nested": pd.DataFrame({"at": [{"price": value, "wind": 7} for value in VALUES]}, TIMES),
}


@pytest.mark.parametrize("frame", FRAMES)
def test_parquet(frame, parquet, check):
    check(read_series(parquet(FRAMES[frame])), START, VALUES)


def test_parquet_keeps_its_zone_and_its_gaps(parquet, check):
    times = pd.date_range("2024-10-27 01:00", periods=6, freq="h", tz="Europe/Berlin")
    path = parquet(pd.DataFrame({"load": [1, 2, 4, 5, None, 7]}, times))
    check(read_series(path), "2024-10-27 01:00", [1, 3, 5, 6, 7])
    check(read_series(path, timezone="UTC"), "2024-10-26 23:00", [1, 2, 4, 5, 6, 7])


def test_parquet_refusals(parquet, read, monkeypatch):
    with pytest.raises(SeriesError, match="damaged"):
        read(parquet(FRAME).read_bytes()[:-50])
    monkeypatch.setattr(limits, "MAX_MEGABYTES", 1)
    with pytest.raises(SeriesError, match="limit of 1 MB"):
        read_series(parquet(pd.DataFrame({"price": [1] * 200_000})))
    with pytest.raises(SeriesError, match="limit of 1 MB"):
        read_series(parquet(FRAME.assign(remark="x" * 30_000)))


def test_parquet_without_its_extra(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(SeriesError, match=r"pip install 'wavetac\[parquet\]'"):
        read(b"PAR1\x15")
