"""Whether this numba is one whose internals the shortcuts in this folder were tested with.

With any other, `cache`, `pipelines` and `rows` are not imported. The kernels then compile the
ordinary way, to the same results.
"""

import numba

TESTED = ((0, 62), (0, 68))
IS_TESTED = TESTED[0] <= tuple(numba.version_info.short) <= TESTED[1]
