from pend.core.ink import Ink
from pend.motor.synthesis import write
from tests.support.daemon import Daemon


def spaces(client):
    """Whether the second of two words, far apart, gets a space."""
    samples = Ink(write("old man").traces).samples().tolist()
    seq = client.request("status")["text_seq"]
    client.request("ink", samples=samples, end=True)
    events = client.request("since", session=client.request("status")["session"], seq=seq)["events"]
    return " " in events[-1]["text"] or (events[-1]["text"] == "man" and events[-1]["space_before"])


def test_the_mode_is_the_users_choice_or_else_the_fields(home):
    with Daemon(root=home) as daemon:
        client = daemon.client()
        assert spaces(client)
        client.request("context", text="", mode="address")
        assert not spaces(client) and client.request("status")["mode"] == "address"
        client.request("context", text="")
        assert spaces(client)
        assert daemon.run("mode", "address").stdout == "address\n"
        client.request("context", text="", mode="code")
        assert not spaces(client)
        assert daemon.run("language", "use", "de+en").stdout == "de+en\n"
        assert {"de", "en"} <= set(client.request("languages")["languages"])
