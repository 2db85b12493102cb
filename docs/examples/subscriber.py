"""Prints the sentence so far, each time that pend changes it. Needs pyzmq and msgpack."""

import os
import tempfile

import msgpack
import zmq

if runtime := os.environ.get("XDG_RUNTIME_DIR"):
    folder = f"{runtime}/pend"
else:
    folder = f"{tempfile.gettempdir()}/pend-{os.getuid()}"

events = zmq.Context().socket(zmq.SUB)
events.subscribe("text")
events.subscribe("status")  # the daemon greets this subscription, so we know when we are live
events.connect(f"ipc://{folder}/events")

session, words = None, []
while True:
    topic, body = events.recv_multipart()
    event = msgpack.unpackb(body)
    if event["session"] != session:  # a new daemon counts its ids afresh
        session, words = event["session"], []
        print("(listening)", flush=True)
    if topic != b"text":
        continue

    gone = event.get("replaces", [])
    named = [*gone, event.get("before")]
    place = next((i for i, word in enumerate(words) if word["id"] in named), len(words))
    words = [word for word in words if word["id"] not in gone]
    if event["type"] == "word" and event["text"]:
        words.insert(place, event)
    print("".join(" " * word["space_before"] + word["text"] for word in words).strip(), flush=True)
