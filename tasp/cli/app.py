"""The `tasp` program: its commands, and how their failures reach the user."""

import os
import sys
import traceback
from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from tasp.cli.adjust import adjust
from tasp.cli.check import check
from tasp.cli.compile import compile
from tasp.cli.effect import effect
from tasp.cli.estimate import estimate
from tasp.cli.example import example
from tasp.cli.exits import ExitStatus
from tasp.cli.explain import explain
from tasp.cli.init import init
from tasp.cli.listing import mags, pags
from tasp.cli.messages import complain
from tasp.cli.options import spread
from tasp.cli.plan import WithLists, plan
from tasp.cli.refine import refine
from tasp.cli.report import report
from tasp.cli.solve import solve
from tasp.cli.summarise import summarise
from tasp.cli.tfci import tfci
from tasp.cli.tiod import tiod
from tasp.cli.whatif import whatif
from tasp.errors import InputError
from tasp.graphs.edges import GraphError
from tasp.version import __version__

_GROUPS: dict[str, tuple[Callable[..., None], ...]] = {
    "For a study of data": (
        *(example, init, summarise),
        *(effect, refine, solve, explain, whatif, estimate, adjust, plan, report),
    ),
    "For work on the methods": (pags, mags, tfci, tiod, check, compile),
}


class _Grouped(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        for title, commands in _GROUPS.items():
            with formatter.section(title):
                formatter.write_dl([(command.__name__.ljust(9), command.__doc__) for command in commands])


app = typer.Typer(
    cls=_Grouped,
    help="Exact causal discovery from overlapping datasets with tiered background knowledge.",
    epilog="Exit status: 0 complete, 1 check found a difference, 2 bad input, 3 partial, 4 inconsistent.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"tasp {__version__}")
        raise typer.Exit


@app.callback()
def _program(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    pass


def _guarded(command: Callable[..., None]) -> Callable[..., None]:
    """Turn each way in which a command can fail into a message and an exit status."""

    @wraps(command)
    def run(**options: object) -> None:
        try:
            try:
                command(**options)
            finally:
                sys.stdout.flush()
        except (typer.Exit, typer.BadParameter):
            raise
        except (InputError, GraphError) as error:
            complain(str(error))
            raise typer.Exit(ExitStatus.BAD_INPUT) from None
        except BrokenPipeError:
            _discard_output()
            raise typer.Exit(ExitStatus.BROKEN_PIPE) from None
        except KeyboardInterrupt:
            complain("Stopped before the answer was written.", label="Aborted")
            raise typer.Exit(ExitStatus.ABORTED) from None
        except MemoryError:
            complain("Out of memory. Use fewer variables, more tiers, or --jobs 1.")
            raise typer.Exit(ExitStatus.FAILURE) from None
        except OSError as error:
            _discard_output()
            complain(f"The system refused: {error}")
            raise typer.Exit(ExitStatus.FAILURE) from None
        except Exception:
            traceback.print_exc()
            complain(f"This is a fault in tasp {__version__}. Please report it with the lines above.")
            raise typer.Exit(ExitStatus.FAILURE) from None

    return run


def _discard_output() -> None:
    """Keep Python from failing again when it flushes standard output at exit."""
    with suppress(OSError, ValueError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


for _command in (command for group in _GROUPS.values() for command in group):
    app.command(_command.__name__, cls=WithLists, short_help=_command.__doc__)(_guarded(spread(_command)))
