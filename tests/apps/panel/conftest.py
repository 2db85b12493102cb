import pytest

from pend.profile.store import Profile
from tests.apps.conftest import make_daemon
from tests.apps.panel.desktops import PanelSway, PanelX11, TabletUser
from tests.support.tablets import SimulatedTablet


@pytest.fixture(scope="module")
def tablet(tmp_path_factory):
    with SimulatedTablet("isdv4", tmp_path_factory.mktemp("port")) as tablet:
        yield tablet


@pytest.fixture(scope="module")
def daemon(tablet):
    with make_daemon("--source", tablet.source) as daemon:
        tablet.wait_streaming()
        yield daemon


@pytest.fixture(scope="module", params=[PanelX11, PanelSway], ids=["X11", "Sway"])
def session(request, daemon):
    with request.param(daemon) as desktop:
        yield desktop


@pytest.fixture
def desktop(session, daemon):
    """With an empty field that has the focus, and an empty panel that shows."""
    session.reset()
    yield session
    Profile(daemon.request("profile")["folder"]).forget()
    daemon.request("profile")


@pytest.fixture
def pen(desktop, tablet):
    user = TabletUser(desktop, tablet)
    yield user
    user.leave()
