"""The table of subcommands, and the one place where errors become exit statuses."""

import atexit
import gc
import os
import traceback
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any

import typer

from pymoo_ipps.cli.terminal import complain, outliving_the_terminal, say
from pymoo_ipps.formats.inputs import sparing_inputs
from pymoo_ipps.lazy import MissingExtraError, load
from pymoo_ipps.shop import InputError, NoFeasibleScheduleError
from pymoo_ipps.version import __version__

COMMANDS = (
    *("solve", "info", "check", "replan", "explain", "compare", "report"),
    *("convert", "generate", "fetch", "compile"),
)

_BAD_INPUT, _UNEXPECTED = 2, 3


def _with_statuses(command: Callable[..., None]) -> Callable[..., None]:
    """Sort errors before typer does, which would take an EOFError for Ctrl-C."""

    @wraps(command)
    def run(*args: Any, **kwargs: Any) -> None:
        try:
            with sparing_inputs():
                command(*args, **kwargs)
        except (InputError, MissingExtraError, OSError) as error:
            complain(f"Error: {error}")
            raise typer.Exit(_BAD_INPUT) from None
        except NoFeasibleScheduleError as error:
            complain(str(error))
            raise typer.Exit(1) from None
        except (typer.Exit, typer.BadParameter):
            raise
        except Exception as error:
            if os.environ.get("PYMOO_IPPS_TRACEBACK"):
                complain(traceback.format_exc())
            complain(f"Unexpected error, {type(error).__name__}: {error}")
            complain("This says nothing of your shop. PYMOO_IPPS_TRACEBACK=1 shows where it arose.")
            raise typer.Exit(_UNEXPECTED) from None

    return run


app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
for _name in COMMANDS:
    app.command(_name)(_with_statuses(load(f"pymoo_ipps.cli.{_name}:{_name}")))


def _show_version(wanted: bool) -> None:
    if wanted:
        say(f"pymoo-ipps {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Integrated process planning and scheduling.

    Exit status: 0 done, 1 no feasible schedule or a failed check, 2 bad input or usage,
    3 an unexpected error, 130 Ctrl-C.
    """


def main(args: list[str] | None = None) -> None:
    """Run the command line; always ends in SystemExit."""
    gc.set_threshold(50_000)  # the libraries' imports would set off hundreds of collections
    atexit.register(gc.freeze)  # or leaving would walk through all that is still there
    with outliving_the_terminal():
        app(args, prog_name="pymoo-ipps")
