"""pymoo-ipps fetch"""

from typing import Annotated

from typer import Argument, Option

from pymoo_ipps.cli.terminal import say


def fetch(
    sets: Annotated[list[str], Argument(metavar="SET...", help="kim, brandimarte or kacem.")],
    source: Annotated[
        str | None,
        Option("--from", metavar="FOLDER", help="Take a copy from this folder or URL instead."),
    ] = None,
) -> None:
    """Download public benchmark sets, which then open by name, such as kim24 or mk01."""
    from pymoo_ipps.datasets import public
    from pymoo_ipps.datasets.due_suite import SUITE

    for name, found in {name: public.set_named(name) for name in sets}.items():
        shops = public.fetch(name, source)
        say(f"{shops[0]} to {shops[-1]} now open by name, from {public.cache_folder() / name}")
        if suite := [one for one, base in SUITE.items() if base in shops]:
            say(f"So do {suite[0]} to {suite[-1]}, which add transport and due dates.")
        say(f"Please credit: {found.credit}.")
