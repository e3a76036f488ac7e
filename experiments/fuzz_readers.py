"""Feed damaged files to every reader. The only right outcomes are a shop or an InputError.

    python experiments/fuzz_readers.py --seconds 200

Each file that gives anything else is kept under --out, and the exit status is 1.
"""

import argparse
import io
import logging
import random
import re
import sys
import tempfile
import time
import traceback
import zipfile
from collections import Counter
from contextlib import suppress
from itertools import count
from pathlib import Path

from pymoo_ipps import check
from pymoo_ipps.datasets import generate
from pymoo_ipps.formats import instance_json, write_instance
from pymoo_ipps.formats.json_text import json_text
from pymoo_ipps.formats.registry import FORMATS, read_instance
from pymoo_ipps.formats.result_file import read_schedules, result_to_dict
from pymoo_ipps.formats.routing.table_writer import write_workbook
from pymoo_ipps.formats.spreadsheet import workbook_bytes
from pymoo_ipps.shop import InputError, Instance, Schedule, ScheduledOperation

PROBLEMS = Path(__file__).parent.parent / "problems"
IPPS = """2 2 12
out
0 1
1 (2,4)
2 3
3 6
4 (5,6)
5 6
6 7
8 9 10
9 11
10 11
in
6 (3,5)
info
0 start
1 2 1 3 2 4
2 1 1 5
3 1 2 2
4 supernode
5 1 2 6
6 1 1 1
7 end
8 start
9 1 1 2
10 1 2 2.5
11 end
"""
FJSPLIB = """{"instance": "two", "operations": [
{"operation": 0, "option": 0, "machine": 0, "duration": 5},
{"operation": 1, "option": 0, "machine": 1, "duration": 3},
{"operation": 2, "option": 0, "machine": 1, "duration": 4}],
"precedences": [{"before": 0, "after": 1, "job": 0}]}"""
WEEK = {
    "routing": "Item,Op No,Work Centre,Setup (h),min/pc;pin,10,Saw,0,2;pin,20,Lathe,0.5,3",
    "orders": "Order,Item,Qty,Release,Due;A,pin,5,13/01/2027 8:00,14 Jan 2027;B,pin,2,,20270115",
    "machines": "Machine,Count,Capacity,Downtime;Saw,1,unlimited,;Lathe,2,,2027-01-12 08:00-09:00",
    "shifts": "Day,From,To,Break;Mon-Fri,22:00,06:00,02:00-02:30;Sat,6 am,12:00,",
    "holidays": "From,To;2027-01-18,19.01.2027",
    "settings": "start,2027-01-11 06:00",
}
PAIRED = {"machines": "job,O1,O2;J1,1,2;J2,2,1", "times": "job,O1,O2;J1,3,4;J2,5,6"}
WORKBOOKS = {
    kind: {title: [row.split(",") for row in text.split(";")] for title, text in sheets.items()}
    for kind, sheets in (("week-xlsx", WEEK), ("paired-xlsx", PAIRED))
}
HOSTILE = [
    *("24:00", "9999-12-31", "0001-01-01", "31/02/27", "Sun-Mon", "1 h", "min/pc", "M1|M2", "Qty"),
    *("", " ", "0", "1", "2", "-1", "1.0", "1,234", "1e999", "1e308", "NaN", "Infinity", "9" * 12),
    *(
        "9" * 400,
        "9" * 5000,
        "null",
        "true",
        "[]",
        "{}",
        "[[]]",
        '{"id": 1}',
        '""',
        '"x"',
        '"',
        "'",
    ),
    *(
        ",",
        ";",
        "\t",
        "\n",
        "\r",
        "\0",
        "(",
        ")",
        "()",
        "(1,2)",
        "#",
        "-",
        "²",
        "٣",
        "é",
        "工",
        "=1+1",
    ),
    *('"\\ud800"', "\ufeff", "2024-01-31", "start", "end", "out", "info", "job", "after", "XFD9"),
]
TOKEN = re.compile(r'"[^"\n]{0,40}"|\[[^\[\]]*\]|\{[^{}]*\}|[\w.]+')
WORD = re.compile(r"[\w.]+")


def samples() -> dict[str, bytes]:
    """A clean file of each kind."""
    shop = read_instance(PROBLEMS / "workshop.json")
    row = ScheduledOperation("shaft", "cut", "Saw", 3, 7)
    result = result_to_dict(shop, [Schedule(shop, [row], {"makespan": 7})], {"seed": 1})
    texts = {
        "ipps": IPPS,
        "ippssol": "9.0\n0 0 0 0.0 0.0\n1 0 0 0.0 3.0\n6 0 0 3.0 4.0\n9 0 1 4 6\n10 1 1 6 8.5\n",
        "fjs": "2 3 1.5\n2 2 1 5 3 4 1 2 6\n1 1 3 2\n",
        "graph": "4 4 2\n0 1\n0 2\n1 3\n2 3\n1 0 1\n1 0 6\n1 1 5\n2 0 3 1 2\n",
        "setups": "2 2\n2 1 1 5 2 1 3 2 4\n1 1 1 2\n0 7\n8 0\n0 1\n2 0\n",
        "operation-setups": "1 1 1\n3 1 1 5 1 1 3 1 1 2\n9 1 2\n3 9 4\n5 6 9\n",
        "workers": "2 2 3\n1 2 1 2 1 5 3 6 2 1 2 4\n2 1 2 1 1 7 1 1 1 3 2\n",
        "assembly": "job,op,family,machine,worker,setup,time,power,hard deadline,after job\n"
        "a,1,f,M1,W1,2,5,1,,\n,,,M2,W2,1,6,,,\nb,1,g,M1,,,3,,,\nc,1,f,M2,W1,,2,,40,a; b\n",
        "lots": "Order,Part,Qty,Seq,Operation,Machines,Setup (h),Time,Unit,after\n"
        'A,pin,5,20,turn,"L1, L2",1,2,min/pc,\nA,pin,5,10,saw,S,0,1,h,\n'
        "A,kit,1,10,fit,S,0,3,min,pin\n",
        "matrix": "Job,Op,M1,M2,M3\nJ1,1,3,-,5\nJ1,2,,4,2\n",
        "pairs": "Job;Machine 1;Time 1;Machine 2;Time 2\nJ1;A;3,5;B;2 h\n",
        "lists": "job,machines,times\nJ1,M1|M2,3|4\n",
        "jobshop": "2 3\n0 5 1 4 2 3\n2 1 0 7 1 2\n",
        "taillard": "Nb of jobs\n2 2 1 1 9 8\nTimes\n5 4\n1 7\nMachines\n1 2\n2 1\n",
        "jsplib": '{"machines": 2, "jobs": 1, "data": [{"job": 0, "operation": 0, "machine": 1, '
        '"duration": 4}, {"job": 0, "operation": 1, "machine": 0, "duration": 2}]}',
        "fjsplib": FJSPLIB,
        "result": json_text(result),
        "after": "Plan\nPart;Op;After;Machine;Duration;Due\nÄ;1;;M1;6,5;9\n;2;1;M2;3;\n"
        ';;;M1;4;\n;3;"1;2";M1;2;\n',
    }
    files = {"json": "workshop.json", "xlsx": "workshop.xlsx", "csv": "routing.csv"}
    real = generate(
        jobs=3, machines=3, operations=2, setup=3, families=2, changeover=4, shifts=2, holidays=1,
        unlimited=1, workers=2, downtime=1, assembly=1, deadlines=1, power=3,
    )  # fmt: skip
    return (
        {kind: text.encode() for kind, text in texts.items()}
        | {kind: (PROBLEMS / name).read_bytes() for kind, name in files.items()}
        | {"real-json": instance_json.write(real), "real-xlsx": write_workbook(real)}
        | {kind: workbook_bytes(sheets) for kind, sheets in WORKBOOKS.items()}
    )


def damage_text(text: str, rng: random.Random) -> str:
    """Replace tokens, and drop, repeat or move lines."""
    for _ in range(rng.choice([1, 1, 1, 2, 4])):
        tokens = list(rng.choice([TOKEN, WORD]).finditer(text))
        if tokens and rng.random() < 0.75:
            old = rng.choice(tokens)
            new = rng.choice(HOSTILE) if rng.random() < 0.6 else rng.choice(tokens)[0]
            text = text[: old.start()] + new + text[old.end() :]
        else:
            lines = re.split(r"(?<=\n)|(?=<c |<row )", text)
            line = lines.pop(rng.randrange(len(lines)))
            for _ in range(rng.randrange(3)):
                lines.insert(rng.randint(0, len(lines)), line)
            text = "".join(lines)
    return text


def damage(data: bytes, rng: random.Random) -> bytes:
    """Cut the bytes, change some, or damage the text that they hold."""
    kind = rng.random()
    if kind < 0.05:
        return data[: rng.randrange(len(data))]
    if kind < 0.15:
        changed = bytearray(data)
        for _ in range(rng.randint(1, 4)):
            changed[rng.randrange(len(data))] = rng.randrange(256)
        return bytes(changed)
    if not data.startswith(b"PK"):
        encoding = rng.choice(["utf-8"] * 8 + ["utf-16", "utf-16-le", "cp1252", "gbk"])
        return damage_text(data.decode(), rng).encode(encoding, "replace")
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(packed, "w") as new:
        victim = rng.choice(
            [name for name in old.namelist() if re.search("sheet|book|st[yr]|String", name)]
        )
        for name in old.namelist():
            part = old.read(name)
            new.writestr(name, damage_text(part.decode(), rng) if name == victim else part)
    return packed.getvalue()


def use(path: Path, kind: str, network: Instance, rng: random.Random) -> None:
    """Do with the file what the commands would."""
    if kind in ("result", "ippssol"):
        for schedule in read_schedules(path, network if kind == "ippssol" else None):
            check(schedule)
        return
    shop = read_instance(path, rng.choice(list(FORMATS)) if rng.random() < 0.05 else None)
    if rng.random() < 0.2:
        target = rng.choice([name for name, format in FORMATS.items() if format.write])
        with suppress(InputError):
            write_instance(shop, path.with_suffix(f".{target}"), renumber=True)


def fuzz(seed: int, cases: int | None, seconds: float, out: Path) -> Counter[str]:
    """Count the outcomes of so many cases, or of as many as the time allows."""
    clean, outcomes, deadline = samples(), Counter[str](), time.monotonic() + seconds
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "case"
        path.write_text(IPPS)
        network = read_instance(path)
        for case in count():
            if case == cases or (cases is None and time.monotonic() > deadline):
                break
            rng = random.Random(f"{seed}-{case}")
            kind = rng.choice(list(clean))
            path.write_bytes(data := damage(clean[kind], rng))
            try:
                use(path, kind, network, rng)
                outcomes["read"] += 1
            except InputError:
                outcomes["refused"] += 1
            except Exception:
                outcomes["crashed"] += 1
                out.mkdir(parents=True, exist_ok=True)
                (out / f"{seed}-{case}.{kind}").write_bytes(data)
                print(f"case {case} ({kind}):\n{traceback.format_exc(limit=-2)}")
    return outcomes


def main() -> None:
    """Run the fuzzer under a cap on memory."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=200)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--memory", type=int, default=2000, help="cap in MB, on Linux")
    parser.add_argument("--quick", action="store_true", help="1,000 cases, always the same")
    parser.add_argument("--out", type=Path, default=Path("out/fuzz_readers"))
    args = parser.parse_args()
    if sys.platform == "linux":
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (args.memory * 10**6,) * 2)
    logging.disable()
    outcomes = fuzz(args.seed, 1000 if args.quick else None, args.seconds, args.out)
    print(", ".join(f"{outcomes[name]:,} {name}" for name in ("read", "refused", "crashed")))
    sys.exit(1 if outcomes["crashed"] else 0)


if __name__ == "__main__":
    main()
