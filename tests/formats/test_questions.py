"""A table is read rightly, or refused with flags that work. Each shop is written out by hand."""

import shlex
import tempfile
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pymoo_ipps import InputError, read, suggest
from pymoo_ipps.formats import write_instance, write_mapping
from pymoo_ipps.shop.limits import FOREVER
from tests.formats.test_planners_tables import routes

H = "job,op,machine,time"
WEEK = {"routing": "job,op,machine,hours / A,1,X,3 / B,1,Y,2", "settings": "Start,2027-03-01"}


def stored(folder, content):
    """A file for a text, and a folder for several. A slash between spaces ends a row."""
    if isinstance(content, str):
        (path := Path(folder, "shop.csv")).write_text(content.replace(" / ", "\n") + "\n")
        return path
    (path := Path(folder, "shop")).mkdir()
    for title, text in content.items():
        (path / f"{title}.csv").write_text(text.replace(" / ", "\n") + "\n")
    return path


def keywords(flags):
    found, words = {}, shlex.split(flags)
    while words:
        name = words.pop(0)[2:].replace("-", "_")
        if name in ("per_piece", "unit", "start"):
            found[name] = name == "per_piece" or words.pop(0)
        else:
            found.setdefault(name, []).append(words.pop(0))
    return found


def shown(shop):
    return "; ".join(f"{job}: {route}" for job, route in routes(shop).items())


def hours(shop):
    """When each machine is open in the first week."""
    spans = {one.id: [*one.open, *one.extra] for one in shop.calendars}
    closed = {one.id: one.closed for one in shop.calendars}
    return {
        one.id: " ".join(
            f"{a}-{b}"
            for a, b in spans.get(one.calendar, ())
            if (a, b) in shop.calendars[0].extra
            or not any(x <= a < y for x, y in closed[one.calendar])
        )
        for one in shop.machines
    }


CLEAR = [
    (f"{H} / A,20,Y,5 / A,10,X,2", "A: X 2 > Y 5"),
    (f"{H} / A,2,X,5 / B,1,X,1 / A,1,Y,2", "A: Y 2 > X 5; B: X 1"),
    (f"{H} / Pin,1,Saw 1,4 / PIN,2,SAW1,3", "Pin: Saw 1 4 > Saw 1 3"),
    (f"{H} / A,dip,T,2 / A,turn,L,5 / A,dip,T,1", "A: T 2 > L 5 > T 1"),
    (f"{H} / A,1,X,2 / A,2,Y,5 / A,1,Z,1", "A: X 2|Z 1 > Y 5"),
    (f"{H} / # 7,1,X,2 / # checked", "# 7: X 2"),
    (f"{H} / A,1,X,2 / 〃,2,〃,3 / Total for A,,,5 / B,1,X,1", "A: X 2 > X 3; B: X 1"),
    (f'{H} / A,1,"[3, 4]",2 / A,2,[4],1', "A: 3 2|4 2 > 4 1"),
    (f'{H} / A,1,"Saw, big",2', "A: Saw, big 2"),
    (f"{H} / A,1,X,no time", "A: X 0"),
    (f"{H},status / A,1,X,2,Done / A,2,Y,3,open / B,1,X,1,Cancelled", "A: Y 3"),
    (f"{H},status / A,1,X,1, / A,2,Y,2,void / A,3,Z,3,", "A: X 1 > Z 3"),
    (f"{H},active / A,1,X,2,no / A,1,Y,3,yes", "A: Y 3"),
    (f"{H},plan,done / A,a,X,2,p,yes / A,b,X,3,p,no / A,c,Y,1,q,no", "A: X 3"),
    (f"{H} (min/pc),qty,qty done / A,1,X,2,8,8 / A,2,Y,3,8,5", "A: Y 9"),
    (f"{H},% complete / A,1,X,8,100 / A,2,Y,8,25", "A: Y 6"),
    (f"{H},qty,parts per load / A,1,X,30,9,4", "A: X 90"),
    (f"{H},Zorp,Weight (kg),Priority / A,1,X,2,7,5,1 / B,1,X,3,9,8,1", "A: X 2; B: X 3"),
    ("job,assy,op,machine,time / A,1,1,X,2 / A,2,1,Y,3", "A/1: X 2; A/2: Y 3"),
    ("task,machine,time / P-2,Y,3 / P-1,X,2 / Q-1,X,4", "P: X 2 > Y 3; Q: X 4"),
    ("job,op,Cell A,Cell D,Mill 5D / A,1,5,6,7", "A: Cell A 5|Cell D 6|Mill 5D 7"),
    (f"{H},seq,predecessors / A,a,X,2,1, / A,b,Y,3,2,X", "A: X 2 > Y 3"),
    (
        {"steps": "job,op,machine / A,1,X / A,2,Y", "t": "job,op,time / A,2,5 / A,1,4"},
        "A: X 4 > Y 5",
    ),
    ({"machines": "job,O2,O1 / A,Y,X", "times": "job,O1,O2 / A,4,5"}, "A: X 4 > Y 5"),
    (
        {"r": "item,op,machine,time / nut,1,X,2 / v,1,X,3", "orders": "item / nut / NUT"},
        "nut/1: X 2; nut/2: X 2",
    ),
    (
        {
            "r": "part,op,machine,min/pc / u,1,X,2",
            "Live works orders": "works order,part,qty,status / a,u,3, / b,u,4,shipped / c,u,0,",
        },
        "a: X 6",
    ),
]


@pytest.mark.parametrize(("content", "expected"), CLEAR)
def test_a_clear_table_opens_at_once(tmp_path, content, expected):
    assert shown(read(stored(tmp_path, content))) == expected


IN_DOUBT = [
    (f"{H},qty / A,1,X,2,5", ["A: X 2", "A: X 10"]),
    (f"{H} (min/pc),qty / A,1,X,2,5 / B,1,X,3,", ["A: X 10; B: X 3"]),
    (f"{H} / A,2,X,2 / A,1,Y,5", ["A: Y 5 > X 2", "A: X 2 > Y 5"]),
    (f"{H} / A,1,Saw; Mill,2", ["A: Saw 2|Mill 2", "A: Saw; Mill 2"]),
    (f"{H} / A,a,X,2 / A,b,Y,3 / A,a,Z,1", ["A: X 2 > Y 3 > Z 1", "A: X 2|Z 1 > Y 3"]),
    (f"{H} / A,1,Saw,2 / A,2,Saw.,3", ["A: Saw 2 > Saw 3", "A: Saw 2 > Saw. 3"]),
    (f"{H} / A,1,X,2 / A,1,X,3", ["A: X 2 > X 3", "A: X 2|X 3"]),
    (f"{H} / A,1,X,2 / A,1,Y,0", ["A: X 2", "A: X 2|Y 0"]),
    (f"{H} / A,1,X,2 / A,2,Y,0", ["A: X 2", "A: X 2 > Y 0"]),
    ("job,op,M1,M2 / A,1,4,999", ["A: M1 4", "A: M1 4|M2 999"]),
    (f"{H} / A,1,X,1:30", ["A: X 90", "A: X 90"]),
    (f"{H},seq / A,a,X,2,1 / A,b,Y,3,1", ["A: X 2 > Y 3", "A: X 2|Y 3"]),
    (f"{H},labor time / A,1,X,2,7", ["A: X 2", "A: X 7"]),
    (f"{H} (min),setup / A,1,X,2,1", ["A: X 2+1", "A: X 0.0333333333333333+1"]),
    (f"{H},Efficiency / A,1,X,8,80%", ["A: X 10", "A: X 8"]),
    (f"{H},Lead time / A,1,X,8,20", ["A: X 8 > waiting 20", "A: X 8"]),
    (f"{H},status / A,1,X,8,On hold / B,1,X,1,", ["A: X 8; B: X 1", "B: X 1", "A: X 8; B: X 1"]),
    (f"{H},status / A,1,X,8,void / A,2,X,2, / B,1,X,1,", ["B: X 1", "A: X 2; B: X 1"]),
    (
        f"{H},status" + "".join(f" / A,1,X,2,s{k}" for k in range(13)),
        ["A: " + "|".join(["X 2"] * 13)],
    ),
    (f"{H},Rank / A,a,X,8,2 / A,b,Y,2,1", ["A: Y 2 > X 8", "A: X 8 > Y 2"]),
    (f"{H},release / A,1,X,8, / A,2,Y,2,9", ["A before 2: X 8; A: Y 2", "A: X 8 > Y 2"]),
    ("job,qty,op,machine,cadence / A,6,1,X,3", ["A: X 2", "A: X 2", "A: X 18"]),
    ("job,qty,op,machine,min/pc / A,6,1,X,2 h", ["A: X 120", "A: X 720"]),
    ("job,qty,op,machine,unit time,batch time / A,6,1,X,2,7", ["A: X 19", "A: X 7", "A: X 12"]),
    (f"{H},type / A,1,X,3,Machine / A,1,Al,1,Labour", ["A: X 3", "A: X 3|Al 1"]),
    (
        "job,Unit no,op no,machine,time / A,1,1,X,1 / A,1,2,Y,4 / A,2,1,Z,6",
        ["A: X 1 > Z 6 > Y 4", "A: X 1|Z 6 > Y 4", "A/1: X 1 > Y 4; A/2: Z 6"],
    ),
    (
        {"r": "item,op,machine,time / u,1,X,2 / v,1,X,3", "orders": "item / u"},
        ["u: X 2", "u: X 2; v: X 3"],
    ),
    ({"May": f"{H} / A,1,X,2", "June": f"{H} / A,1,X,3"}, ["A: X 3", "A: X 2"]),
]


@pytest.mark.parametrize(("content", "expected"), IN_DOUBT)
def test_each_flag_of_a_question_gives_its_reading(tmp_path, content, expected):
    (question,) = suggest(path := stored(tmp_path, content)).questions
    with pytest.raises(InputError) as caught:
        read(path)
    assert caught.value.faults == (str(question),)
    shops = [read(path, **keywords(flags)) for flags, _ in question.readings]
    assert [*map(shown, shops)] == expected
    assert not any(one.startswith(("column", "row")) for shop in shops for one in shop.warnings)


@pytest.mark.parametrize(
    ("shifts", "expected"),
    [
        ("machine,day,from,to / ,Mon,6,14 / X,Tue,6,8", [{"X": "6-14 30-32", "Y": "6-14"}]),
        ("day,from,to,working / Mon-Tue,6,14,yes / Tue,6,14,no", [{"X": "6-14", "Y": "6-14"}]),
        ("day,from,to / Mon,6,14 / 2027-03-02,6,9", [{"X": "6-14 30-33", "Y": "6-14 30-33"}]),
        ("machine,day,from,to / X,Mon,8.5,16.75", [{"X": "8.5-16.75", "Y": ""}]),
        (
            "machine,day,from,to,break / X,Mon,22:00,6:00, / X,Mon,,,2:00-3:00",
            [{"X": "22-26 27-30", "Y": ""}],
        ),
        ("machine,day,from,to / X,Mon,7:00,3:00", [{"X": "7-15", "Y": ""}, {"X": "7-27", "Y": ""}]),
        (
            "machine,day,from,to / X,Mon-Tue,6,16 / X,Tue,6,12",
            [{"X": "6-16 30-36", "Y": ""}, {"X": "6-16 30-40", "Y": ""}],
        ),
        (
            "machine,day,from,to / all,Mon-Tue,6,14 / X,Tue,14,22",
            [{"X": own, "Y": "6-14 30-38"} for own in ("6-14 38-46", "38-46", "6-14 30-46")],
        ),
    ],
)
def test_shifts(tmp_path, shifts, expected):
    questions = suggest(path := stored(tmp_path, WEEK | {"shifts": shifts})).questions
    ways = [flags for question in questions for flags, _ in question.readings] or [""]
    assert [hours(read(path, **keywords(flags))) for flags in ways] == expected


def test_names_show_whose_the_hours_and_holidays_are(tmp_path):
    sheets = WEEK | {"routing": "job,op,machine,hours,worker / A,1,X,3,Al / B,1,X,2,Bo"}
    sheets |= {"shifts": "Name,day,from,to / Al,Mon,14,22", "holidays": "Name,date / Bo,2027-03-02"}
    shop = read(stored(tmp_path, sheets))
    assert [(one.id, one.calendar, one.downtime) for one in shop.workers] == [
        ("Al", "Al", ()),
        ("Bo", None, ((24, 48),)),
    ]
    assert (shop.machines[0].calendar, shop.calendars[0].open) == (None, ((14, 22),))


def test_further_sheets_that_are_clear(tmp_path):
    sheets = {
        "Run times": "job,op,M1,M2 / A,1,4,6 / B,1,5,",
        "Power": "job,op,M1,M2 / A,1,20,11 / B,1,7,",
        "machines": "machine,available from,available until,status "
        "/ M1,2,90,active / M2,,,inactive",
        "transport": ",Store,M1,M2 / Store,0,0,0 / M1,0,0,3 / M2,0,2,0",
        "Setup times": ",A,B / A,0,4 / B,1,0",
        "Cover": "made by,me",
    }
    shop = read(stored(tmp_path, sheets))
    assert [o.power for job in shop.jobs for o in job.operations[0].options] == [20, 11, 7]
    assert [(m.available, m.downtime) for m in shop.machines] == [
        (2, ((90, FOREVER),)),
        (0, ((0, FOREVER),)),
    ]
    assert (shop.transport_time("M2", "M1"), shop.machines[0].changeover["A"]["B"]) == (2, 4)
    assert [job.operations[0].family for job in shop.jobs] == ["A", "B"]


def test_due_dates_of_steps_before_the_start_and_as_serial_numbers(tmp_path):
    rows = "A,1,X,2,2027-02-27 / B,1,X,1,2027-03-01 / B,2,X,1,2027-03-02 / C,1,X,1,46449"
    shop = read(stored(tmp_path, f"{H},due date / {rows}"), start="2027-03-01", unit="h")
    assert [job.due for job in shop.jobs] == [-24, 48, 72]


def test_priorities_count_once_it_is_said_how(tmp_path):
    path = stored(tmp_path, f"{H},due,Priority / A,1,X,2,5,1 / B,1,X,3,5,4")
    ways = [flags for flags, _ in suggest(path).questions[0].readings]
    assert [[job.weight for job in read(path, **keywords(w)).jobs] for w in ways] == [
        [1, 0.25],
        [1, 4],
        [1, 1],
    ]


def test_one_refusal_has_all_questions(tmp_path):
    path = stored(tmp_path, f"{H},qty,Scrap %,ship date / A,1,X,2,5,3,2027-03-01 / A,1,Y,0,5,3,")
    places = [question.place for question in suggest(path).questions]
    assert sorted(place[place.index("column") :][7] for place in places) == [*"DEFG"]


COLUMNS = {
    "Qty": ["1", "5", "12"],
    "Priority": ["1", "2", "high"],
    "Status": ["open", "open", "", "hold"],
    "Setup": ["0", "2", "3 min"],
    "Labor hours": ["", "2", "4"],
    "Efficiency %": ["100", "80"],
    "Lead time (d)": ["", "2"],
    "Queue": ["0", "4"],
    "Operators": ["1", "2"],
    "Operator": ["Al", "Al, Bo", "Al + Bo"],
    "Seq": ["1", "2", "3"],
    "Zorp": ["1", "2", "x"],
    "Earliest start": ["", "5"],
    "Batch size": ["2", "3"],
    "Description": ["cut", "saw"],
}


@st.composite
def tables(draw):
    more = draw(st.lists(st.sampled_from([*COLUMNS]), max_size=3, unique=True))
    rows = [",".join(["Job", "Op", "Machine", "Time", *more])]
    for job in draw(st.sampled_from(["A", "AB"])):
        of_job = {name: draw(st.sampled_from(COLUMNS[name])) for name in more}
        for op in draw(st.lists(st.sampled_from("123"), min_size=1, max_size=3)):
            own = {n: draw(st.sampled_from(COLUMNS[n])) for n in {*more} & {"Seq", "Zorp"}}
            cells = [job, op, draw(st.sampled_from(["X", "Y", "X; big"]))]
            cells += [draw(st.sampled_from(["2", "3", "7", "0", "999", "1:30"]))]
            rows.append(",".join(f'"{cell}"' for cell in [*cells, *(of_job | own).values()]))
    return " / ".join(rows)


@settings(max_examples=150, deadline=None)
@given(tables(), st.randoms(use_true_random=False))
def test_every_flag_settles_its_question_and_a_mapping_keeps_the_answers(text, rng):
    with tempfile.TemporaryDirectory() as folder:
        path, flags, asked = stored(folder, text), "", []
        try:
            while questions := suggest(path, **keywords(flags)).questions:
                assert not {*questions} & {*asked}
                asked.append(question := questions[0])
                flags += " " + rng.choice(question.readings)[0]
            shop = read(path, **keywords(flags))
        except InputError as error:
            assert "nothing is left to plan" in str(error), flags
            return
        write_mapping(suggest(path, **keywords(flags)), saved := Path(folder, "mapping.toml"))
        assert read(path, mapping=saved) == shop


@given(st.permutations(["Due", "Machine", "WO", "Qty", "x"]))
def test_a_column_that_is_named_is_taken_as_named(headings):
    named = dict(zip(["job", "operation", "machine", "time", "due"], headings, strict=True))
    with tempfile.TemporaryDirectory() as folder:
        shop = read(stored(folder, f"{','.join(headings)} / 1,2,3,4,5 / 6,7,8,9,10"), column=named)
    assert (shown(shop), shop.jobs[1].due) == ("1: 3 4; 6: 8 9", 10)


def test_a_mapping_holds_for_next_weeks_file_and_asks_of_what_is_new(tmp_path):
    path = stored(tmp_path, "Zlec;Krok;Masz;Czas;Qty / A;1;X;2,5;4")
    column = {"job": "Zlec", "operation": "Krok", "machine": "Masz", "time": "Czas"}
    write_mapping(
        suggest(path, column=column, per_piece=True, unit="min"), saved := tmp_path / "m.toml"
    )
    stored(tmp_path, "Week 2 / Qty;Masz;Czas;Zlec;Krok;Note / 2;Y;1,125;B;1;soon")
    assert shown(read(path, mapping=saved)) == "B: Y 2.25"
    stored(tmp_path, "Zlec;Krok;Masz;Czas;Qty;Due / A;1;X;2;4;9")
    with pytest.raises(InputError, match="the mapping does not have it"):
        read(path, mapping=saved)
    assert read(path, mapping=saved, column={"due": "Due"}).jobs[0].due == 9
    stored(tmp_path, "Zlec;Krok;Masz;Time;Qty / A;1;X;2;4")
    with pytest.raises(InputError, match="the mapping names the column 'Czas', which is not there"):
        read(path, mapping=saved)


@pytest.mark.parametrize(("content", "_"), CLEAR)
def test_what_suggest_gives_reads_the_same(tmp_path, content, _):
    write_mapping(suggest(path := stored(tmp_path, content)), saved := tmp_path / "m.toml")
    assert read(path) == read(path, suggest(path)) == read(path, mapping=saved)


@pytest.mark.parametrize(
    "text",
    [
        "x",
        "sheets = 3",
        "[sheets.a]",
        '[sheets.""]\nrole = "boss"',
        '[sheets.""]\nrole = "routing"\nheader = "x"',
        "[answer]\nzero = 3",
    ],
)
def test_a_bad_mapping_is_refused(tmp_path, text):
    (saved := tmp_path / "m.toml").write_text(text)
    with pytest.raises(InputError, match=r"mapping|TOML"):
        read(stored(tmp_path, f"{H} / A,1,X,2"), mapping=saved)


def test_several_tables_of_orders_add_up(tmp_path):
    files = []
    for week, row in enumerate(["a,u,3", "b,u,4"]):
        (folder := tmp_path / str(week)).mkdir()
        files.append(stored(folder, f"order,item,qty / {row}"))
    path = stored(tmp_path, "item,op,machine,min/pc / u,1,X,2")
    write_mapping(suggest(path, orders=files), saved := tmp_path / "m.toml")
    assert shown(read(path, orders=files)) == shown(read(path, mapping=saved)) == "a: X 6; b: X 8"


@pytest.mark.parametrize("suffix", ["json", "csv", "tsv", "xlsx"])
def test_convert_keeps_labels_and_the_unit(tmp_path, suffix):
    text = "job,item,qty,op,description,machine,min/pc / A,pin,4,1,cut,X,2 / A,pin,4,2,file,Y,1"
    shop = read(stored(tmp_path, text))
    write_instance(shop, path := tmp_path / f"copy.{suffix}")
    (job,), clock = read(path).jobs, read(path).clock
    assert (job.item, job.quantity, clock.unit, shown(read(path))) == (
        "pin",
        4,
        "min",
        "A: X 8 > Y 4",
    )
    assert [op.description for op in job.operations] == ["cut", "file"]
    with pytest.raises(InputError, match=r"would lose each item(.|\n)*each unit"):
        write_instance(shop, tmp_path / "copy.fjs")
