"""Logs as plants write them: the layout is found, and what is ambiguous is refused."""

import io
import sys
from datetime import datetime

import pandas as pd
import polars as pl
import pytest

from tms import InputError, InputWarning, UsageError
from tms.models import ReadingError, example, load_observations, load_scenario
from tms.solvers import Monitor

RPM = (900, 100, 100, 100)


def table(header, times, delimiter=","):
    rows = (f"{time}{delimiter}{rpm}" for time, rpm in zip(times, RPM, strict=False))
    return "\n".join([f"{header}{delimiter}rpm", *rows, ""])


DAYS = [f"2024-01-{day}" for day in (29, 30, 31)]
NOON = "2024-01-31T12:00:00"


@pytest.mark.parametrize(
    ("header", "times", "second"),
    [
        ("Date,Time", [f"{day},08:00:00" for day in DAYS], "2024-01-30T08:00:00"),
        ("Date,Time", ["2024-01-29,23:59:59", "2024-01-30,00:00:00"], "2024-01-30T00:00:00"),
        ("Day,Clock", ["29.01.2024,8:00", "30.01.2024,8:01"], "2024-01-30T08:01:00"),
        ("Date,Time", ["20240129,08:00:00", "20240130,08:00:00"], "2024-01-30T08:00:00"),
        ("time", ["23:59:59", "00:00:00"], 86_400),
        ("timestamp", [1706695200, 1706695201], 1706695201),
        *[("timestamp", [f"170669520{s}{'0' * n}" for s in "01"], 1706695201) for n in (3, 6, 9)],
        ("Date", ["45322.00", "45322.50"], NOON),
        ("Date", [20240130, 20240131], "2024-01-31T00:00:00"),
        ("time", [20240131115959, 20240131120000], NOON),
        ("time", ["05:03.2", "05:04.2"], 304.2),
        ("Time (mm:ss)", ["59:59", "00:00"], 3600),
        ("date,T", [f"{day},{20.7 - n / 10}" for n, day in enumerate(DAYS)], f"{DAYS[1]}T00:00:00"),
        ("date,time", ["2024-01-29,0", "2024-01-29,1"], 1),
        ("timestamp,time", ["2024-01-31 11:59:58,0", f"{NOON},2"], 2),
        ("time", ["31/01/2024 10:00:00", "31/01/2024 12:00:00"], NOON),
        ("time", ["1/31/2024 10:00:00 AM", "1/31/2024 12:00:00 PM"], NOON),
        ("time", ["31-Jan-24 11:00", "31-Jan-24 12:00:00.0"], NOON),
        ("time", ['"Jan 31, 2024 11:00"', '"Jan 31, 2024 12:00"'], NOON),
        ("time", ["2024/01/31 11:00 UTC", "2024/01/31 12:00 UTC"], f"{NOON}+00:00"),
        ("time", ["03/04/2024 23:59", "04/04/2024 00:00"], "2024-04-04T00:00:00"),
        ("time", ["03/04/2024 23:59", "03/05/2024 00:00"], "2024-03-05T00:00:00"),
        ("time", ["03/04/2024", "04/04/2024", "13/04/2024"], "2024-04-04T00:00:00"),
        ("Date (dd/mm/yyyy)", ["03/04/2024", "03/05/2024"], "2024-05-03T00:00:00"),
        ("time", ["9:05:00", "9:05:01"], 32_701),
        ("Time (s)", [0, 2], 2),
        ("time_ms", [0, 1500], 1.5),
        ("t [min]", [0, 2], 120),
        ("timestamp_utc", ["2024-01-31 11:00", NOON], f"{NOON}+00:00"),
        ("Time (Europe/Berlin)", ["2024-01-31 11:00", NOON], f"{NOON}+01:00"),
        ("", ["2024-01-31 11:00", NOON], NOON),
        ("last_changed", ["2024-01-31 11:00", NOON], NOON),
    ],
)
def test_the_clock_is_found(fan, read, header, times, second):
    assert read(fan(), table(header, times)) == ([(second, "raised")], [])


@pytest.mark.parametrize(
    ("header", "times", "alarms"),
    [
        ("Date,Time", [f"{day},08:00:00" for day in DAYS], 1),
        ("timestamp", [1706695200000, 1706695201000, 1706695202000], 0),
        ("Date", ["45322.00", "45322.25", "45322.50", "45322.75"], 1),
        ("Date", range(20240128, 20240132), 1),
        ("time", ["05:03.2", "05:04.2", "05:05.2"], 0),
        ("date,T", [f"{day},{20.5 + n / 10}" for n, day in enumerate(DAYS)], 1),
    ],
)
def test_a_minute_is_a_minute_in_any_spelling(fan, read, header, times, alarms):
    assert len(read(fan("persist: 60"), table(header, times))[0]) == alarms


@pytest.mark.parametrize(
    ("header", "times", "cause", "options", "second"),
    [
        (
            "time",
            ["03/04/2024 10:00", "03/04/2024 11:00"],
            "column 'time', the day and month of 03/04/2024 could be either way.*--time-format",
            {"time_format": "%d/%m/%Y %H:%M"},
            "2024-04-03T11:00:00",
        ),
        (
            "time",
            [45322.25, 45322.5],
            "'time' could hold seconds or dates",
            {"time_format": "excel"},
            NOON,
        ),
        ("time", [45322.25, 45322.5], "--time-format s", {"time_format": "s"}, 45322.5),
        (
            "time,timestamp",
            ["0,0", "1,60"],
            "both 'time' and 'timestamp'.*--time",
            {"time": "timestamp"},
            60,
        ),
        (
            "a,b",
            ["2024-01-01,2024-01-30", f"2024-01-09,{NOON}"],
            "both 'a' and 'b'",
            {"time": "b"},
            NOON,
        ),
        ("at,Time_ms", ["2024-01-31 11:00,0", f"{NOON},41"], "both", {"time": "at"}, NOON),
        ("uptime", [0, 1], "has no time.*--time", {"time": "uptime"}, 1),
        ("Time (shifts)", [0, 1], "unit of the column.*--time-format", {"time_format": "h"}, 3600),
        (
            "time",
            ["2024-10-27 02:10", "2024-10-27 02:05"],
            "backwards.*column 'time'.*--zone",
            {"zone": "Europe/Berlin"},
            "2024-10-27T02:05:00+01:00",
        ),
    ],
)
def test_what_is_ambiguous_is_refused_until_it_is_settled(
    fan, read, header, times, cause, options, second
):
    text = table(header, times)
    with pytest.raises(InputError, match=cause):
        read(fan(), text)
    assert read(fan(), text, **options)[0] == [(second, "raised")]
    [(key, value)] = options.items()
    assert read(fan(top=f"log: {{{key}: '{value}'}}"), text)[0] == [(second, "raised")]


@pytest.mark.parametrize("options", [{"zone": "Mars/Base"}, {"time_format": "dmy"}, {"zone": 1}])
def test_a_bad_option(fan, read, options):
    with pytest.raises(UsageError, match=r"zone|format"):
        read(fan(), table("time", [0, 1]), **options)


def test_the_clocks_are_put_back(fan, read):
    rows = [("02:58", 900), ("02:59", 100), ("02:00", 100), ("02:01", 100), ("02:02", 100)]
    text = "time,rpm\n" + "".join(f"2024-10-27 {time}:00,{rpm}\n" for time, rpm in rows)
    for lenient in (False, True):
        events, [warning] = read(fan("persist: 120"), text, lenient=lenient)
        assert events == [("2024-10-27T02:01:00", "raised")] and warning.startswith(":4: the hour")
    zoned = read(fan("persist: 120"), text, zone="Europe/Berlin")
    assert zoned == ([("2024-10-27T02:01:00+01:00", "raised")], [])


def test_the_clocks_are_put_forward(fan, read):
    text = table("time", [f"2024-03-31 {time}" for time in ("01:58", "01:59", "03:00")])
    assert "--zone" in read(fan("persist: 600"), text)[1][0]
    assert read(fan("persist: 600"), text, zone="Europe/Berlin") == ([], [])


@pytest.mark.parametrize(
    "text",
    [
        "time;rpm\n0;900,5\n1;100,5\n",
        "time;rpm\n0;1\N{NO-BREAK SPACE}900,125\n1;100,125\n",
        "time;rpm\n0,0;900\n0,5;900\n1,0;100\n",
        "time\trpm\n0\t1.900,5\n0,5\t1.200\n1\t100,5\n",
        'time,rpm\n0,"1,900.5"\n0.5,"1,200"\n1,100\n',
        "time,rpm\ns,1/min\n0,900\n1,100\n",
        "Logger,DL-7\nDate,2024-01-31\nChannels,rpm\n\n"
        "time,RPM [1/min]\ns,1/min\n,Avg\n0,900\n1,100\n",
        *(
            f"time,rpm\n0,900\n0.5,{cell}\n1,100\n"
            for cell in ("#N/A", "#VALUE!", "Bad", "unavailable", "---")
        ),
        "time,rpm\n2,100\n1,100\n0,900\n",
        "time,tag,value\n0,rpm,900\n1,rpm,100\n",
        "Tags;rpm\nTagName;Timestamp;Quality;Value\nrpm;0;Good;900\nrpm;0,5;Bad;0\nrpm;1;Good;100\n",
        '{"time": 0, "name": "rpm", "v": 900}\n{"time": 1, "name": "rpm", "v": 100}\n',
        'time,rpm,note\n0,900,"belt, and\nbearing"\n1,100,\n',
    ],
    ids=lambda text: text[:40],
)
def test_ordinary_files_are_read_without_a_word(fan, read, text):
    assert read(fan(), text) == ([(1, "raised")], [])


def test_a_comma_that_may_mark_thousands_is_not_guessed(fan, read):
    with pytest.raises(InputError, match="not '1,200'"):
        read(fan(), 'time,rpm\n0,"1,200"\n')


def test_the_model_can_name_more_cells_that_are_no_sample(fan, read):
    text = "time,rpm\n0,900\n1,-9999.0\n2,Kaputt\n3,100\n"
    assert read(fan(top="log: {missing: [-9999, kaputt]}"), text) == ([(3, "raised")], [])
    with pytest.raises(InputError, match=r":4: rpm takes a finite number.*missing"):
        read(fan(), text)


@pytest.mark.parametrize(
    "words", [("ON", "OFF"), ("Yes", "No"), ("active", "inactive"), ("T", "F")]
)
def test_the_usual_words_for_true_and_false(fan, read, words):
    model = fan(observables="running: bool", top="constraints: [running]")
    assert read(model, "time,rpm,running\n0,900,{}\n1,900,{}\n".format(*words)) == (
        [(1, "raised")],
        [],
    )


def test_a_long_log_with_one_tag_after_another(fan, read):
    model = fan(observables="running: bool", top="constraints: [running]")
    text = "time,tag,value\n0,other,1\n0,rpm,900\n9,rpm,100\n"
    text += "0,running,on\n4,running,off\n5,running,on\n"
    events, [warning] = read(model, text)
    assert events == [(4, "raised"), (5, "cleared"), (9, "raised")] and "'other'" in warning


def test_parquet_and_frames(fan, tmp_path, monkeypatch):
    times = [datetime(2024, 1, 31, 12, 0, second) for second in (0, 1)]
    wide, long = {"at": times, "rpm": [900, 100]}, {"at": times, "tag": "rpm", "value": [900, 100]}
    pd.DataFrame(wide).set_index("at").to_parquet(tmp_path / "wide.parquet")
    pl.DataFrame(long).write_parquet(tmp_path / "long.dat")
    frames = [kind(columns) for kind in (pl.DataFrame, pd.DataFrame) for columns in (wide, long)]
    for log in [*frames, tmp_path / "wide.parquet", tmp_path / "long.dat"]:
        assert [event.time for event in Monitor(fan()).run(log)] == times[1:]
    (tmp_path / "cut.parquet").write_bytes((tmp_path / "long.dat").read_bytes()[:-20])
    with pytest.raises(InputError, match="Parquet file is damaged"):
        list(Monitor(fan()).run(tmp_path / "cut.parquet"))
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(InputError, match="extra 'parquet'"):
        list(Monitor(fan()).run(tmp_path / "wide.parquet"))


def test_a_table_without_the_model_s_columns_is_refused_in_any_form(fan, write):
    frame = pd.DataFrame({"time": [0, 1], "speed": [100, 100]})
    for log in (
        frame,
        frame.to_dict("records"),
        iter(frame.to_dict("records")),
        write("log.csv", frame.to_csv(index=False)),
    ):
        with pytest.raises(InputError, match="holds no sample of the model's columns"):
            list(Monitor(fan()).run(log))
    assert list(Monitor(fan()).run([{"time": 0}])) == []


@pytest.mark.parametrize("count", [300, 6000])
def test_unused_columns_are_counted_in_one_line(fan, read, count):
    titles = ",".join(f"Plant.Area1.Unit{i:05}.PV" for i in range(count))
    text = f"time,rpm,tenp,{titles}\n0,900,1{',0' * count}\n1,100,1{',0' * count}\n"
    events, [misspelt, counted, _] = read(fan(observables="temp: bool"), text)
    assert events == [(1, "raised")] and "did you mean 'temp'" in misspelt
    assert counted.startswith(f":1: {count:,} unknown columns") and len(counted) < 600


def test_a_bad_cell_costs_only_itself(fan, read):
    model, text = fan(observables="temp: {thresholds: 50}"), "time,rpm,temp\n0,900,20\n1,100,2O.5\n"
    warning = ":3: temp takes a finite number, not '2O.5' (the cell is passed over)"
    assert read(model, text, lenient=True) == ([(1, "raised")], [warning])


@pytest.mark.parametrize(
    "odd", ["2042-01-31T10:00:01", "2004-01-31T10:00:01", "9999-12-31T23:59:59-05:00", "x"]
)
@pytest.mark.parametrize("place", range(3))
def test_a_row_with_an_odd_time_costs_only_itself(fan, read, odd, place):
    rows = [f"2024-01-31T10:00:0{n},{900 if n < 3 else 100}" for n in range(6)]
    rows[place] = f"{odd},900"
    text = "\n".join(["time,rpm", *rows])
    events, warnings = read(fan(), text, lenient=True)
    assert events == [("2024-01-31T10:00:03", "raised")]
    if place or odd[:4] != "2004":  # which at the start is only a long gap
        assert [each.split(":")[1] for each in warnings] == [str(place + 2)]
    if place:
        with pytest.raises(InputError, match=r"log\.csv:\d: "):
            read(fan(), text)


@pytest.mark.parametrize(
    "text", ["time,rpm\n0,900\n9,100\n10,x\n", "time,tag,value\n0,rpm,900\n9,rpm,100\n?,rpm,1\n"]
)
def test_the_rows_before_an_error_are_not_lost(fan, write, text):
    events = Monitor(fan()).run(write("log.csv", text))
    assert next(events).time == 9
    with pytest.raises(InputError, match=r"log\.csv:4: "):
        next(events)


def test_a_stray_quote_costs_no_row(fan, read):
    events, [warning] = read(fan(), 'time,rpm,note\n0,900,\n1,900,"check belt\n2,100,\n3,100,"x"\n')
    assert events == [(2, "raised")] and warning.startswith(":3: a quote is never closed")


def test_rows_from_an_iterator_are_never_read_ahead(fan):
    rows = iter([{"time": 0, "rpm": 900}, {"time": 1e6, "rpm": 100}, {"time": 1, "rpm": 900}])
    events = Monitor(fan()).run(rows)
    assert next(events).time == 1e6 and next(rows)["time"] == 1
    with pytest.raises(ReadingError, match="has no time"):
        list(Monitor(fan()).run([{"rpm": 900}]))


def test_standard_input_that_is_no_pipe(fan, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(table("time", [0, 1]).encode())))
    assert [event.time for event in Monitor(fan()).run("-")] == [1]


def test_scenarios_and_observations_are_read_the_same_way(write):
    text = 'Logger,DL-7\nTime (s),cmd,meter [l],note\n0,open,#N/A,"a\n1,,Bad,\n2,,zero,\n'
    with pytest.warns(InputWarning, match=":3: a quote"):
        steps = load_scenario(write("s.csv", text), example("fuel-line"))
    assert [(s.time, s.observations) for s in steps] == [
        ("0", {}),
        ("1", {}),
        ("2", {"meter": "zero"}),
    ]
    rows = load_observations(write("o.csv", "a;b\n#N/A;2\nunavailable;3,0\n"), example("polybox"))
    assert rows == [{"b": "2"}, {"b": "3"}]
