"""Puts the man pages and the completions where man and the shells look for them."""

import os
import time
from importlib.metadata import version
from pathlib import Path

from pend.cli.reference.man import man_pages
from pend.cli.reference.shells import MARK, SHELLS
from pend.cli.reference.tree import command_tree
from pend.core.output import replacing

MAN = "man/man1"
COMPLETIONS = {
    "bash": "bash-completion/completions/pend",
    "zsh": "zsh/site-functions/_pend",
    "fish": "fish/vendor_completions.d/pend.fish",
}


def install(share: Path) -> None:
    """Replaces what an earlier pend has put there, and leaves anybody else's files alone."""
    uninstall(share)
    root = command_tree()
    epoch = os.environ.get("SOURCE_DATE_EPOCH", "")  # a packager's build must be repeatable
    date = time.strftime("%Y-%m-%d", time.gmtime(int(epoch) if epoch.isdecimal() else None))
    pages = man_pages(root, version("pend-daemon"), date)
    texts = {f"{MAN}/{name}": f'.\\" {MARK}\n{text}' for name, text in pages.items()}
    texts |= {COMPLETIONS[shell]: script(root) for shell, script in SHELLS.items()}
    for name, text in texts.items():
        if not os.path.lexists(path := share / name):
            path.parent.mkdir(parents=True, exist_ok=True)
            with replacing(path) as file:
                file.write(text.encode())


def uninstall(share: Path) -> int:
    """Returns the number of files."""
    paths = [*(share / MAN).glob("pend*.1"), *(share / name for name in COMPLETIONS.values())]
    own = [path for path in paths if path.is_file() and MARK.encode() in path.read_bytes()[:200]]
    for path in own:
        path.unlink()
    return len(own)
