"""The operations of the control socket. Each module here has `attach(daemon)`."""

import pkgutil
from importlib import import_module

from pend.core.errors import PendError
from pend.daemon.core import Daemon
from pend.daemon.log import whereabouts


def attach_all(daemon: Daemon) -> None:
    for module in pkgutil.iter_modules(__path__):
        try:
            import_module(f"{__name__}.{module.name}").attach(daemon)
        except Exception as error:  # the pen still writes without, say, a readable profile
            cause = str(error) if isinstance(error, PendError) else whereabouts(error)
            daemon.report(module.name, cause)
