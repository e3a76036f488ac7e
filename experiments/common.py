"""What all experiment scripts share: their arguments, their data and their tables.

A script begins with ``args = common.parser(__doc__).parse_args()``, runs its algorithms through
`study`, and ends with `report`.
"""

import argparse
import json
import os
import platform
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

from pymoo_ipps import Instance, read
from pymoo_ipps.cli.terminal import complain, say, show_table
from pymoo_ipps.formats.spreadsheet import write_table
from pymoo_ipps.study import Study, compare

ROOT = Path(__file__).resolve().parent.parent
# A process inherits its parent's peak memory, so a measured one is started by a small parent.
LAUNCHER = """
import resource, subprocess, sys, time
began = time.perf_counter()
status = subprocess.call(sys.argv[1:], stdout=subprocess.DEVNULL)
print(time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
sys.exit(status)
"""


def parser(description: str | None) -> argparse.ArgumentParser:
    """A parser with --quick, --out, --data and --resume, to which a script may add its own."""
    data = Path(os.environ.get("PYMOO_IPPS_DATA", ROOT.parent / "shared" / "data"))
    out = Path("out") / Path(sys.argv[0]).stem
    made = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    made.add_argument("--quick", action="store_true", help="a trial of a few seconds")
    made.add_argument("--out", type=Path, default=out, help=f"where to write; by default {out}")
    made.add_argument("--data", type=Path, default=data, help="the folder of public benchmarks")
    made.add_argument("--resume", action="store_true", help="keep the runs that --out holds")
    return made


def run_parts(description: str | None, *parts: Callable[[argparse.Namespace], None]) -> None:
    """Be a script's main: run its parts, or those that --only names."""
    named, made = {part.__name__: part for part in parts}, parser(description)
    made.add_argument("--only", nargs="+", choices=named, default=[*named], help="the parts to run")
    args = made.parse_args()
    for name in args.only:
        named[name](args)
    say(machine())


def public_shop(args: argparse.Namespace, file: str) -> Instance | None:
    """A shop of the data folder, such as ``kim/problem24.ipps``; None, and a word, without it."""
    if not (args.data / file).is_file():
        complain(f"Left out {file}: it is not in {args.data} (see --data).")
        return None
    return read(args.data / file)


def known_values(args: argparse.Namespace, file: str, objectives: Sequence[str]) -> dict[str, Any]:
    """The data folder's ``best`` and ``bound``, or ``front`` and ``proven``; empty if unknown."""
    for path in filter(Path.is_file, (args.data / "known.json", args.data / "records.json")):
        known = json.loads(path.read_text(encoding="utf-8")).get(file, {})
        if values := known.get(",".join(objectives)):
            return dict(values)
    return {}


def study(
    args: argparse.Namespace, name: str, instances: Any, algorithms: Any, **settings: Any
) -> Study:
    """`compare`, into the folder ``name`` under --out. A failed run ends the script.

    Without --resume all runs are made anew, since stored ones may stem from older code. A quick
    trial runs in this process and draws nothing, unless ``settings`` say otherwise.
    """
    quick = {"workers": 1, "figures": False} if args.quick else {}
    settings = {"out": args.out / name, "restart": not args.resume} | quick | settings
    made = compare(instances, algorithms, **settings)
    if any(row["status"] == "failed" for row in made.rows):
        sys.exit("\n".join(made.notes))
    return made


def report(
    args: argparse.Namespace, name: str, header: Sequence[str], rows: Iterable[Sequence[object]]
) -> None:
    """Print a table, and write it as ``name``.csv under --out."""
    rows = list(rows)
    say(f"\n{name}")
    show_table(header, rows)
    write_table(args.out / f"{name}.csv", header, rows)


def machine() -> str:
    """The hardware and software, to go with a measured time."""
    system = f"{platform.system()} {platform.machine()}"
    return f"{os.cpu_count()} cores, {system}, Python {platform.python_version()}"


def measured_command(*arguments: str, cache: str | None = None) -> list[float]:
    """Run ``pymoo-ipps`` in a new process, with that kernel cache; return seconds and peak MB."""
    environment = os.environ | ({"NUMBA_CACHE_DIR": cache} if cache else {})
    line = [sys.executable, "-c", LAUNCHER, sys.executable, "-m", "pymoo_ipps", *arguments]
    done = subprocess.run(line, env=environment, stdout=subprocess.PIPE, text=True, check=False)
    if done.returncode:
        sys.exit(f"failed: pymoo-ipps {' '.join(arguments)}")
    seconds, peak = map(float, done.stdout.split())
    return [seconds, peak / (2**20 if sys.platform == "darwin" else 2**10)]


def timed(work: Callable[[], object]) -> float:
    """The seconds that a call takes."""
    began = time.perf_counter()
    work()
    return time.perf_counter() - began
