"""Makes the pictures in docs/images, with synthetic ink: `python -m tests.apps.pad.pictures`."""

import io
import shutil
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

from pend.formats.files import write_ink
from pend.motor.synthesis import write
from tests.support.daemon import Daemon
from tests.support.pad import BROWSER_OPTIONS, Writer, expect, running_pad

LINES = ("Write with any pen you have", "and pend learns", "your hand")
IMAGES = Path(__file__).parents[3] / "docs/images"


def main():
    with Daemon() as daemon, running_pad(daemon.env) as pad, sync_playwright() as playwright:
        write_ink(word := daemon.root / "word.jsonl", [write("aquarel")])
        daemon.run("explain", word, "--word", "-o", IMAGES / "explain.svg", check=True)
        by_rules = "--reader", "grammar", "-o", IMAGES / "explain-grammar.svg"
        write_ink(word, [write("handy")])
        daemon.run("explain", word, "--word", *by_rules, check=True)
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=BROWSER_OPTIONS
        )
        page = browser.new_page(viewport={"width": 960, "height": 596}, device_scale_factor=1.5)
        page.goto(pad.address)
        expect(page.locator("#state")).to_have_text("Ready")
        writer = Writer(page)
        for number, line in enumerate(LINES):
            writer.write(line, x=44, baseline=88 + 120 * number, seed=number, px_per_mm=5.6)
        expect(page.locator("button.word")).to_have_count(len(" ".join(LINES).split()))
        expect(page.locator(".ghost")).to_have_text("")
        page.locator("button.word").nth(5).click()
        print(page.text_content("#text"))
        shot = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
    shot.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=1).save(IMAGES / "pad.png", optimize=True)


if __name__ == "__main__":
    main()
