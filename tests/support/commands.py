"""Runs `pend` in the test's own process, which saves loading the model each time."""

from typing import NamedTuple

from pend.cli.main import main


class Outcome(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def lines(self):
        assert self.code == 0, self.err
        return self.out.splitlines()

    @property
    def complaint(self):
        """The one line of a refusal."""
        assert self.code != 0 and len(self.err.splitlines()) == 1, self
        return self.err


def pend(capsys, *arguments):
    try:
        code = main([str(argument) for argument in arguments])
    except SystemExit as leaving:
        code = leaving.code
    return Outcome(code, *capsys.readouterr())
