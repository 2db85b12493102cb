import pytest

from pend.client import Refused
from pend.motor.synthesis import write
from pend.profile.store import Profile
from tests.support.daemon import PATIENCE, Daemon, events_until, wait_for, words_of


def test_a_daemon_learns_beside_its_reading_and_keeps_what_it_acknowledged(home):
    profile = Profile()
    profile.folder.mkdir()
    profile.path.write_bytes(b"not a profile" * 100)
    with Daemon(root=home) as daemon:
        assert "was damaged" in daemon.log
        profile.forget()
        client = daemon.client("text")

        def written(text):
            [word] = words_of(events_until(client, daemon.play(write(text))["text_seq"]))
            return word

        def correct(word, text):
            return daemon.request("correct", session=word["session"], id=word["id"], text=text)

        word = written("hamlet")
        assert not profile.path.exists()
        assert correct(word, "hamlot")["learnt"]
        assert written("hamlet")["text"] == "hamlot"
        assert not correct(word, "something else")["learnt"]
        assert written("hamlet")["text"] == word["text"]
        with pytest.raises(Refused, match="label"):
            correct(word, "a\x00b")

        for text in ("quick", "brown", "jumping", "Zorbel"):
            assert correct(written(text), text)["learnt"]
        assert daemon.request("profile")["studying"] and written("home")
        wait_for(lambda: not daemon.request("profile")["studying"], PATIENCE)
        assert profile.learnt_from(profile.learnt_for("latin/network")) == profile.lesson_ids()
        assert not daemon.request("status")["faults"]

        correct(written("last"), "last")
        daemon.kill()
        assert profile.lessons()[-1].text == "last" and "Zorbel" in profile.words()
        assert "Zorbel" not in daemon.log
