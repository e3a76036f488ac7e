"""Put the page together: its markup, style and scripts, Plotly, and the data."""

import json
import re
from collections.abc import Mapping
from importlib.resources import files
from typing import Any

_SCRIPTS = "common clock front rows power gantt details changes downloads main"  # in this order


def page_html(data: Mapping[str, Any]) -> str:
    """The whole page. Users' text enters only as JSON, which the scripts show as text."""
    from plotly.offline import get_plotlyjs

    def asset(name: str) -> str:
        return (files("pymoo_ipps.report") / "assets" / name).read_text("utf-8")

    parts = {
        "style": asset("page.css"),
        "plotly": get_plotlyjs(),
        "scripts": "\n".join(asset(f"{name}.js") for name in _SCRIPTS.split()),
        # Without "<", no name can close the element that holds the data.
        "data": json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", r"\u003c"),
    }
    return re.sub(r"\{\{(\w+)\}\}", lambda found: parts[found[1]], asset("page.html"))
