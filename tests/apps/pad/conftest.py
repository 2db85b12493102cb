import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

from pend.profile.store import Profile
from tests.support.daemon import PATIENCE, wait_for
from tests.support.pad import BROWSER_OPTIONS, Writer, running_pad
from tests.support.scripted import ScriptedDaemon


@pytest.fixture(scope="session")
def daemon():
    with ScriptedDaemon() as running:
        yield running


@pytest.fixture(scope="session")
def address(daemon):
    with running_pad(daemon.env) as pad:
        yield pad.address


@pytest.fixture
def profile(daemon):
    """The daemon's profile, which is emptied after the test."""
    profile = Profile(daemon.request("profile")["folder"])
    yield profile
    profile.forget()
    daemon.request("profile")


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium")):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=BROWSER_OPTIONS)


@pytest.fixture(scope="module")
def window(browser):
    context = browser.new_context(viewport={"width": 1000, "height": 640}, has_touch=True)
    context.grant_permissions(["clipboard-read", "clipboard-write"])
    context.set_default_timeout(PATIENCE * 600)
    return context


@pytest.fixture
def page(window, address, daemon):
    """The pad, ready for ink. An error in the page, or a request elsewhere, fails the test."""
    page, faults = window.new_page(), []
    page.on("pageerror", lambda error: faults.append(error.stack))
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("request", lambda r: r.url.startswith((address, "data:")) or faults.append(r.url))
    page.goto(address)
    wait_for(lambda: daemon.request("status")["target"])
    yield page
    page.close()
    daemon.await_target(None)
    assert not faults


@pytest.fixture
def writer(page):
    return Writer(page)
