"""Precedence graphs, set-up matrices and workers."""

import json
from itertools import combinations, pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pymoo_ipps import check
from pymoo_ipps.formats import write_instance
from pymoo_ipps.formats.registry import read_instance
from pymoo_ipps.shop import (
    Instance,
    Job,
    Machine,
    Operation,
    Option,
    Schedule,
    ScheduledOperation,
    Worker,
)
from tests.support import data_file

GRAPH = "4 4 2\n0 1\n0 2\n1 3\n2 3\n1 0 1\n1 0 6\n1 1 5\n2 0 3 1 2\n"
JOBS = "2 2 1.33\n2 1 1 5 2 1 3 2 4\n1 1 1 2\n"
OF_JOBS = JOBS + "\n0 7\n8 0\n\n0 1\n0 0\n"
OF_OPERATIONS = JOBS + "9 1 2\n3 9 4\n5 6 9\n" + "99 99 99\n99 9 99\n99 99 99\n"
WORKERS = "2 2 3\n1 2 1 2 1 5 3 6 2 1 2 4\n2 1 2 1 1 7 1 1 1 3 2\n"


@pytest.mark.parametrize(
    ("found", "clean"),
    [
        ("dafjs01-graph.txt", "assembly/dafjs01"),
        ("yfjs02-graph.txt", "assembly/yfjs02"),
        ("la01-setups.fjs", "setups/la01"),
        ("mk01-workers.fjs", "workers/brandimarte1"),
    ],
)
def test_public_files_are_the_shops_of_their_json(found, clean):
    a, b = (read_instance(data_file(name)) for name in (f"as-found/{found}", f"{clean}.json"))
    assert (a.machines, a.jobs, a.workers) == (b.machines, b.jobs, b.workers)


def test_parallel_branches_run_at_the_same_time(read):
    times = [("M1", 0, 1), ("M1", 1, 7), ("M2", 1, 6), ("M2", 7, 9)]
    rows = [ScheduledOperation(f"J{k}", "O1", *one) for k, one in enumerate(times, 1)]
    assert not check(Schedule(read(GRAPH), rows))
    rows[3] = ScheduledOperation("J4", "O1", "M2", 6, 8)
    assert "its part 'J2' is there" in check(Schedule(read(GRAPH), rows))[0]


@settings(max_examples=40)
@given(
    st.permutations(range(6)), st.sets(st.sampled_from([*combinations(range(6), 2)]), max_size=7)
)
def test_jobs_keep_just_the_graphs_arcs(read, order, pairs):
    arcs = {(order[a], order[b]) for a, b in pairs}
    lines = [f"6 {len(arcs)} 2", *(f"{a} {b}" for a, b in arcs), *(f"1 0 {n}" for n in range(6))]
    shop = read("\n".join(lines))
    data = {
        "operations": [{"operation": n, "machine": 0, "duration": n} for n in range(6)],
        "precedences": [{"before": a, "after": b, "job": 0} for a, b in arcs],
    }
    assert read(json.dumps(data)).jobs == shop.jobs
    numbers = {job.id: [op.options[0].time for op in job.operations] for job in shop.jobs}
    inside = {arc for run in numbers.values() for arc in pairwise(run)}
    between = {(numbers[part][-1], numbers[job.id][0]) for job in shop.jobs for part in job.after}
    assert (inside | between, shop.n_operations) == (arcs, 6)


def test_matrices_of_jobs(read):
    shop = read(OF_JOBS)
    assert [op.family for job in shop.jobs for op in job.operations] == ["J1", "J1", "J2"]
    assert [m.changeover for m in shop.machines] == [
        {"J1": {"J2": 7}, "J2": {"J1": 8}},
        {"J1": {"J2": 1}},
    ]


def test_a_job_may_have_a_setup_with_itself(read):
    table = read(OF_JOBS.replace("0 7", "3 7")).machines[0].changeover
    assert table["J1.O1"] == {"J1.O2": 3, "J2.O1": 7}


def test_matrices_of_operations_leave_out_what_a_machine_cannot_do(read):
    first, second = read(OF_OPERATIONS).machines
    assert first.changeover["J1.O2"] == {"J1.O1": 3, "J2.O1": 4}
    assert not second.changeover


@pytest.mark.parametrize("text", [WORKERS, WORKERS.replace(" 2 1 2 4", "\n2 1 2 4")])
def test_workers(read, text):
    shop = read(text)
    assert shop.workers == (Worker("W1"), Worker("W2"), Worker("W3"))
    assert [(o.machine, o.worker, o.time) for o in shop.jobs[0].operations[0].options] == [
        ("M1", "W1", 5),
        ("M1", "W3", 6),
        ("M2", "W2", 4),
    ]


def test_text_that_is_plain_too_needs_the_format(read, refusal):
    job = "2 1 1 2 4 1 2 1 1 1 1 1 4\n"
    assert "give --format fjs or --format workers" in refusal("1 2 4\n" + job)
    assert read("1 2 4\n" + job, "workers").jobs[0].operations[1].options[0].worker == "W1"
    assert not read("1 2 4\n" + job, "fjs").workers


@settings(max_examples=60)
@given(
    st.lists(
        st.lists(st.lists(st.integers(1, 3), min_size=1, max_size=4), min_size=1, max_size=3),
        min_size=1,
        max_size=2,
    )
)
def test_plain_text_that_we_wrote_stays_plain(tmp_path, times):
    def operation(k, own):
        options = [Option(f"M{m + 1}", time) for m, time in enumerate(own)]
        return Operation(f"O{k + 1}", options, [f"O{k}"] * (k > 0))

    jobs = [Job(f"J{j + 1}", [operation(*o) for o in enumerate(t)]) for j, t in enumerate(times)]
    shop = Instance([Machine(f"M{m + 1}") for m in range(4)], jobs, name="a")
    write_instance(shop, tmp_path / "a.fjs")
    assert read_instance(tmp_path / "a.fjs") == shop


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (GRAPH.replace("2 3\n", "2 4\n"), "line 5: unknown operation 4"),
        (GRAPH.replace("2 3\n", "3 0\n"), "among the operations, 'after' has a cycle"),
        (GRAPH.replace("1 1 5", "1 2 5"), "line 8: unknown machine 2"),
        (GRAPH.replace("1 1 5\n", ""), "announces 4 arcs and 4 operations, but 7 lines follow"),
        (OF_JOBS.replace("8 0", "8 -1"), "line 6: a set-up time is negative"),
        (OF_JOBS.replace("0 0\n", "0 0 0\n"), "line 9: '0' follows the end of a row of 2"),
        (OF_JOBS.replace("0 0\n", ""), "take 4 if they are of jobs, and 6 if of operations"),
        (OF_OPERATIONS[:-18], "line 4: '2' follows the end of a row of 2"),
        (WORKERS.replace("3 6", "4 6"), "line 2: unknown worker 4"),
        (WORKERS[:-3], "line 3 ends where a time is due (truncated?)"),
    ],
)
def test_faults_are_named_in_the_formats_terms(refusal, text, message):
    assert message in refusal(text)
