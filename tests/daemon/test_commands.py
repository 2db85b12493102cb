import argparse
import json
import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

from pend.cli.display import WordLines
from pend.cli.main import COMMANDS, main
from pend.formats.files import write_ink
from tests.support.daemon import PEND, wait_for


@pytest.fixture
def pend(daemon, monkeypatch, capsys):
    """Runs a command in this process, against the shared daemon."""
    monkeypatch.setenv("XDG_RUNTIME_DIR", daemon.env["XDG_RUNTIME_DIR"])
    return lambda *words: (main([str(word) for word in words]), *capsys.readouterr())


@pytest.mark.parametrize("command", ["status", "pause", "resume", "toggle"])
def test_without_a_daemon_a_command_says_how_to_start_one(command, capsys):
    assert main([command]) == 1
    assert capsys.readouterr() == ("", "pend: no daemon is running; start one with `pend serve`\n")


def test_pause_resume_and_toggle_print_the_state(pend):
    assert pend("pause") == (0, "paused\n", "")
    assert pend("status") == (0, "paused\nlanguage: en\nsources: none\n", "")
    assert pend("toggle") == pend("resume") == (0, "ready\n", "")


def test_replay_into_a_paused_daemon_says_so(pend, word, tmp_path):
    write_ink(tmp_path / "ink.jsonl", [word])
    pend("pause")
    code, _, error = pend("replay", tmp_path / "ink.jsonl")
    assert (code, error.count("\n")) == (1, 1)
    assert "pend resume" in error


def test_replay_of_a_cut_off_file_plays_what_is_whole_and_names_the_line(
    pend, daemon, word, tmp_path
):
    path = tmp_path / "ink.jsonl"
    write_ink(path, [word, word])
    path.write_text(path.read_text()[:-40])
    before = daemon.request("status")["text_seq"]
    code, _, error = pend("replay", path, "--speed", 0)
    assert (code, error.count("\n")) == (1, 1)
    assert f"{path}, line 2" in error
    assert daemon.request("status")["text_seq"] > before


def test_a_replay_that_is_terminated_ends_its_piece(daemon, phrase, tmp_path):
    write_ink(tmp_path / "ink.jsonl", [phrase])
    command = [*PEND, "replay", tmp_path / "ink.jsonl", "--speed", "0.01"]
    with subprocess.Popen(command, env=daemon.env) as replay:
        wait_for(lambda: daemon.request("status")["sources"])
        replay.terminate()
    assert not daemon.request("status")["sources"]


@pytest.mark.parametrize("speed", ["-1", "nan", "inf", "fast"])
def test_replay_refuses_a_speed_that_is_none(speed, capsys):
    with pytest.raises(SystemExit):
        main(["replay", "ink.jsonl", "--speed", speed])
    assert "give 0, or a number" in capsys.readouterr().err


def test_listen_prints_each_event_as_it_comes(daemon, word):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, "env": daemon.env}
    with (
        subprocess.Popen([*PEND, "listen"], **pipes) as plain,
        subprocess.Popen([*PEND, "listen", "--json"], **pipes) as whole,
    ):
        try:
            for listener in (plain, whole):
                assert listener.stderr.readline() == "pend: the daemon is ready\n"
            daemon.play(word)
            event = json.loads(whole.stdout.readline())
            assert event["type"] == "word"
            assert plain.stdout.readline() == event["text"] + "\n"
        finally:
            plain.kill()
            whole.kill()


def test_lines_name_what_is_replaced_and_cannot_command_the_terminal():
    lines = WordLines()
    events = [
        {"type": "word", "id": 1, "replaces": [], "text": "clear"},
        {"type": "word", "id": 2, "replaces": [1], "text": "dear\x1b[2J\n"},
        {"type": "gesture", "id": 3, "replaces": [2], "name": "scratch-out"},
        {"type": "novelty"},
    ]
    assert [lines.line(event | {"session": "s"}) for event in events] == [
        "clear",
        r"dear\x1b[2J\n (replaces clear)",
        r"<scratch-out> (removes dear\x1b[2J\n)",
        None,
    ]


def test_the_client_and_the_light_commands_import_nothing_heavy():
    script = (
        "import sys, pend.client, pend.cli.main, pend.cli.status, pend.cli.listen, pend.cli.toggle;"
        "print(*{'numpy', 'numba', 'scipy', 'asyncio'} & sys.modules.keys())"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "\n"


def test_demo_reads_its_sentence_and_leaves_the_running_daemon_alone(daemon):
    before = daemon.request("status")
    demo = daemon.run("demo", "--speed", "0")
    assert demo.returncode == 0, demo.stderr
    first, *_, last = demo.stdout.splitlines()
    assert "synthetic" in first
    written, read = (line.partition(": ")[2].lower().split() for line in (first, last))
    assert len(set(written) & set(read)) >= len(set(written)) - 1
    assert daemon.request("status") == before


def test_the_manual_has_every_command_and_option():
    manual = (Path(__file__).parents[2] / "docs/cli.md").read_text()

    def options_of(parser):
        for action in parser._actions:
            yield from action.option_strings
            for inner in action.choices.values() if isinstance(action.choices, dict) else ():
                yield from options_of(inner)

    named = set(re.findall(r"(?<![\w-])--?[a-z][a-z-]*", manual)) | {"-h"}
    for name in COMMANDS:
        parser = argparse.ArgumentParser()
        import_module(f"pend.cli.{name}").arguments(parser)
        assert f"`pend {name}" in manual
        assert set(options_of(parser)) <= named, name
