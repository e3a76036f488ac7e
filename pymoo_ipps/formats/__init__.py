"""Read and write shops, results and schedules: one module for each format."""

from pymoo_ipps.formats.benchmarks.fjs_fuzzy import read_fuzzy
from pymoo_ipps.formats.mapping import TableMapping
from pymoo_ipps.formats.mapping_file import write_mapping
from pymoo_ipps.formats.registry import write_instance
from pymoo_ipps.formats.schedule_table import write_schedule

__all__ = ["TableMapping", "read_fuzzy", "write_instance", "write_mapping", "write_schedule"]
