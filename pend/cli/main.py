"""Finds the command, runs it, and turns its failure into one line."""

import argparse
import os
import signal
import sys
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from typing import NoReturn

from pend.core.errors import PendError
from pend.core.jit_hooks import on_first_miss

SUMMARY = "Handwriting input for the Linux desktop."

# Only the chosen command's module is imported, which keeps the light commands quick.
COMMANDS = {
    "demo": "watch pend read a synthetic sentence",
    "panel": "open the writing panel, which types into any application",
    "pad": "open the writing pad in a browser",
    "serve": "run the daemon",
    "service": "install or remove the background service",
    "status": "say whether the daemon is ready",
    "pause": "stop reading the pen",
    "resume": "read the pen again",
    "toggle": "pause or resume, for a hotkey",
    "listen": "print what the daemon publishes",
    "type": "type the words into whichever application has the focus",
    "bridge": "speak the protocol as JSON lines, for editors",
    "recognize": "print the text of ink files",
    "replay": "play an ink file into the daemon",
    "record": "save live ink",
    "convert": "write ink in another format",
    "explain": "draw how a word was read",
    "teach": "learn your hand from labelled ink",
    "words": "keep a list of your own words",
    "symbol": "teach signs of your own",
    "profile": "list, export, import or forget what was taught",
    "language": "list, choose or add languages",
    "alphabet": "make a language from samples of its letters",
    "mode": "switch between text, code, numbers and addresses",
    "devices": "list the pens that are plugged in",
    "doctor": "find out what is wrong, and the cure",
    "manual": "install the man pages and the shell completions",
    "completions": "print the completion script for a shell",
    "keys": "make keys for clients on other machines",
    "evaluate": "measure accuracy on labelled ink",
    "bench": "measure speed and memory",
    "train": "rebuild the model from the UNIPEN corpus",
}


class _ArgumentParser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message}; see `{self.prog} --help`\n")


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    # A word is too small a job to share out, and idle BLAS threads spin before they sleep.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        code = _run(words)
        sys.stdout.flush()
    except PendError as error:
        return _fail(str(error))
    except BrokenPipeError:
        # The reader left, as `head` does; Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 128 + signal.SIGPIPE
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        return _fail(f"{place}{error.strerror or error}; check the path, its rights and free space")
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    return code


def _run(words: list[str]) -> int:
    if not words or words[0] in ("-h", "--help"):
        print(_overview())
        return 0
    name, *rest = words
    if name == "--version":
        from importlib.metadata import version

        print("pend", version("pend-daemon"))
        return 0
    if name not in COMMANDS:
        _ArgumentParser(prog="pend").error(f"there is no command {name!r}")
    args = parser_of(name).parse_args(rest)
    with on_first_miss(partial(_compile, args)):
        return import_module(f"pend.cli.{name}").run(args) or 0


def parser_of(name: str) -> argparse.ArgumentParser:
    command = import_module(f"pend.cli.{name}")
    parser = _ArgumentParser(prog=f"pend {name}", description=command.__doc__, allow_abbrev=False)
    command.arguments(parser)
    return parser


def _compile(args: argparse.Namespace, cacheable: bool) -> None:
    from pend.engine.compiling import precompile_in_view

    if cacheable:
        precompile_in_view(getattr(args, "language", None), getattr(args, "reader", None))


def _overview() -> str:
    commands = "\n".join(f"  {name:<13}{summary}" for name, summary in COMMANDS.items())
    return (
        f"usage: pend COMMAND [OPTION...]\n\n{SUMMARY}\n\n"
        f"{commands}\n\n`pend COMMAND --help` lists a command's options."
    )


def _fail(message: str) -> int:
    print("pend:", " ".join(message.splitlines()), file=sys.stderr)
    return 1
