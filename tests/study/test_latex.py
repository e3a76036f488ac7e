"""summary.tex is compiled in the article class, as a paper would take it in."""

import re
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest

from pymoo_ipps import read
from pymoo_ipps.study import compare
from pymoo_ipps.study.markup import latex
from pymoo_ipps.study.tables import Entry, Table, tables_of
from tests.study.helpers import small_study

pytestmark = pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")

SHORT = ["MOPSO", "NSGA-II", "NSGA-III", "MOEA/D", "SPEA2", "Memetic", "CMOPSO", "Random"]
LONG = [
    "Multi-objective particle swarm with local search",
    "nsga2_with_job_based_crossover_and_tabu",
    "WWWWMMMMWWWWMMMMWWWWMMMMWWWW",
    "ε-MOEA & 50% #1 {x} ~^\\ <|>",
    "[Müller] *2011*",
    *SHORT[:3],
]


def typeset(folder, size="10pt"):
    """Compile summary.tex, fail on anything that sticks out, and return the number of pages."""
    (folder / "paper.tex").write_text(
        rf"\documentclass[{size}]{{article}}\usepackage{{booktabs}}"
        r"\begin{document}Results. \input{summary}\end{document}"
    )
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper.tex"]
    done = subprocess.run(command, cwd=folder, capture_output=True, timeout=120)
    log = done.stdout.decode(errors="replace")
    assert done.returncode == 0, log[-2000:]
    assert re.findall(r"Overfull.*|Float too large.*|.*multiply.defined.*", log) == []
    return int(re.search(r"\((\d+)\s+pages?", log)[1])


def large_study(folder, labels, names, **settings):
    """Imported runs stand in for real ones. A further instance has one objective."""
    rng, lines = np.random.default_rng(1), ["algorithm,instance,run,makespan,balance"]
    for k, name, run in np.ndindex(len(labels), len(names), 6):
        x = np.sort(rng.random(3))
        for point in 400 + 900 * np.c_[x, 1 - x] + 40 * k * (name % 3 - 1) + 90 * rng.random():
            lines.append(f"{k},{names[name]},{run},{point[0]:.1f},{point[1]:.2f}")
    fronts = {}
    for k, label in enumerate(labels):
        fronts[label] = folder / f"{k}.csv"
        own = (line for line in lines if line.startswith(("algorithm,", f"{k},")))
        fronts[label].write_text("\n".join(own))
    shop = read("sundaram1988")
    shops = {name: {"instance": shop} for name in names}
    for name in names[-1:]:
        shops[name]["objectives"] = ["makespan"]
    return compare(shops, [], fronts=fronts, out=folder, figures=False, workers=1, **settings)


def test_the_default_tables_fit(tmp_path):
    shops = {"sahraian2011": {}, "sundaram1988": {}}
    shops["one objective"] = {"instance": "sundaram1988", "objectives": ["makespan"]}
    small_study(tmp_path, shops, None, evaluations=100)
    assert "part 1" not in (tmp_path / "summary.tex").read_text("utf-8")
    assert typeset(tmp_path) <= 6


@pytest.mark.parametrize(
    ("labels", "pattern", "settings"),
    [
        (SHORT, "kim{:02}-due", {"control": "MOPSO"}),
        (LONG, "plant_north/week{}_with_rush_orders_and_breakdowns", {"average": "mean"}),
    ],
)
def test_8_algorithms_on_24_instances_fit_whole_and_unshrunk(tmp_path, labels, pattern, settings):
    study = large_study(tmp_path, labels, [pattern.format(k) for k in range(1, 26)], **settings)
    source = (tmp_path / "summary.tex").read_text("utf-8")
    assert set(re.findall(r"\\(fontsize\{\d+\}|resizebox|scalebox|tiny)", source)) == {
        "fontsize{8}"
    }
    table = tables_of(study)[0]
    parts = "".join(re.findall(r"\\label\{tab:hv.*?\\end\{table\*?\}", source, re.DOTALL))
    wanted = re.findall(r"\d\.\d{4}", " ".join(e.text for row in table.rows for e in row))
    assert len(wanted) == 24 * 8 * 2
    assert sorted(re.findall(r"\d\.\d{4}", parts)) == sorted(wanted)
    for size in ("10pt", "12pt"):
        typeset(tmp_path, size)


def test_maths_in_labels_and_a_control_with_a_long_name(tmp_path):
    labels = [r"MOPSO$_{w=0.4}$", r"$(\mu+\lambda)$-ES at 5%", "N" * 70]
    algorithms = {label: {"algorithm": "random", "pop_size": 9} for label in labels}
    shop = replace(read("sundaram1988"), name=r"$\frac{n}{m} \leq 2$")
    small_study(tmp_path, shop, algorithms, math=True, control=labels[2])
    source = (tmp_path / "summary.tex").read_text("utf-8")
    for words in (r"MOPSO$_{w=0.4}$", r"$(\mu+\lambda)$-", r"5\%", r"$\frac{n}{m} \leq 2$"):
        assert words in source
    typeset(tmp_path)


def test_more_floats_than_latex_can_hold_back(tmp_path):
    table = Table("hv", "T", "", ["i", "x"], [[Entry("a"), Entry("1")]] * 3000)
    (tmp_path / "summary.tex").write_text(latex("Method.", [table], [], "v"))
    assert typeset(tmp_path) > 52
