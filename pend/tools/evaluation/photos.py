"""Makes small scans and simulated phone photos of a flat scan."""

import io
from collections.abc import Callable

import numpy as np
from PIL import Image, ImageDraw, ImageFilter, ImageOps

from pend.scan.arcs import Floats

_MARGIN = 120  # pixels of paper around a scan that came cropped
_LINE_PITCH = 94  # 8 mm at 300 dpi


def small_scan(scan: Image.Image, dpi: int) -> Image.Image:
    size = [round(side * dpi / 300) for side in scan.size]
    return _as_jpeg(scan.resize((size[0], size[1]), Image.Resampling.LANCZOS), 70)


def photo(
    scan: Image.Image, rng: np.random.Generator, pixels: int = 2000, ruled: bool = False
) -> Image.Image:
    """The sheet on a desk, from up to 30° off the vertical, blurred, with a shadow across it."""
    sheet = ImageOps.expand(scan.convert("L"), _MARGIN, 255)
    if ruled:
        lines = Image.new("L", sheet.size, 255)
        for y in range(_LINE_PITCH, sheet.height, _LINE_PITCH):
            ImageDraw.Draw(lines).line([0, y, sheet.width, y], int(rng.uniform(160, 200)), 3)
        sheet = Image.fromarray(np.minimum(np.asarray(sheet), np.asarray(lines)))
    matrix, size = _view(sheet.size, 2 * pixels, rng)
    back = np.linalg.inv(matrix)
    terms = tuple((back / back[2, 2]).ravel()[:8].tolist())
    seen, cover = (
        np.asarray(
            each.transform(
                size, Image.Transform.PERSPECTIVE, terms, Image.Resampling.BILINEAR
            ).reduce(2)
        )
        / 255
        for each in (sheet, Image.new("L", sheet.size, 255))
    )
    height, width = seen.shape
    grain = Image.fromarray(rng.normal(0, 1, (height // 6, width // 60)).astype(np.float32))
    wood = np.asarray(grain.resize((width, height), Image.Resampling.BICUBIC))
    desk = rng.uniform(0.2, 0.7) * (1 + rng.uniform(0.02, 0.15) * wood)
    y, x = np.indices(seen.shape) / pixels - 0.4
    across = x * np.cos(turn := rng.uniform(0, 2 * np.pi)) + y * np.sin(turn)
    light = (0.8 + 0.2 * across) * (0.85 - 0.15 * np.tanh((x * rng.normal() + y) * 30))
    shades = (0.15 * cover + 0.85 * seen + desk * (1 - cover)) * light * 255
    picture = Image.fromarray(shades.clip(0, 255).astype(np.uint8))
    blurred = np.asarray(picture.filter(ImageFilter.GaussianBlur(rng.uniform(0.5, 1.0))))
    noisy = blurred + rng.normal(0, 3, blurred.shape)
    return _as_jpeg(Image.fromarray(noisy.clip(0, 255).astype(np.uint8)), 80)


def _view(
    sheet: tuple[int, int], pixels: int, rng: np.random.Generator
) -> tuple[Floats, tuple[int, int]]:
    """The homography of a camera, and the size of its picture."""
    pitch, yaw, roll = np.radians(rng.uniform([5, -20, -12], [30, 20, 12]))
    rotation = np.eye(3)
    for angle, (a, b) in ((pitch, (1, 2)), (yaw, (0, 2)), (roll, (0, 1))):
        step = np.eye(3)
        step[[a, a, b, b], [a, b, a, b]] = (
            np.cos(angle),
            np.sin(angle),
            -np.sin(angle),
            np.cos(angle),
        )
        rotation = step @ rotation
    centred = np.array([[1, 0, -sheet[0] / 2], [0, 1, -sheet[1] / 2], [0, 0, 1]])
    matrix = np.column_stack([rotation[:, :2], [0, 0, 1.1 * max(sheet)]]) @ centred
    corners = np.array([[0, 0, 1], [sheet[0], 0, 1], [0, sheet[1], 1], [*sheet, 1]]) @ matrix.T
    corners = corners[:, :2] / corners[:, 2:]
    border = np.ptp(corners, axis=0) * rng.uniform(-0.02, 0.08)
    low, extent = corners.min(axis=0) - border, np.ptp(corners, axis=0) + 2 * border
    scale = pixels / extent.max()
    framed = np.array([[scale, 0, -low[0] * scale], [0, scale, -low[1] * scale], [0, 0, 1]])
    return framed @ matrix, (int(extent[0] * scale), int(extent[1] * scale))


def _as_jpeg(picture: Image.Image, quality: int) -> Image.Image:
    picture.save(file := io.BytesIO(), "JPEG", quality=quality)
    return Image.open(file)


KINDS: dict[str, Callable[[Image.Image, np.random.Generator], Image.Image]] = {
    "150dpi": lambda scan, _: small_scan(scan, 150),
    "100dpi": lambda scan, _: small_scan(scan, 100),
    "photo": photo,
    "ruled-photo": lambda scan, rng: photo(scan, rng, ruled=True),
    "small-photo": lambda scan, rng: photo(scan, rng, 1280),
    "turned-photo": lambda scan, rng: photo(scan, rng).rotate(
        90 * int(rng.integers(1, 4)), expand=True
    ),
}
