"""Real applications, each of which logs the text that stands in it."""

import contextlib
import http.server
import json
import os
import tempfile
import threading
from pathlib import Path

from tests.apps.programs import becomes, require
from tests.apps.typing.desktops import SYSTEM_PYTHON
from tests.support.daemon import PATIENCE, wait_for

PROGRAMS = Path(__file__).with_name("programs")
LONGEST_LINE = 20_000

PAGE = b"""<!doctype html><meta charset=utf-8><title>page</title>
<textarea autofocus spellcheck=false style="width:95vw;height:80vh"></textarea><br>
<input type=password><input type=url><input type=email><input type=number><button>send</button>
<script>
let sent = Promise.resolve();
function tell(event) {
  if (event.isComposing || !("value" in event.target)) return;
  const body = JSON.stringify([Date.now() / 1000, event.target.value]) + "\\n";
  sent = sent.then(() => fetch("/", {method: "POST", body}));
}
for (const kind of ["input", "compositionend", "focusin"]) addEventListener(kind, tell);
</script>"""

FIREFOX_SETTINGS = {
    "app.normandy.enabled": False,
    "app.update.enabled": False,
    "browser.aboutwelcome.enabled": False,
    "browser.newtabpage.enabled": False,
    "browser.preonboarding.enabled": False,
    "browser.region.update.enabled": False,
    "browser.safebrowsing.downloads.enabled": False,
    "browser.safebrowsing.malware.enabled": False,
    "browser.safebrowsing.phishing.enabled": False,
    "browser.shell.checkDefaultBrowser": False,
    "browser.startup.homepage_override.mstone": "ignore",
    "datareporting.healthreport.uploadEnabled": False,
    "datareporting.policy.dataSubmissionEnabled": False,
    "dom.ipc.processPrelaunch.enabled": False,
    "dom.push.connection.enabled": False,
    "extensions.update.enabled": False,
    "media.gmp-manager.updateEnabled": False,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "network.dns.disabled": True,
    "network.proxy.allow_bypass": False,
    "network.proxy.failover_direct": False,
    "network.proxy.http": "127.0.0.1",
    "network.proxy.ssl": "127.0.0.1",
    "network.proxy.type": 1,
    "network.trr.mode": 5,
    "termsofuse.bypassNotification": True,
    "toolkit.telemetry.enabled": False,
    "ui.caretBlinkTime": 0,
}
CHROMIUM_OPTIONS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--no-first-run",
    "--password-store=basic",
    *["--no-sandbox", "--test-type"] * (os.geteuid() == 0),
]
WRITER_SETTINGS = {
    "Office.Common/Misc": {"ShowTipOfTheDay": "false", "FirstRun": "false"},
    "Office.Writer/AutoFunction/Format/ByInput": {"Enable": "false"},  # AutoCorrect
    "Office.Common/AutoCorrect": {"ReplaceSingleQuote": "false", "ReplaceDoubleQuote": "false"},
    "Office.Linguistic/SpellChecking": {"IsSpellAuto": "false"},
    "Setup/Product": {"ooSetupLastVersion": "99.0"},
}


class Application(contextlib.ExitStack):
    is_terminal = False

    def __init__(self, desktop):
        super().__init__()
        self.desktop = desktop
        self.folder = Path(tempfile.mkdtemp(dir=desktop.folder))
        self.log = self.folder / "text.jsonl"
        self.log.touch()

    def __enter__(self):
        try:
            self.start()
            try:
                wait_for(self.changes, PATIENCE / 2)
            except AssertionError:  # now and then LibreOffice does not come up
                self.close()
                self.start()
                wait_for(self.changes, PATIENCE)
            self.desktop.enter(self)
        except BaseException:
            self.close()
            raise
        return self

    def changes(self):
        """Each text so far, with its time."""
        return [json.loads(line) for line in self.log.read_text().split("\n")[:-1]]

    def text(self):
        with self.log.open("rb") as log:
            log.seek(max(0, self.log.stat().st_size - LONGEST_LINE))
            return json.loads(log.read().rsplit(b"\n", 2)[-2])[1]

    def holds(self, text):
        """Waits for as long as the text goes on changing."""
        size = None
        while size != (size := self.log.stat().st_size):
            with contextlib.suppress(AssertionError):
                becomes(self.text, text)
                return
        becomes(self.text, text, timeout=0)

    def spawn(self, *command, logs=False, **env):
        require(command[0])
        stdout = self.enter_context(self.log.open("a")) if logs else None
        self.process = self.enter_context(self.desktop.program(command, stdout=stdout, **env))


class Toolkit(Application):
    def start(self):
        self.spawn(SYSTEM_PYTHON, "-I", PROGRAMS / self.script, self.version, logs=True)


class Gtk3(Toolkit):
    name, script, version = "GTK 3", "gtk.py", "3"


class Gtk4(Toolkit):
    name, script, version = "GTK 4", "gtk.py", "4"


class Qt5(Toolkit):
    name, script, version = "Qt 5", "qt.py", "5"


class Qt6(Toolkit):
    name, script, version = "Qt 6", "qt.py", "6"


class XWayland(Application):
    name = "GTK 3 in XWayland"

    def start(self):
        command = SYSTEM_PYTHON, "-I", PROGRAMS / "gtk.py", "3"
        self.spawn(*command, logs=True, GDK_BACKEND="x11")


class Terminal(Application):
    is_terminal = True

    def start(self):
        self.spawn(*self.command, SYSTEM_PYTHON, "-I", PROGRAMS / "prompt.py", self.log)


class Xterm(Terminal):
    name, command = "xterm", ("xterm", "-u8", "-geometry", "130x44", "-e")


class Vte(Terminal):
    name, command = "Xfce Terminal", ("xfce4-terminal", "--disable-server", "-x")


class Foot(Terminal):
    name, command = "foot", ("foot",)


class Konsole(Terminal):
    name, command = "Konsole", ("konsole", "-e")


class Browser(Application):
    def serve(self):
        """Serves the page. As the browser's proxy it also refuses whatever else that asks for."""
        log = self.log

        class Handler(http.server.BaseHTTPRequestHandler):
            def do_GET(self):
                self.send_response(200 if self.path == "/" else 403)
                self.end_headers()
                self.wfile.write(PAGE * (self.path == "/"))

            def do_POST(self):
                if self.path == "/":
                    with log.open("ab") as file:
                        file.write(self.rfile.read(int(self.headers["Content-Length"])))
                self.send_response(204 if self.path == "/" else 403)
                self.end_headers()

            def log_message(self, *_):
                pass

        server = self.enter_context(http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler))
        server.handle_error = lambda *_: None  # a browser hangs up whenever it likes
        threading.Thread(target=server.serve_forever, daemon=True).start()
        self.callback(server.shutdown)
        return server.server_port


class Firefox(Browser):
    name = "Firefox ESR"

    def start(self):
        port = self.serve()
        ports = {"network.proxy.http_port": port, "network.proxy.ssl_port": port}
        (self.folder / "user.js").write_text(
            "".join(
                f"user_pref({json.dumps(name)}, {json.dumps(value)});\n"
                for name, value in (FIREFOX_SETTINGS | ports).items()
            )
        )
        self.spawn("firefox-esr", "--profile", self.folder, f"http://127.0.0.1:{port}/")


class Chromium(Browser):
    name = "Chromium"

    def start(self):
        address = f"http://127.0.0.1:{self.serve()}/"
        platform = "wayland" if "WAYLAND_DISPLAY" in self.desktop.env else "x11"
        own = [f"--user-data-dir={self.folder}", f"--proxy-server={address}"]
        self.spawn("chromium", *CHROMIUM_OPTIONS, *own, f"--ozone-platform={platform}", address)


class Writer(Application):
    name, toolkit = "LibreOffice Writer", "gtk3"

    def start(self):
        items = "".join(
            f'<item oor:path="/org.openoffice.{path}">'
            f'<prop oor:name="{name}"><value>{value}</value></prop></item>'
            for path, values in WRITER_SETTINGS.items()
            for name, value in values.items()
        )
        (self.folder / "user").mkdir(exist_ok=True)
        (self.folder / "user" / "registrymodifications.xcu").write_text(
            f'<oor:items xmlns:oor="http://openoffice.org/2001/registry">{items}</oor:items>'
        )
        pipe = f"pend-{self.folder.name}"
        own = [f"-env:UserInstallation={self.folder.as_uri()}", f"--accept=pipe,name={pipe};urp"]
        self.spawn(
            "soffice",
            *own,
            "--nologo",
            "--nodefault",
            "--norestore",
            SAL_USE_VCLPLUGIN=self.toolkit,
        )
        self.spawn(SYSTEM_PYTHON, "-I", PROGRAMS / "writer.py", pipe, logs=True)


class BareWriter(Writer):
    """Without libreoffice-gtk3, and so with nothing for a screen reader."""

    toolkit = "gen"
