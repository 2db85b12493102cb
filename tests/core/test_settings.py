import re
from dataclasses import fields
from pathlib import Path

import pytest
from pend_drivers.types import Identity, Settings

from pend.core.errors import PendError
from pend.core.paths import config_dir
from pend.core.settings import (
    Config,
    DaemonSettings,
    Tablet,
    Typing,
    Writing,
    load_config,
    parse_config,
    tablet_settings,
)
from pend.daemon.tablets.specs import chosen_specs

DOCS = Path(__file__).parents[2] / "docs"


def save(content):
    config_dir().mkdir(exist_ok=True)
    (config_dir() / "config.toml").write_bytes(content)


def test_no_file_means_the_defaults():
    assert load_config() == Config()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_files_as_editors_save_them(encoding):
    save('# é\r\nlanguage = "nl"\r\n[writing]\r\nmode = "hold"\r\n'.encode(encoding))
    assert load_config() == Config(language="nl", writing=Writing(mode="hold"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            b"# mdoe\n[writing]\nmdoe = 1\n# mdoe",
            ":3: writing.mdoe is not a setting; did you mean mode?",
        ),
        (b"[[tablet]]\nrotate = 90\n[[tablet]]\n\nrotate = 45", ":5: tablet.rotate must be 0, 90,"),
        (b"[[tablet]]\nrotate = 45\n[[tablet]]\nrotate = 90", ":2: tablet.rotate must be"),
        (b"[tablet]\r\nrotate = false\r\n", ":2: tablet.rotate must be"),
        (b"[[tablet]]\narea = [\n0.5, 0,\n0.2, 1]", ":2: tablet.area must be [left, top"),
        (b"[[tablet]]\nsize = [nan, 3]", ":2: tablet.size must be"),
        (b'\nwriting = { grab = "no" }', ":2: writing.grab must be true or false"),
        (b"\nwriting = 3", ":2: writing must be a table"),
        (b"\n\nlanguage = nl", ":3: language: invalid value"),
        (b'language = "a"\nlanguage = "b"\n', ":2: language: cannot overwrite"),
        (b"novelty = 1\nversion = 2", ":2: version is above 1, the newest known here; upgrade"),
        (b"\n# caf\xe9", ":2: not UTF-8"),
        (b"a = " + b"[" * 5000, ": a value is too deep"),
        (b"#" * 40_000, ": larger than 32 kB"),
        (b'[daemon]\nsources = ["usb"]', ":2: daemon.sources has 'usb', which is no source"),
    ],
    ids=lambda value: value[:30],
)
def test_errors_name_the_line_and_the_key(content, message):
    save(content)
    with pytest.raises(PendError, match=re.escape(f"config.toml{message}")):
        chosen_specs([], load_config())


def test_tablet_tables_match_and_the_later_wins():
    text = """
        [[tablet]]
        rotate = 180
        threshold = 0.1
        [[tablet]]
        match = "INTUOS"
        rotate = 0
        [[tablet]]
        match = "ttyUSB0"
        baud = 19200
    """
    config = parse_config(text, Path())
    assert tablet_settings(config, Identity("Wacom Intuos")) == Settings(threshold=0.1)
    assert tablet_settings(config, Identity(), "serial:calcomp:/dev/ttyUSB0") == Settings(
        rotate=180, threshold=0.1, baud=19200
    )


@pytest.mark.parametrize("text", ["serial:/dev/ttyS0", "serial:bitpad:/dev/ttyS0", "hid:", "auto:"])
def test_a_bad_source_is_refused(text):
    with pytest.raises(PendError, match="no such source; use auto"):
        chosen_specs([text], Config())


def test_the_manual_has_every_key_and_its_examples_load():
    manual = (DOCS / "configuration.md").read_text()
    for table in (Config, DaemonSettings, Writing, Tablet, Typing):
        for field in fields(table):
            assert re.search(rf"`\[*{field.name}\]*`", manual), field.name
    for page in ("configuration.md", "tablets.md"):
        for example in re.findall(r"```toml\n(.*?)```", (DOCS / page).read_text(), re.S):
            assert parse_config(example, Path(page)) != Config()
