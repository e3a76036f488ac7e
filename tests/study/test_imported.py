import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure

from pymoo_ipps import InputError
from pymoo_ipps.formats.source import Source
from pymoo_ipps.study import Study, compare
from pymoo_ipps.study.front_table import FrontTable
from tests.study.helpers import SMALL, csv_of, small_study, stored

SHOPS = dict.fromkeys(("shop", "shop-2"), "sundaram1988")
WANTED = {"shop": [[[40, 9.5], [45, 7]], [[41, 9]]], "shop-2": [[[50, 8]]]}
HEAD = "makespan,balance\n"
FIRST, SECOND, OTHER = HEAD + "45,7\n40,9.5\n", HEAD + "41,9\n", HEAD + "50,8\n"


def imported(folder, files, given=".", shops=SHOPS):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, "utf-8")
    if isinstance(given, dict):
        return compare(shops, [], fronts={"T": {k: folder / path for k, path in given.items()}})
    return compare(shops, [], fronts={"T": folder / given})


@pytest.mark.parametrize(
    ("files", "given"),
    [
        ({"shop_2.csv": FIRST, "shop_10.csv": SECOND, "shop-2_1.csv": OTHER, "a.md": ""}, "."),
        ({"shop/1.txt": FIRST, "shop/2.txt": SECOND, "shop-2/1.txt": OTHER}, "*/*.txt"),
        ({"a/1.csv": FIRST, "a/2.csv": SECOND, "b": "50 8\n"}, {"shop": "a", "shop-2": "b"}),
        (
            {
                "all": "\ufeffOur results\n\nCase;Seed;Balance;Makespan (min)\nshop;7;9;41\n"
                "shop;3;9,5;40\nShop-2;3;8;50\nelse;1;1;1\nshop;3;7;45\n"
            },
            "all",
        ),
        (
            {
                "all": "# algorithm instance run makespan balance\nT shop a 40 9.500\n"
                "T shop a 45 7\nT shop a 46 7\nU shop a 35 1\nT shop b 41 9\nT shop-2 a 5e1 8\n"
            },
            "all",
        ),
    ],
)
def test_layouts(tmp_path, files, given):
    study = imported(tmp_path, files, given)
    assert {s: [F.tolist() for F in study.fronts(s, "T").values()] for s in SHOPS} == WANTED


@given(
    st.lists(st.tuples(*[st.floats(-1e12, 1e12)] * 2), min_size=1, max_size=4),
    st.sampled_from([",", ", ", "\t", "  "]),
    st.sampled_from(["{!r}", "{:.3f}", "{:.18e}"]),
    st.booleans(),
)
def test_numbers_are_read_as_programs_print_them(points, delimiter, form, has_header):
    rows = [[form.format(value) for value in point] for point in points]
    text = "\n".join(map(delimiter.join, [["a", "b"]] * has_header + rows))
    table = FrontTable(Source("f", text.encode()), ["a", "b"])
    found = [table.point(row, table.columns_of(["a", "b"])) for row in table.rows]
    assert found == [[*map(float, row)] for row in rows]


def test_imported_runs_are_measured_like_the_same_runs_of_ours_and_marked(tmp_path):
    ours = small_study(None, "sundaram1988", {"mopso": SMALL["mopso"]})
    runs = [F.tolist() for F in ours.fronts("sundaram1988", "mopso").values()]
    fronts = {"T": csv_of(tmp_path / "t.csv", runs)}
    study = small_study(tmp_path / "o", "sundaram1988", {"mopso": SMALL["mopso"]}, fronts=fronts)
    for own, row in zip(ours.rows, study.rows[2:], strict=True):
        assert (row["hv"], row["igd"], row["status"]) == (own["hv"], own["igd"], "imported")
        assert [row[key] for key in ("seconds", "evaluations", "result")] == [None] * 3
    assert study.history("sundaram1988", "T", 1) == []
    with pytest.raises(InputError, match=r"no result: imported from t\.csv, run 1"):
        study.result("sundaram1988", "T", 1)
    ax = study.plot("convergence-seconds", "sundaram1988", ax=Figure().gca())
    assert len(ax.lines) == 1 and "T: imported" in ax.get_title("left")
    assert "T is imported and unchecked" in study.notes[0]
    for name in ("summary.md", "summary.tex"):
        assert "T (imported)" in (tmp_path / "o" / name).read_text("utf-8")


def test_they_are_kept_with_the_study_and_read_anew_when_it_resumes(tmp_path):
    def resumed(*runs):
        return small_study(out, "sundaram1988", fronts={"T": csv_of(tmp_path / "t.csv", runs)})

    out = tmp_path / "out"
    resumed([(40, 9)], [(41, 9)], [(42, 9)])
    before, study = stored(out), resumed([(43, 9)])
    (tmp_path / "t.csv").unlink()
    assert stored(out) == before
    for one in (study, Study.load(out)):
        assert {k: F.tolist() for k, F in one.fronts("sundaram1988", "T").items()} == {1: [[43, 9]]}
        assert not any("unfinished" in note for note in one.notes)


NUMBERED = dict.fromkeys(("1", "2", "11"), "sundaram1988")


@pytest.mark.parametrize(
    "names",
    [
        ("1/run_2.csv", "2/run_1.csv"),
        ("1/front_2.csv", "2/front_11.csv"),
        ("run 2/1.csv", "run 1/2.csv"),
        ("1_seed2.csv", "instance-2_seed1.csv"),
    ],
)
def test_the_number_of_a_run_is_not_taken_for_an_instance(tmp_path, names):
    study = imported(tmp_path, dict(zip(names, (SECOND, OTHER), strict=True)), shops=NUMBERED)
    found = {label: [F.tolist() for F in study.fronts(label, "T").values()] for label in NUMBERED}
    assert found == {"1": [[[41, 9]]], "2": [[[50, 8]]], "11": []}


@pytest.mark.parametrize(
    ("name", "labels"),
    [
        ("1/2.csv", NUMBERED),
        ("3/2.csv", NUMBERED),
        ("left/right.csv", ["left", "right"]),
        ("kim01-due.csv", ["kim01", "kim02"]),
        ("mk02.csv", ["mk01"]),
    ],
)
def test_a_path_that_may_be_for_another_instance_is_refused(tmp_path, name, labels):
    shops = dict.fromkeys(labels, "sundaram1988")
    with pytest.raises(InputError, match="cannot tell which instance this is for: its path names"):
        imported(tmp_path, {name: SECOND}, shops=shops)
    assert imported(tmp_path, {}, {next(iter(labels)): name}, shops).rows


def test_values_that_no_schedule_has_are_refused(tmp_path):
    with pytest.raises(InputError, match="makespan is 9, but no schedule of shop has less"):
        imported(tmp_path, {"shop.csv": "9,41\n"})


def test_what_is_doubtful_is_noted(tmp_path):
    text = "instance,run,makespan,balance,cpu\nshop,1,39,40,1\nshop,1,40,41,1\nshop,2,,,1\n"
    study = imported(tmp_path, {"t.csv": text + "shp,1,40,9,1\n"})
    assert [row["status"] for row in study.rows] == ["imported", "infeasible"]
    notes = " ".join(study.notes)
    for words in ("Dominated rows", "not used: cpu", "no runs on shop-2"):
        assert words in notes
    assert "other instances are left out: 'shp'" in notes


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "has no rows"),
        (HEAD, "a header and no rows"),
        ("f1,f2\n1,2\n", "row 1: the header has no column for makespan, balance; it has 'f1'"),
        ("makespan,cost\n1,2\n", "row 1: the header has no column for balance"),
        ("makespan,Balance,BALANCE\n1,2,3\n", "columns B .* and C .* both mean 'balance'"),
        (HEAD + "40,9\n41,nan\n", r"row 3, column B \('balance'\): 'nan' is not a number"),
        (HEAD + "40,1e999\n", "row 2, column B .* not finite"),
        (HEAD + "40,9\n#N/A,8\n", "row 3, column A .* not a number"),
        (HEAD + "40,\n", "row 2, column B .* empty"),
        (HEAD + "40,9,5\n", "row 2, column C: the row has more cells"),
        ("makespan;balance\n1.200;9\n", "row 2, column A .* ambiguous"),
        ("run,makespan,balance\n1,40,9\n,41,8\n", "row 3, column A .* empty"),
        ("1,40,9\n", "without a header, it needs rows of 2"),
        ("40 9\n45 7\n\n41 9\n", "row 4 follows a gap"),
        ("method,makespan,balance\nA,40,9\nB,41,8\n", r"several algorithms \(A, B\)"),
    ],
)
def test_a_bad_file_is_named_with_place_and_cause(tmp_path, text, words):
    with pytest.raises(InputError, match=rf"shop\.csv: .*{words}"):
        imported(tmp_path, {"shop.csv": text})


@pytest.mark.parametrize(
    ("files", "given", "words"),
    [
        ({}, ".", "has no .csv"),
        ({}, "*.csv", "no file matches"),
        ({}, "t.csv", "cannot read"),
        ({"t.csv": FIRST}, {"shap": "t.csv"}, "did you mean 'shop'"),
        ({"t.csv": "case," + HEAD + "else,40,9\n"}, ".", "no file has a row for shop"),
        ({"shop_1.csv": FIRST, "else_1.csv": OTHER}, ".", "else_1.csv: cannot tell which instance"),
    ],
)
def test_files_that_do_not_go_with_the_study(tmp_path, files, given, words):
    with pytest.raises(InputError, match=words):
        imported(tmp_path, files, given, {"shop": "sundaram1988"})


def test_a_label_is_not_both_run_and_imported(tmp_path):
    with pytest.raises(InputError, match="both as an algorithm and as fronts"):
        small_study(None, "sundaram1988", fronts={"mopso": csv_of(tmp_path / "t", [[(40, 9)]])})
