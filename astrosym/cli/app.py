"""The application, its exit statuses, and Ctrl-C."""

import gc
import io
import os
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import redirect_stderr, redirect_stdout
from typing import Annotated

import typer

from astrosym.cli import bumps, claims, formulas, runs, states, sweeps, waves
from astrosym.cli.output import Shield
from astrosym.cli.variants import with_variants
from astrosym.deadline import Expiry, raise_in_thread
from astrosym.errors import InputError, printable
from astrosym.files import guarding_inputs
from astrosym.version import VERSION

app = typer.Typer(add_completion=False, no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False)
_COMMANDS: list[Callable[..., None]] = [bumps.check, formulas.derive, bumps.analyze, bumps.evans]
_COMMANDS += [states.states, bumps.boundary, waves.waves, waves.branch, runs.simulate, runs.wander]
_COMMANDS += [sweeps.sweep, sweeps.figures]
_COMMANDS += [formulas.diff, formulas.new, formulas.models, claims.audit]
for command in _COMMANDS:
    app.command()(with_variants(command, is_steady=command not in (runs.simulate, runs.wander, formulas.new)))
# An equation may start with a minus sign.
app.command(context_settings={"ignore_unknown_options": True})(with_variants(claims.verify, is_steady=True))

_BAD_INPUT, _OUR_FAULT, _INTERRUPTED = 2, 70, 130
_CLEAN_UP_SECONDS = 1.0


def _show_version(asked: bool) -> None:
    if asked:
        print(f"astrosym {VERSION}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Derive, generate and cross-check the bumps and Evans functions of neural fields with resources."""


def run(arguments: list[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    status = _BAD_INPUT
    try:
        with redirect_stderr(Shield(sys.stderr)), redirect_stdout(Shield(sys.stdout)), guarding_inputs():
            app(arguments, prog_name="astrosym")
    except SystemExit as stop:
        return int(stop.code or 0)
    except InputError as error:
        cause = str(error)
    except MemoryError:
        cause = "there is not enough memory for this"
    except Exception as error:
        if os.environ.get("ASTROSYM_DEBUG"):
            raise
        status, fault = _OUR_FAULT, f"{type(error).__name__}: {str(error)[:200]}"
        cause = f"this is a fault of ours, not of your input ({fault}). ASTROSYM_DEBUG=1 shows where"
    else:
        return 0
    print(f"astrosym: {printable(cause)}", file=sys.stderr)
    return status


def _unless_a_deadline(unraisable: "sys.UnraisableHookArgs") -> None:
    """A deadline that lands in a finaliser is raised again shortly, so it needs no traceback."""
    if not issubclass(unraisable.exc_type, Expiry):
        sys.__unraisablehook__(unraisable)


def main() -> None:
    """The command runs in a thread, so that Ctrl-C is heard even while compiled code is busy."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    sys.unraisablehook = _unless_a_deadline
    # The matrices are small, and BLAS's threads only wait for each other.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(50_000)
    statuses, finished = [], threading.Event()

    def work() -> None:
        try:
            statuses.append(run())
        except KeyboardInterrupt:
            statuses.append(_INTERRUPTED)
        except Exception:
            # Python's own report would come after `finished`, and race with the exit.
            traceback.print_exc()
        finally:
            finished.set()

    threading.stack_size(32 << 20)
    worker = threading.Thread(target=work, daemon=True)
    try:
        worker.start()
        threading.stack_size(0)
        while not finished.wait(0.1):
            pass
    except KeyboardInterrupt:
        try:
            # The interrupt may land in a callback of compiled code, which would print a traceback.
            sys.unraisablehook = lambda _: None
            raise_in_thread(worker.ident or 0, KeyboardInterrupt)
            finished.wait(_CLEAN_UP_SECONDS)
            print("astrosym: interrupted", file=sys.stderr, flush=True)
        finally:
            os._exit(_INTERRUPTED)
    # Collecting SymPy's objects on the way out would only take time.
    gc.freeze()
    sys.exit(statuses[0] if statuses else _OUR_FAULT)
