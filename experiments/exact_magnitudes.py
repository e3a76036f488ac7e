"""The exact solvers and the lower bounds against enumeration, on numbers from 1e-3 to 1e12."""

import sys
from collections import Counter

import common

sys.path.insert(0, str(common.ROOT))
from tests.exact.magnitudes import case, judge

if __name__ == "__main__":
    parser = common.parser(__doc__)
    parser.add_argument("--shops", type=int, default=2000, help="how many; by default 2000")
    parser.add_argument("--first", type=int, default=0, help="the seed of the first shop")
    args = parser.parse_args()
    counts: Counter[tuple[str, str]] = Counter()
    for seed in range(args.first, args.first + (2 if args.quick else args.shops)):
        for judged, verdict in judge(*case(seed)).items():
            counts[judged, verdict] += 1
            if verdict.startswith(("false", "out of time")):
                print(f"seed {seed}, {judged}: {verdict}", flush=True)
    rows = [[*key, count] for key, count in sorted(counts.items())]
    common.report(args, "verdicts", ["judged", "verdict", "shops"], rows)
    sys.exit(any(verdict.startswith("false") for _, verdict in counts))
