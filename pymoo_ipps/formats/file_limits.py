"""The sizes beyond which a file is refused, before it can exhaust time or memory."""

from typing import NamedTuple


class Size(NamedTuple):
    """The most that one kind of file may hold."""

    bytes: int
    json_containers: int  # objects and lists
    json_values: int
    grows: bool = False  # whether a larger file may hold more, in proportion

    def for_length(self, length: int) -> "Size":
        """The limits for so much text. No result that is saved is denser."""
        if not self.grows:
            return self
        containers, values = max(self.json_containers, length // 20), length // 5
        return self._replace(json_containers=containers, json_values=max(self.json_values, values))


SHOP_FILE = Size(100_000_000, 1_500_000, 10_000_000)
RESULT_FILE = Size(4_000_000_000, 3_500_000, 25_000_000, grows=True)

MAX_JSON_DEPTH = 100
MAX_LINES = 2_000_000
MAX_COLUMNS = 16_384
MAX_CELLS = 5_000_000
MAX_CELL_CHARACTERS = 32_767
MAX_UNPACKED_BYTES = 250_000_000
MAX_NODES = 400_000  # of an .ipps network, dummies included
MAX_BRANCHES = 10_000  # of one OR connector
MAX_ARCS = 2_000_000  # precedences, once dummies and plans are resolved
MAX_WORKERS = 100_000  # that a header announces
MAX_FAULTS = 1_000
