import io
import string
import tarfile
from dataclasses import replace
from random import Random

import numpy as np
import pytest
import torch

from pend import write_ink
from pend.core.ink import Ink
from pend.motor.movement import smooth
from pend.motor.normalize import WriterState
from pend.motor.synthesis import write
from pend.motor.track import Track
from pend.readers.network.ctc import ctc
from pend.readers.network.model import NetworkModel
from pend.tools.evaluation.distance import edits
from pend.tools.training import fit as fitting
from pend.tools.training import packed
from pend.tools.training.batches import batches
from pend.tools.training.corpus import CorpusItem, load_corpus
from pend.tools.training.examples import Examples, FirstExamples
from pend.tools.training.growth import grown
from pend.tools.training.network import TorchNetwork
from pend.tools.training.phrases import Phrases
from pend.tools.training.segment import segment_corpus
from pend.tools.training.sentences import train_sentences
from pend.tools.training.signs import SIGNS
from tests.support.ink import benchmark

MODEL = NetworkModel.shipped()


def piece(kind, ink, writer="w"):
    return CorpusItem(kind, writer, ink.text, Track.of([trace[:, :3] for trace in ink.traces]))


def synthetic(kind, text, seed=0):
    return piece(kind, Ink(write(text, seed).traces, text))


def test_the_corpus_keeps_only_sound_ink_by_train_writers(tmp_path):
    def unipen(*words):
        lines, count = [".COORD X Y", ".POINTS_PER_SECOND 100"], 0
        for label, quality, ink in words:
            last = count + len(ink.traces) - 1
            lines.append(f'.SEGMENT WORD {count}-{last} {quality} "{label}"')
            for trace in ink.traces:
                lines += [".PEN_DOWN", *(f"{x} {-y}" for x, y in trace[:, :2]), ".PEN_UP"]
            count = last + 1
        return "\n".join(lines).encode()

    held_out = write("held")
    files = {
        "data/7/abc/one.dat": unipen(
            ("kept", "OK", write("kept")), ("bad", "BAD", write("bad")), ("held", "OK", held_out)
        ),
        "data/7/abc/two.dat": unipen(("dev", "OK", write("dev"))),
        "data/8/cec/three.dat": unipen(("yes , sir", "OK", write("yes, sir"))),
    }
    for folder in ("unipen", "benchmark"):
        (tmp_path / folder).mkdir()
    with tarfile.open(tmp_path / "unipen/train_r01_v07.tar.xz", "w:xz") as archive:
        for name, content in files.items():
            member = tarfile.TarInfo(f"train_r01_v07/{name}")
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    splits = zip(files, ("train", "dev", "train"), strict=True)
    rows = "".join(f"{name}\tw\t{split}\n" for name, split in splits)
    (tmp_path / "unipen/splits.tsv").write_text("file\twriter\tsplit\n" + rows)
    write_ink(
        tmp_path / "benchmark/test.jsonl.xz", [Ink([t * [40, 40, 1, 1] for t in held_out.traces])]
    )
    pieces = load_corpus(tmp_path, tmp_path / "corpus.npz")
    assert [each.text for each in pieces] == ["kept", "yes, sir"]


def test_alignment_finds_lines_and_drops_a_wrong_label(tmp_path):
    lines = piece("text", Ink(write("one word\nand more").traces, "one word and more"))
    wrong = piece("word", Ink(write("elephant").traces, "zoo"))
    found, nothing = segment_corpus([lines, wrong], MODEL, tmp_path / "segments.json")
    assert [[word.text for word in line] for line in found] == [["one", "word"], ["and", "more"]]
    traces = sorted(trace for line in found for word in line for trace in word.traces)
    assert traces == list(range(len(lines.track.starts) - 1))
    assert nothing == []


def test_spliced_lines_say_what_their_labels_say(data, recognizer, tmp_path):
    words = [ink for ink in benchmark(data, "dev-words", every=13) if ink.writer == "w421"]
    pieces = [piece("word", ink) for ink in words] + [synthetic("text", "two more words")]
    pieces += [synthetic("letter", c) for c in string.ascii_letters + string.digits]
    comma = synthetic("letter", ",")
    pieces += [replace(comma, text=sign) for sign in string.punctuation + SIGNS]  # stand-ins
    lines = segment_corpus(pieces, MODEL, tmp_path / "segments.json")
    examples = Examples(pieces, lines, Phrases(data))
    random, wrong, letters = Random(0), 0, 0
    for _ in range(150):
        track, text, *_ = examples.labelled(random)
        ink = Ink([np.pad(t, ((0, 0), (0, 1)), constant_values=1) for t in track.traces()])
        read = recognizer.recognize(ink).text
        # The signs are stand-ins, and a lone letter shows no size, so neither can be held to it.
        said, read = ([c for c in each.lower() if c.isalnum()] for each in (text, read))
        wrong, letters = wrong + edits(said, read), letters + len(said)
    assert wrong / letters < 0.1
    assert any(examples(random) for _ in range(5))


@pytest.mark.parametrize("more", [0, 32])
def test_a_grown_network_in_torch_computes_what_the_shipped_one_does_in_numba(more):
    torch.manual_seed(0)
    weights = MODEL.network.weights
    width, layers = len(weights["out"]) + more, sum(name.startswith("recur") for name in weights)
    network = grown(MODEL, MODEL.script, width, layers + bool(more)).eval()
    track = smooth(synthetic("word", "garden").track)
    movement, _, _, lattice = MODEL.activate(track, WriterState())
    (batch,) = batches([(movement, "a")], MODEL.script, MODEL.kohonen, Random(0))
    in_torch = network(*batch[:5])[: len(lattice), 0].detach().numpy()
    for got in (in_torch, network.compiled().activate(track, WriterState()).lattice):
        assert np.exp(got) == pytest.approx(np.exp(lattice), abs=0.25)


def test_the_packed_lstm_has_the_values_and_gradients_of_torchs_own():
    torch.manual_seed(0)
    layer, lengths = torch.nn.LSTM(32, 32, bidirectional=True), [7, 7, 4, 3, 1]
    x, slope = torch.randn(sum(lengths), 32, requires_grad=True), torch.randn(sum(lengths), 64)
    ours = packed.lstm(layer, x, np.cumsum([0, *lengths]))
    theirs = torch.cat([layer(line)[0] for line in x.split(lengths)])
    inputs = [x, *layer.parameters()]
    for one, other in zip(
        (ours, *torch.autograd.grad(ours, inputs, slope)),
        (theirs, *torch.autograd.grad(theirs, inputs, slope)),
        strict=True,
    ):
        assert one.detach().numpy() == pytest.approx(other.detach().numpy(), abs=2e-3)


def test_training_learns_and_a_stopped_run_resumes_to_the_same_weights(tmp_path, monkeypatch):
    monkeypatch.setattr(fitting, "ROUND_STROKES", 400)
    monkeypatch.setattr(fitting, "_REPORT_EVERY", 2)
    torch.set_num_threads(1)
    source = FirstExamples([synthetic("word", text) for text in ("an", "no", "on")])

    def fresh():
        torch.manual_seed(0)
        return TorchNetwork(MODEL.script, MODEL.kohonen.prototypes, 32, 1)

    def trained(name, report=None):
        return fitting.fit(
            fresh(), source, fitting.Schedule(12, 0.02), "seed", tmp_path / name, report
        )

    straight = trained("straight.pt")
    with pytest.raises(ZeroDivisionError):
        trained("stopped.pt", lambda _: 1 / 0)
    resumed = trained("stopped.pt").network.weights
    assert all(
        (resumed[name] == weights).all() for name, weights in straight.network.weights.items()
    )

    def loss(model):
        lattice = model.activate(smooth(synthetic("word", "no", 9).track), WriterState()).lattice
        return ctc(lattice, model.script.encode("no"))[0]

    assert loss(straight) < 0.7 * loss(fresh().compiled())


def test_the_sentence_model_learns_what_follows_what():
    random = Random(0)
    pairs = [("salt", "pepper."), ("Bread", "butter,"), ("up", "Down")]
    lines = [" and ".join(random.choice(pairs)) for _ in range(12_000)]
    torch.set_num_threads(1)
    model = train_sentences(lines, 6, random)
    words, links = ["and", *(second for _, second in pairs)], np.array([[0, 1], [0, 2], [0, 3]])
    for number, (first, _) in enumerate(pairs):
        scores = model.scores(f"{first} and", words, np.zeros(4, np.int64), links)
        assert scores.argmax() == number and np.sort(scores)[-1] > np.sort(scores)[-2] + 1
