import csv

import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure
from pymoo.algorithms.moo.nsga2 import NSGA2

from pymoo_ipps import InputError, read
from pymoo_ipps.operators import default_operators
from pymoo_ipps.report.study_view import study_data
from pymoo_ipps.study import Study, compare
from pymoo_ipps.study.markup import latex, markdown
from pymoo_ipps.study.runs import run_cell
from pymoo_ipps.study.tables import Entry, Table, number, tables_of
from tests.plots.samples import words_drawn
from tests.study.helpers import SMALL, small_study

LABELS = ["../../x", "=1+1", "<script>|$a_b$\\工"]


def test_all_files_are_written_and_labels_stay_text(tmp_path):
    out = tmp_path / "deep" / "out"
    algorithms = {label: {"algorithm": "nsga2", "pop_size": 10} for label in LABELS}
    small_study(out, {"../$\\x{": read("sahraian2011")}, algorithms, figures=True, workers=2)
    assert all(path.is_relative_to(out) for path in tmp_path.rglob("*") if path.is_file())
    names = ["fronts", "attainment", "box-hv", "convergence-seconds", "convergence-evaluations"]
    for stem in [*(f"instances/1/{name}" for name in names), "critical-difference-hv"]:
        assert (out / f"{stem}.png").read_bytes().startswith(b"\x89PNG")
        assert (out / f"{stem}.pdf").read_bytes().startswith(b"%PDF")
        assert b"/Type3" not in (out / f"{stem}.pdf").read_bytes()
    with (out / "summary.csv").open(encoding="utf-8-sig") as file:
        assert [row["algorithm"] for row in csv.DictReader(file)][1] == "'=1+1"
    assert r"&lt;script&gt;\|&#36;a_b&#36;\\工" in (out / "summary.md").read_text("utf-8")
    assert r"\textbar{}\$a\_b\$\textbackslash{}工" in (out / "summary.tex").read_text("utf-8")
    reference = (out / "instances/1/reference.csv").read_text().split()
    assert reference == ["transition_time,total_tardiness", "52,10", "53,2", "58,1", "60,0"]

    small_study(out, "sundaram1988", restart=True)  # the earlier figures must not pass for its own
    assert not [*out.rglob("*.png")]


def test_the_best_and_the_significantly_worse_are_marked():
    class_of = {"many": {"algorithm": "random", "pop_size": 300}}
    class_of["one"] = {"algorithm": "random", "pop_size": 2}
    study = small_study(algorithms=class_of, runs=6, evaluations=None, generations=1, scale="runs")
    _, many, one = tables_of(study)[0].rows[0]
    assert (many.best, many.worse, one.best, one.worse) == (True, False, False, True)
    assert many.text.startswith(f"{study.summary[0]['hv_median']:.4f} (")
    assert any("not equal effort" in note for note in study.notes)


@pytest.mark.filterwarnings("ignore:Glyph")
@pytest.mark.parametrize("math", [False, True])
def test_labels_hold_maths_only_on_request(tmp_path, math):
    algorithms = {"A$_{|x|}$ *5": SMALL["nsga2"] | {"algorithm": "nsga2"}, "mopso": SMALL["mopso"]}
    small_study(tmp_path, algorithms=algorithms, runs=1, math=math)
    wanted = r"A$_{\vert x\vert }$ \*5" if math else r"A&#36;\_\{\|x\|\}&#36; \*5"
    assert f"| {wanted} |" in (tmp_path / "summary.md").read_text("utf-8")
    assert ("$_{|x|}$" in (tmp_path / "summary.tex").read_text("utf-8")) == math
    study = Study.load(tmp_path)
    for ax in (study.plot("fronts", "sahraian2011"), study.plot_ranks()):
        assert any("A$_{|x|}$ *5" in words for words in words_drawn(ax)) != math
        pyplot.close(ax.figure)


def test_markup():
    rows = [[Entry("[a]"), Entry("1", best=True), Entry("∞", worse=True)]]
    content = "Method.", [Table("hv", "T", "5%", ["i", "x", "y"], rows)], ["a\nb"], "v"
    assert "| \\[a\\] | **1** | ∞ † |" in markdown(*content)
    assert r"{[}a{]} & \textbf{1} & $\infty$$^\dagger$ \\" in latex(*content)
    assert "% a b\n" in latex(*content)


@pytest.mark.parametrize("width", [1, 2, 3, 4])
def test_figures_end_at_the_tables_values(width):
    names = ["makespan", "balance", "total_workload", "total_flow_time"][:width]
    study = small_study(objectives=names, runs=3, scale="runs")
    main = study.indicators("sahraian2011")[0]
    for clock in ("seconds", "evaluations"):
        ax = study.plot(f"convergence-{clock}", "sahraian2011", ax=Figure().add_subplot())
        ends = [line.get_ydata()[-1] for line in ax.lines]
        assert ends == pytest.approx([row[f"{main}_median"] for row in study.summary])
    ax = study.plot(f"box-{main}", "sahraian2011", ax=Figure().add_subplot())
    widths = [box.get_width() for box in ax.patches]
    assert widths == pytest.approx([row[f"{main}_iqr"] for row in study.summary])
    ax = study.plot("attainment", "sahraian2011", ax=Figure().add_subplot())
    assert len(ax.lines) == len(SMALL)
    with pytest.raises(InputError, match="did you mean 'fronts'"):
        study.plot("front", "sahraian2011")


class Fragile(NSGA2):
    def _advance(self, infills=None, **kwargs):
        if self.seed in (1, 2):
            raise IndexError("a bug")
        return super()._advance(infills, **kwargs)


def test_every_output_shows_the_runs_that_went_wrong(tmp_path):
    algorithms = {"mine": Fragile(10, **default_operators()), "nsga2": SMALL["nsga2"]}
    shops = {"two": "sahraian2011", "one": {"instance": "sahraian2011", "objectives": "makespan"}}
    study = small_study(tmp_path, shops, algorithms, runs=3)
    typeset = (tmp_path / "summary.tex").read_text("utf-8").splitlines()
    first = next(line for line in typeset if line.startswith("two &"))
    assert ["2/3 failed" in cell for cell in first.split("&")] == [False, True, False]
    assert sum("{[}2/3" in line for line in typeset) == 9
    assert all("4/12 failed" in line for line in typeset if line.startswith(r"\caption"))
    assert (tmp_path / "summary.md").read_text("utf-8").count("2/3 failed") == 9
    (tmp_path / study.rows[-1]["result"]).with_suffix(".jsonl").unlink()
    study = Study.load(tmp_path)
    assert [(row["failed"], row["missing"]) for row in study.summary[2:]] == [(2, 0), (0, 1)]
    assert "[1/3 missing]" in study_data(study)["tables"][2]["rows"][0][-1]
    for figure in ("fronts", "attainment", "box-value", "convergence-evaluations"):
        title = study.plot(figure, "one", ax=Figure().add_subplot()).get_title("left")
        assert title.splitlines()[1:] == ["mine: 2/3 failed", "nsga2: 1/3 missing"]
    assert "2/6 failed" in study.plot_ranks(ax=Figure().add_subplot()).get_title()


@pytest.mark.parametrize(
    ("budget", "used", "over"),
    [({"evaluations": 40}, 41, 2), ({"seconds": 0.01}, 0.1, 0), ({"seconds": 0.01}, 0.5, 2)],
)
def test_overruns_and_the_runs_own_notes_are_shown(monkeypatch, budget, used, over):
    def perform_more(*arguments):
        outcome = run_cell(*arguments)
        outcome.record.update(dict.fromkeys(budget, used), notes=["No proof."])
        return outcome

    monkeypatch.setattr("pymoo_ipps.study.comparing.run_cell", perform_more)
    study = small_study(algorithms={"nsga2": SMALL["nsga2"]}, **{"evaluations": None} | budget)
    assert study.values("sahraian2011", "nsga2", *budget) == [used, used]
    assert study.summary[0]["over_budget"] == over
    assert any("2 runs of nsga2 went over" in note for note in study.notes) == bool(over)
    assert tables_of(study)[0].rows[0][1].remark == "2/2 over budget" * bool(over)
    assert [n for n in study.notes if "proof" in n] == [
        "2 runs of nsga2 on sahraian2011: No proof."
    ]


@pytest.mark.parametrize("factor", [2.0**-60, 2.0**35])
def test_the_unit_of_an_objective_changes_nothing(factor):
    def study_in(unit, *others):
        objectives = [lambda schedule: unit * schedule.makespan, *others]
        return small_study(objectives=objectives, runs=4, evaluations=60)

    plain, scaled = study_in(1), study_in(factor)
    for column in ("value_median", "value_iqr", "best", "mean"):
        wanted = [factor * row[column] for row in plain.summary]
        assert [row[column] for row in scaled.summary] == pytest.approx(wanted, rel=1e-12, abs=0)
    assert (scaled.tests, scaled.ranks) == (plain.tests, plain.ranks)
    histories = [study.history("sahraian2011", "nsga2", 1) for study in (plain, scaled)]
    assert [factor * one.F[0, 0] for one in histories[0]] == [one.F[0, 0] for one in histories[1]]


def test_a_tiny_reference_front_can_be_beaten():
    objectives = [lambda s: 1e-9 * s.makespan, lambda s: 1e-9 * max(s.loads.values())]
    study = small_study(objectives=objectives, reference=[[5e-7, 5e-7]], runs=1)
    assert any("beyond the given" in note for note in study.notes)


def test_values_that_differ_are_not_printed_alike():
    values = [1_800_000_000.25, 1_800_000_000.31]
    assert [number(value, values) for value in values] == ["1800000000.2", "1800000000.3"]


def test_one_objective_has_a_table_of_its_value(tmp_path):
    settings = {"runs": 1, "evaluations": 50, "workers": 1, "figures": False, "out": tmp_path}
    compare("sundaram1988", ["random"], objectives=["makespan"], **settings)
    (page,) = tmp_path.glob("*.md")
    assert "## Objective value\n" in page.read_text(encoding="utf-8")
