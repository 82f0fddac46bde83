"""Made-up numbers in the layouts of real operators. Hour `i` of each file is worth 100 + i."""

import pandas as pd
import pytest

from forecaster.series import SeriesError, read_series

START = pd.Timestamp("2024-02-05")
EXPECTED = [100 + i for i in range(48)]
HOUR = pd.Timedelta(hours=1)


def rows(line, minutes=60):
    """`line(beginning, end, value)` for two days. The values within an hour average to its own."""
    step, count = pd.Timedelta(minutes=minutes), 60 // minutes
    return [
        line(t, t + step, 100 + i // count + (i % count - (count - 1) / 2) / 2)
        for i, t in enumerate(pd.date_range(START, periods=48 * count, freq=step))
    ]


def days(line, separator=","):
    values = [separator.join(map(str, EXPECTED[d * 24 : d * 24 + 24])) for d in range(2)]
    return [line(START + pd.Timedelta(days=d), values[d]) for d in range(2)]


def hours(label, separator=","):
    return separator.join(label.format(h, h - 1) for h in range(1, 25))


def comma(value):
    return f"{value:.2f}".replace(".", ",")


def period(t, minutes):
    return (t.hour * 60 + t.minute) // minutes + 1


def quarter(t):
    return t.minute // 15 + 1


def american(t):
    return f"{t.month}/{t.day}/{t.year} {t.hour % 12 or 12}:{t:%M:%S %p}"


LAYOUTS = {
    "aemo": (
        [
            "REGION,SETTLEMENTDATE,TOTALDEMAND,RRP,PERIODTYPE",
            *rows(lambda t, e, v: f"NSW1,{e:%Y/%m/%d %H:%M:%S},7000.5,{v},TRADE", 5),
        ],
        {"column": "RRP"},
    ),
    "aemo report of two tables": (
        [
            "C,NEMP.WORLD,TRADINGIS,AEMO,PUBLIC,2024/02/07,00:00:05,0000000412,TRADINGIS",
            "I,TRADING,FLOW,2,SETTLEMENTDATE,RUNNO,INTERCONNECTORID,MWFLOW",
            *rows(lambda t, e, v: f'D,TRADING,FLOW,2,"{e:%Y/%m/%d %H:%M}",1,V-SA,7', 30),
            "I,TRADING,PRICE,3,SETTLEMENTDATE,RUNNO,REGIONID,PERIODID,RRP,LASTCHANGED",
            *rows(
                lambda t, e, v: (
                    f'D,TRADING,PRICE,3,"{e:%Y/%m/%d %H:%M}",1,SA1,{period(t, 30)},{v},'
                    f'"{t:%Y/%m/%d %H:%M}:04"'
                ),
                30,
            ),
            'C,"END OF REPORT",196',
        ],
        {"column": "RRP", "where": {"REGIONID": "SA1"}},
    ),
    "omie without a header": (
        ["MARGINALPDBC;", *rows(lambda t, e, v: f"{t:%Y;%m;%d};{t.hour + 1};7.5;{v};"), "*"],
        {"column": "6"},
    ),
    "omie quarter hours": (
        [
            "OMIE - Mercado;Fecha Emisión :04/02/2024 - 13:10;;05/02/2024;Precios;;",
            "",
            "Fecha;Periodo;Precio español (EUR/MWh);Precio portugués (EUR/MWh);",
            *rows(lambda t, e, v: f"{t:%d/%m/%Y};H{t.hour + 1}Q{quarter(t)};{comma(v)};1;", 15),
            ";;;;",
        ],
        {"column": "español"},
    ),
    "elexon": (
        [
            "StartTime,DataProvider,SettlementDate,SettlementPeriod,Price,Volume",
            *rows(lambda t, e, v: f"{t:%FT%T}Z,APXMIDP,{t:%F},{period(t, 30)},{v},900.5", 30)[::-1],
        ],
        {},
    ),
    "neso": (
        [
            "SETTLEMENT_DATE,SETTLEMENT_PERIOD,ND,TSD",
            *rows(lambda t, e, v: f"{t:%d-%b-%Y},{period(t, 30)},{v},5".upper(), 30),
        ],
        {"column": "ND"},
    ),
    "n2ex": (
        [
            ",UK time,CET/CEST time,UK",
            *rows(
                lambda t, e, v: (
                    f"{t + HOUR:%d-%m-%Y},{t:%H}\xa0-\xa0{e:%H},"
                    f'{e:%H}\xa0-\xa0{e + HOUR:%H},"{comma(v)}"'
                )
            ),
        ],
        {},
    ),
    "caiso": (
        [
            "INTERVALSTARTTIME_GMT,INTERVALENDTIME_GMT,OPR_DT,OPR_HR,OPR_INTERVAL,LMP_TYPE,POS,MW",
            *sorted(
                (
                    row
                    for kind, scale in (("LMP", 1), ("MCC", 0.1))
                    for row in rows(
                        lambda t, e, v, kind=kind, scale=scale: (
                            f"{t + 8 * HOUR:%FT%T}-00:00,"
                            f"{e + 8 * HOUR:%FT%T}-00:00,{t:%F},{t.hour + 1},{quarter(t)},"
                            f"{kind},1,{v * scale}"
                        ),
                        15,
                    )
                ),
                key=lambda row: row[::-1],
            ),
        ],
        {"where": {"LMP_TYPE": "LMP"}},
    ),
    "pjm": (
        [
            "datetime_beginning_utc,datetime_beginning_ept,pnode_id,total_lmp_da,version_nbr",
            *rows(lambda t, e, v: f"{american(t + 5 * HOUR)},{american(t)},20240101,{v},1"),
        ],
        {},
    ),
    "ieso": (
        [
            "\\\\Hourly Demand Report,,,",
            "\\\\Created at 2024-02-07 07:30:09,,,",
            "\\\\For 2024,,,",
            "Date,Hour,Market Demand,Ontario Demand",
            *rows(lambda t, e, v: f"{t:%F},{t.hour + 1},15000,{v}"),
        ],
        {"column": "ontario demand"},
    ),
    "ieso prices": (
        [
            "Date,Hour,HOEP,Hour 1 Predispatch,Hour 2 Predispatch,OR 10 Min Sync",
            *rows(lambda t, e, v: f"{t:%F},{t.hour + 1},{v},{v - 90:.0f},{v - 99:.0f},1"),
        ],
        {},
    ),
    "eia-930": (
        [
            "BA,Data Date,Hour Number,Local Time at End of Hour,UTC Time at End of Hour,Demand",
            *rows(
                lambda t, e, v: (
                    f"PJM,{t:%m/%d/%Y},{t.hour + 1},{american(e)},{american(e + 5 * HOUR)},{v}"
                )
            ),
        ],
        {},
    ),
    "eia grid monitor": (
        [
            "Region Code,Timestamp (Hour Ending),Demand (MWh),Demand Forecast (MWh)",
            *rows(
                lambda t, e, v: (
                    f"PJM,{e.month}/{e.day}/{e.year} {e.hour % 12 or 12} "
                    f"{'p' if e.hour > 11 else 'a'}.m. EST,{v},7"
                )
            ),
        ],
        {},
    ),
    "energinet": (
        [
            "HourUTC;HourDK;PriceArea;SpotPriceDKK;SpotPriceEUR",
            *rows(lambda t, e, v: f"{t - HOUR:%F %H:%M};{t:%F %H:%M};DK1;7,1;{comma(v)}")[::-1],
        ],
        {"column": "EUR"},
    ),
    "ercot real time": (
        [
            "Delivery Date,Delivery Hour,Delivery Interval,DSTFlag,Settlement Point Price",
            *rows(lambda t, e, v: f"{t:%m/%d/%Y},{t.hour + 1},{quarter(t)},N,{v}", 15),
        ],
        {},
    ),
    "ercot load": (
        ["Hour Ending,COAST", *rows(lambda t, e, v: f"{t:%m/%d/%Y} {t.hour + 1:02}:00,{v}")],
        {},
    ),
    "spp": (
        [
            "Interval,GMTIntervalEnd,Settlement Location,LMP,MLC",
            *rows(lambda t, e, v: f"{e:%m/%d/%Y %T},{e + 6 * HOUR:%m/%d/%Y %T},HUB,{v},0.1"),
        ],
        {},
    ),
    "nyiso real time": (
        [
            '"Time Stamp","Name","LBMP ($/MWHr)"',
            *rows(lambda t, e, v: f'"{e:%m/%d/%Y %T}","WEST",{v}', 5),
        ],
        {},
    ),
    "aeso": (
        [
            "Pool Price",
            "",
            "Date (HE),Price ($),30Ravg ($)",
            *rows(lambda t, e, v: f'"{t:%m/%d/%Y} {t.hour + 1:02}","{v}","50.1"'),
        ],
        {},
    ),
    "gme": (
        ["Data;Ora;PUN", *rows(lambda t, e, v: f"{t:%Y%m%d};{t.hour + 1};{comma(v)}")],
        {},
    ),
    "entso-e": (
        [
            '"MTU (CET/CEST)","Area","Sequence","Day-ahead Price (EUR/MWh)","Intraday Price"',
            *rows(
                lambda t, e, v: f'"{t:%d/%m/%Y %T} - {e:%d/%m/%Y %T}","BZN|AT","Seq 1","{v}",""', 15
            ),
        ],
        {},
    ),
    "smard in english": (
        [
            "Date;Start;End;Total [MW]",
            *rows(lambda t, e, v: f"{t:%b} {t.day}, {t.year};{t:%I:%M %p};{e:%I:%M %p};{v}", 15),
        ],
        {},
    ),
    "rte with every other row blank": (
        [
            "Périmètre\tDate\tHeures\tConsommation\tPrévision J-1",
            *rows(
                lambda t, e, v: f"France\t{t:%F}\t{t:%H:%M}\t{'' if t.minute else v + 0.25}\t9", 30
            ),
            "RTE ne pourra être tenu responsable, en aucun cas.",
        ],
        {"column": "Consommation"},
    ),
    "energy-charts": (
        [
            "Date (GMT+1),Day Ahead Auction",
            ',"Price (EUR/MWh, EUR/tCO2)"',
            *rows(lambda t, e, v: f"{t:%FT%H:%M}+01:00,{v}"),
        ],
        {"column": "Day Ahead Auction"},
    ),
    "miso year": (
        [
            "Day Ahead Market LMPs",
            f"MARKET_DAY,NODE,VALUE,{hours('HE{}')}",
            *days(lambda d, v: f"{d:%m/%d/%Y},HUB,LMP,{v}"),
            *days(lambda d, v: f"{d:%m/%d/%Y},HUB,MCC,{v.replace('1', '2')}"),
        ],
        {"where": {"VALUE": "LMP"}},
    ),
    "epex": (
        [
            "# 07.02.2024: Prices",
            f"Delivery day,{hours('Hour {}')},Minimum,Maximum,Baseload",
            *days(lambda d, v: f"{d:%d/%m/%Y},{v},1,2,3")[::-1],
        ],
        {},
    ),
    "gefcom": (
        [
            f"zone_id,year,month,day,{hours('h{}')}",
            *days(lambda d, v: f"1,{d.year},{d.month},{d.day},{v}"),
        ],
        {},
    ),
    "wide by number": ([f"date,{hours('{}')}", *days(lambda d, v: f"{d:%F},{v}")], {}),
    "wide from zero": ([f"date,{hours('{1}')}", *days(lambda d, v: f"{d:%F},{v}")], {}),
    "wide by clock": ([f"date,{hours('{1:02}:00')}", *days(lambda d, v: f"{d:%F},{v}")], {}),
    "wide to 24:00": ([f"date,{hours('{}:00')}", *days(lambda d, v: f"{d:%F},{v}")], {}),
    "wide by range": ([f"date,{hours('{1}-{0}')}", *days(lambda d, v: f"{d:%F},{v}")], {}),
    "wide in reverse": (
        [
            ",".join(line.split(",")[::-1])
            for line in [f"date,{hours('HE{}')}", *days("{:%F},{}".format)]
        ],
        {},
    ),
    "a row of totals": (
        ["Date,Hour,Load", *rows(lambda t, e, v: f"{t:%F},{t.hour + 1},{v}"), "Total,600,5928"],
        {},
    ),
    "a code that is named like a load": (
        ["Time,LOAD_TYPE,MW", *rows(lambda t, e, v: f"{t},0,{v}")],
        {},
    ),
    "a column for each day": (
        ["Prices", ";06-02-2024;05-02-2024"]
        + [f"{h:02} - {h + 1:02};{124 + h};{100 + h}" for h in range(24)]
        + ["Min;124;100"],
        {},
    ),
    "date on each day's first row": (
        ["Date,Hour,Load", *rows(lambda t, e, v: f"{'' if t.hour else t.date()},{t.hour + 1},{v}")],
        {},
    ),
    "year, month, day, hour, minute": (
        [
            "Year,Month,Day,Hour,Minute,Load",
            *rows(lambda t, e, v: f"{t.year},{t.month},{t.day},{t.hour},{t.minute},{v}", 30),
        ],
        {},
    ),
    "midnight closes its own date": (
        ["Date,Time,kW", *rows(lambda t, e, v: f"{t:%F},{e:%H:%M},{v}", 30)],
        {},
    ),
    "hours as hhmm": (
        ["Date,Time,MW", *rows(lambda t, e, v: f"{t:%F},{(t.hour + 1) * 100},{v}")],
        {},
    ),
    "numbered hours in an unknown language": (
        ["Päivä;Tunti;Hinta", *rows(lambda t, e, v: f"{t:%d.%m.%Y};{t.hour + 1};{comma(v)}")],
        {},
    ),
    "saved with the row numbers": (
        [",ds,y", *rows(lambda t, e, v: f"{v - 100:.0f},{t},{v}")],
        {},
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layout(layout, read, check):
    lines, options = LAYOUTS[layout]
    check(read(lines, **options), START, EXPECTED)


def test_daily_reports_dated_by_their_title(write, check):
    def report(day, values):
        header = f"Node,Type,Value,{hours('HE {}')}"
        lines = ["Day Ahead LMPs", f"{day:%m/%d/%Y}", "", header, f"A,Hub,LMP,{values}"]
        return write([*lines, f"B,Hub,LMP,{hours('{}.5')}"], f"{day.day}.csv")

    check(read_series(days(report), where={"Node": "A"}), START, EXPECTED)


def test_daily_reports_with_a_row_for_each_quantity(write, check):
    def report(day, values):
        title = f"OMIE;Fecha Emisión :04/02/2024 - 13:10;;{day:%d/%m/%Y};Precio del mercado;;"
        lines = [title, "", f";{hours('{}', ';')};", f"Precio;{values};"]
        return write([*lines, f"Energía;{hours('{}0,5', ';')};"], f"{day.day}.txt", "cp1252")

    files = days(report, ";")
    with pytest.raises(SeriesError, match="--where 'column 1=Precio'"):
        read_series(files)
    check(read_series(files, where={"column 1": "Precio"}), START, EXPECTED)


def test_japanese_half_hours(write, check):
    lines = ["年月日,時刻コード,売り入札量(kWh),システムプライス(円/kWh)"]
    lines += rows(lambda t, e, v: f"{t:%Y/%m/%d},{period(t, 30)},5,{v}", 30)
    path = write(lines, encoding="cp932")
    check(read_series(path, column="システムプライス", encoding="cp932"), START, EXPECTED)


def test_a_market_that_moves_from_hours_to_quarter_hours(read, check):
    hourly = rows(lambda t, e, v: f"{t:%F},{period(t, 60)},{v}")[:24]
    quarters = rows(lambda t, e, v: f"{t:%F},{period(t, 15)},{v}", 15)[96:]
    check(read(["date,period,price", *hourly, *quarters]), START, EXPECTED)


def test_half_a_day_of_half_hours_is_not_a_day_of_hours(read, check):
    lines = rows(lambda t, e, v: f"{t:%F},{period(t, 30)},{v}", 30)[:72]
    check(read(["date,period,price", *lines]), START, EXPECTED[:36])


def test_a_mistyped_hour_does_not_turn_hours_into_half_hours(read):
    lines = [f"2024-02-0{day},{hour},5" for day in (1, 2, 3) for hour in range(1, 25)]
    lines[3] = "2024-02-01,48,5"
    with pytest.raises(SeriesError, match="line 5: period 48"):
        read(["date,hour,price", *lines])


def test_time_column_chooses_between_clocks(read, check):
    lines, options = LAYOUTS["energinet"]
    check(read(lines, time_column="HourUTC", **options), START - HOUR, EXPECTED)


def test_time_column_names_columns_that_are_not_recognised(read, check):
    lines = ["a,b,price,c", *rows(lambda t, e, v: f"{t.hour + 1},x,{v},{t:%F}")]
    check(read(lines, time_column="c,a"), START, EXPECTED)


def test_columns_numbered_like_hours_beside_real_times(read, check):
    lines = rows(lambda t, e, v: f"{t},{v}" + ",7" * 23)
    check(read([f"time,{hours('Zone {}')}", *lines], column="Zone 1"), START, EXPECTED)


@pytest.mark.parametrize(
    ("name", "is_price"),
    [
        ("USEP ($/MWh)", True),
        ("PUN [€ / MWh]", True),
        ("RCE zł/MWh", True),
        ("システム(円/kWh)", True),
        ("spot_eur_mwh", True),
        ("SMP USD per MWh", True),
        ("SMP (€/MW h)", True),
        ("DAM грн/МВт.год", True),
        ("Spot EUR", True),
        ("Total cost ($)", False),
        ("Intensity (gCO2/kWh)", False),
        ("Emissions kg / MWh", False),
        ("Exports (MWh)", False),
    ],
)
def test_a_unit_marks_a_price(name, is_price, read):
    series = read([f"time,Demand (MW),{name}", *rows(lambda t, e, v: f"{t},7000,{v}")])
    assert series.values.name == (name if is_price else "Demand (MW)")
