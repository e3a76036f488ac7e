"""The sizes beyond which a shop is refused, so that no input can exhaust time or memory."""

MAX_OPERATIONS = 100_000
MAX_OPTIONS = 1_000_000
MAX_MACHINES = 2_000  # transport is held as a dense table
MAX_JOB_CHANGE_JOBS = 3_000  # and so is job_change, for the jobs that it names
MAX_CHANGEOVER_PAIRS = 20_000_000  # and changeover, for the families that each machine names
MAX_COMMON_SHIFTS = 20_000  # until a machine's and a worker's calendar repeat together
MAX_CHOICE_DEPTH = 100
MAX_NUMBER = 1e15  # whole numbers up to here are exact as floats

# Downtime that ends here never ends: the machine is out for good.
FOREVER = MAX_NUMBER

# Times and objective values that differ by less are the same.
TOLERANCE = 1e-6


def tolerance_at(time: float) -> float:
    """`TOLERANCE`, or more where floats lie further apart, as they do on a Unix clock."""
    return max(TOLERANCE, 4.5e-16 * time)
