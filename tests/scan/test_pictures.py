import io
import random
from dataclasses import replace
from itertools import islice

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageOps
from scipy import ndimage

from pend.core import limits
from pend.core.errors import PendError
from pend.formats.files import read_ink
from pend.formats.traces import bounds
from pend.motor.synthesis import write
from pend.scan.drawing import draw, recovered
from pend.scan.morphology import dilated, eroded
from pend.scan.order import recover_traces
from pend.scan.perspective import levelling, projected
from pend.scan.truth import followed
from pend.tools.evaluation.distance import edits
from pend.tools.evaluation.pages import single_lines, stacked
from pend.tools.evaluation.photos import KINDS as SPOILERS
from pend.tools.evaluation.scans import ink_of, picture_of, picture_of_word
from tests.support.ink_files import read

TEXT = "bring paper and some ink\nthen write it all down\nand keep a good copy"


@pytest.fixture(scope="module")
def page():
    """A synthetic page, and the paths of its pen."""
    return picture_of(write(TEXT, seed=1), scale=7)


def saved(picture, kind="PNG", **options):
    buffer = io.BytesIO()
    picture.copy().save(buffer, kind, **options)  # saving a GIF gives the picture a palette
    return buffer.getvalue()


def shares(paths, traces, within=3):
    """How much of the truth was followed the right way, and how much of the rest is true."""
    found = [trace[:, :2] for trace in traces]
    return np.divide(*followed(paths, found, within)), np.divide(*followed(found, paths, within))


def photographed(picture):
    y, x = np.indices(picture.size[::-1])
    light = (0.45 + 0.5 * x / x.max()) * np.where(x + y > 500, 1, 0.6)
    grain = np.random.default_rng(0).normal(0, 3, x.shape)
    shown = (60 + np.asarray(picture) * 0.75) * light + grain
    return saved(Image.fromarray(shown.astype(np.uint8)).convert("RGB"), "JPEG", quality=80)


def ruled(picture, shade, tilt):
    paper = Image.new("L", picture.size, 255)
    for y in range(8, picture.height, 47):
        ImageDraw.Draw(paper).line([0, y, picture.width, y + tilt], shade, 2)
    return saved(Image.fromarray(np.minimum(np.asarray(paper), np.asarray(picture))))


def squared(picture):
    paper = Image.new("L", (picture.width, 700), 255)
    paper.paste(picture)
    shades = np.array(paper)
    for lines in (shades, shades.T):
        lines[np.arange(len(lines)) % 40 < 2] //= 2
    return saved(Image.fromarray(shades))


def turned(picture):
    exif = Image.Exif()
    exif[0x0112] = 6
    return saved(picture.rotate(90, expand=True), "JPEG", exif=exif, quality=90)


def on_clear_ground(picture, shade):
    cover = picture.point(lambda level: 255 - level)
    return saved(Image.merge("LA", [Image.new("L", picture.size, shade), cover]))


KINDS = {
    "clean": saved,
    "uneven light": photographed,
    "faint rules": lambda picture: ruled(picture, 150, 0),
    "black, tilted rules": lambda picture: ruled(picture, 0, 14),
    "squared": squared,
    "webp": lambda picture: saved(picture, "WEBP"),
    "bmp": lambda picture: saved(picture, "BMP"),
    "gif": lambda picture: saved(picture, "GIF"),
    "turned by EXIF": turned,
    "chalk": lambda picture: saved(picture.point(lambda level: 255 - level)),
    "pencil": lambda picture: saved(picture.point(lambda level: 190 + level // 5)),
    "fax": lambda picture: saved(picture.convert("1", dither=0), "TIFF", compression="group4"),
    "16 bits": lambda picture: saved(Image.fromarray(np.asarray(picture) * np.uint16(257)), "TIFF"),
    "black on clear": lambda picture: on_clear_ground(picture, 0),
    "white on clear": lambda picture: on_clear_ground(picture, 255),
}


@pytest.mark.parametrize("kind", KINDS)
def test_the_path_of_the_pen_is_found(tmp_path, page, kind):
    picture, paths = page
    (ink,) = read(tmp_path, KINDS[kind](picture))
    assert min(shares(paths, ink.traces)) > 0.8
    assert np.isnan(np.concatenate(ink.traces)[:, 2:]).all()


def texture(size):
    grain = np.random.default_rng(0).integers(20, 200, (size[1] // 4, size[0] // 4), np.uint8)
    return Image.fromarray(grain).resize(size, Image.Resampling.BICUBIC)


def test_the_desk_around_a_page_is_no_writing(tmp_path, page):
    picture, paths = page
    sheet = ImageOps.expand(picture, 60, 255)
    desk = texture((sheet.width + 300, sheet.height + 300))
    desk.paste(sheet, (150, 150))
    (ink,) = read(tmp_path, saved(desk))
    assert min(shares([path + 210 for path in paths], ink.traces)) > 0.8


@pytest.mark.parametrize("calm", [False, True])
def test_a_picture_of_something_else_is_refused(tmp_path, calm):
    scene = texture((400, 400))
    if calm:
        scene.paste(texture((400, 240)).point(lambda level: 180 + level // 6))
    with pytest.raises(PendError, match="does not look like writing"):
        read(tmp_path, saved(scene))


def test_endless_hatching_is_refused(tmp_path, page, monkeypatch):
    monkeypatch.setattr("pend.scan.order._MOST_ARCS", 20)
    with pytest.raises(PendError, match="does not look like writing"):
        read(tmp_path, saved(page[0]))


def test_a_photographed_page_reads_line_by_line(tmp_path, page, recognizer):
    (ink,) = read(tmp_path, photographed(page[0]))
    assert edits(TEXT, recognizer.recognize(ink).text) < 0.15 * len(TEXT)


@pytest.fixture(scope="module")
def scan(data):
    """A real page in a clear hand, and its text."""
    name, text = (data / "scans/truth.tsv").read_text().splitlines()[6].split("\t")
    assert name.startswith("w0064")
    return Image.open(data / "scans" / name).crop((0, 0, 2550, 1500)), text


@pytest.mark.parametrize("turn", [1, 2, 3])
def test_a_turned_scan_is_read_and_its_words_lie_where_they_are_shown(scan, recognizer, turn):
    picture, text = scan
    shown = picture.reduce(2).rotate(-90 * turn, expand=True)
    reading = recognizer.recognize(
        replace(ink_of(shown), retrace=None) if turn % 2 else ink_of(shown)
    )
    assert edits(text, " ".join(reading.text.split())) < 0.1 * len(text)
    assert set(reading.turns) == {turn}
    assert all(
        np.asarray(shown.crop(word.box)).min() < 180 for word in reading.words if len(word.text) > 2
    )


@pytest.mark.parametrize("kind", ["100dpi", "ruled-photo", "turned-photo"])
def test_small_scans_and_simulated_photos_are_read(scan, recognizer, kind):
    picture, text = scan
    reading = recognizer.recognize(ink_of(SPOILERS[kind](picture, np.random.default_rng(3))))
    assert edits(text, " ".join(reading.text.split())) < 0.12 * len(text)


def test_a_desk_as_light_as_the_sheet_is_left_out(data):
    scan = Image.open(data / "scans/w0200_s01_pLND_r01.png")
    photo = SPOILERS["ruled-photo"](scan, np.random.default_rng(2))
    left, top, _, _ = bounds(ink_of(photo).traces)
    assert left > 320 and top > 100


def test_single_words_are_neither_turned_nor_levelled(data):
    for ink in islice(read_ink(data / "benchmark/dev-words.jsonl.xz"), 0, 4000, 200):
        assert "upright" not in ink_of(picture_of_word(ink)[0]).extra


def test_lines_that_converge_are_made_level():
    x, row = np.meshgrid(np.linspace(-400, 400, 300), np.arange(-4, 5))
    camera = np.array([[0.95, -0.3, 700], [0.3, 0.95, 500], [0.0005, 0, 1]])
    seen = projected(np.column_stack([x.ravel(), 70 * row.ravel()]), camera)
    heights = projected(seen, levelling(seen, 20))[:, 1].reshape(x.shape)
    assert np.ptp(heights, axis=1).max() < 8


@pytest.mark.parametrize("window", [(1, 1), (3, 7), (41, 5)])
def test_running_extremes_are_scipys(window):
    picture = np.random.default_rng(0).integers(0, 255, (30, 50), np.uint8)
    assert np.array_equal(dilated(picture, *window), ndimage.maximum_filter(picture, window))
    assert np.array_equal(eroded(picture, *window), ndimage.minimum_filter(picture, window))


def test_the_order_of_real_words_is_recovered(data):
    rng = np.random.default_rng(0)
    words = islice(read_ink(data / "benchmark/dev-words.jsonl.xz"), 0, None, 60)
    drawings = [draw(ink, rng) for ink in words]
    found = [shares(each.paths, recover_traces(each.mask), 3.5) for each in drawings]
    assert np.mean(found, axis=0).min() > 0.88


def test_real_lines_that_touch_are_told_apart(data, tmp_path):
    lines = list(islice(single_lines(read_ink(data / "benchmark/dev-text.jsonl.xz")), 6))
    picture, paths = picture_of(stacked(lines, gap=-0.6), scale=25)
    names = np.repeat(range(6), [sum(map(len, line.traces)) for line in lines])
    truth = np.concatenate(paths)
    (ink,) = read(tmp_path, saved(picture))
    found = names[[np.hypot(*(truth - t[len(t) // 2, :2]).T).argmin() for t in ink.traces]]
    assert (found == np.sort(found)).mean() > 0.93


def test_recovered_ink_lies_where_the_ink_was():
    ink = write("minimum", seed=3)
    again = recovered(ink, np.random.default_rng(0))
    before, after = (np.concatenate(each.traces)[:, :2] for each in (ink, again))
    np.testing.assert_allclose(after.min(axis=0), before.min(axis=0), atol=0.6)
    np.testing.assert_allclose(after.max(axis=0), before.max(axis=0), atol=0.6)


def test_a_tiff_has_pages_and_blank_paper_has_no_ink(tmp_path, page):
    grain = np.random.default_rng(0).normal(200, 4, (300, 400)).astype(np.uint8)
    others = [page[0].copy(), Image.new("L", (1, 1)), Image.new("RGB", (900, 700), "white")]
    found = read(
        tmp_path, saved(Image.fromarray(grain), "TIFF", save_all=True, append_images=others)
    )
    assert [bool(ink.traces) for ink in found] == [False, True, False, False]


def test_too_many_pixels_are_refused(tmp_path, page, monkeypatch):
    monkeypatch.setattr(limits, "PIXELS", 1000)
    with pytest.raises(PendError, match="over the limit"):
        read(tmp_path, saved(page[0]))


@pytest.mark.parametrize("kind", ["PNG", "JPEG", "TIFF"])
def test_damaged_pictures_give_ink_or_one_line(tmp_path, kind):
    content, rng = saved(picture_of(write("ink"), scale=3)[0], kind), random.Random(0)
    with pytest.raises(PendError, match="damaged or cut off"):
        read(tmp_path, content[: len(content) // 2])
    for _ in range(25):
        damaged = bytearray(content)
        damaged[rng.randrange(8, len(content))] = rng.randrange(256)
        try:
            found = read(tmp_path, bytes(damaged))
        except PendError as error:
            assert str(error).startswith(str(tmp_path))
        else:
            assert all(np.isfinite(trace[:, :2]).all() for trace in found[0].traces)
