"""Comparative studies: instances × algorithms × seeds, from the runs to tables and figures."""

from typing import TYPE_CHECKING

from pymoo_ipps.lazy import lazy_exports

if TYPE_CHECKING:
    from pymoo_ipps.study.comparing import compare
    from pymoo_ipps.study.output import write_tables
    from pymoo_ipps.study.settings_file import read_settings
    from pymoo_ipps.study.study import Study

__getattr__ = lazy_exports(__name__)

__all__ = ["Study", "compare", "read_settings", "write_tables"]
