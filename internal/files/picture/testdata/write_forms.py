"""Save one 37 x 23 drawing in many PNG and JPEG forms, with Pillow and NumPy.

It writes forms/ beside itself. The white parts are those of isWhite in binarise_test.go.
"""

from pathlib import Path

import numpy as np
from PIL import Image, PngImagePlugin

FORMS = Path(__file__).resolve().parent / "forms"
EXIF_ORIENTATION = 0x0112


def main() -> None:
    FORMS.mkdir(exist_ok=True)
    y, x = np.mgrid[:23, :37]
    white = (x < 8) | ((y < 8) & (x < 24))

    def two_tone(light: list[int], dark: list[int]) -> Image.Image:
        levels = np.where(white[..., None], light, dark).astype(np.uint8)
        return Image.fromarray(levels.squeeze())

    colour = two_tone([250, 220, 40], [20, 30, 140])
    palette = Image.fromarray((~white).astype(np.uint8))
    palette.putpalette([0, 0, 0, 90, 0, 0])
    palette.save(FORMS / "palette_clear.png", transparency=0)
    for name, picture in {
        "one_bit.png": Image.fromarray(white),
        "dim_grey.png": two_tone([40], [10]),
        "grey16.png": Image.fromarray(np.where(white, 200, 100).astype(np.uint16)),
        "colour.png": colour,
        "palette.png": colour.quantize(4),
        "black_on_clear.png": two_tone([0, 0, 0, 0], [0, 0, 0, 255]),
        "white_on_clear.png": two_tone([255, 255], [255, 0]),
        "colour.jpg": colour,
        "grey.jpg": colour.convert("L"),
        "cmyk.jpg": colour.convert("CMYK"),
    }.items():
        picture.save(FORMS / name)
    colour.save(FORMS / "progressive.jpg", progressive=True)
    colour.save(FORMS / "restart_rows.jpg", progressive=True, restart_marker_rows=1)
    colour.save(FORMS / "restart_blocks.jpg", progressive=True, restart_marker_blocks=2, subsampling="4:2:2")

    # A soft edge is often stored dark, and so is a shadow.
    fringe = np.array(two_tone([255, 255], [0, 0]))
    fringe[8:, 8] = [0, 60]
    Image.fromarray(fringe).save(FORMS / "white_with_fringe.png")

    # These two have the same coefficients, and detail that spans all grey levels.
    grain = Image.fromarray(np.random.default_rng(1).integers(0, 256, (23, 37, 3), np.uint8) * white[..., None])
    grain.save(FORMS.parent / "grain.jpg", quality=90)
    grain.save(FORMS.parent / "grain_restart.jpg", quality=90, progressive=True, restart_marker_blocks=3)

    # Each is stored turned the opposite way to what its tag asks of a viewer.
    turn = Image.Transpose
    for orientation, stored in enumerate(
        (
            turn.FLIP_LEFT_RIGHT,
            turn.ROTATE_180,
            turn.FLIP_TOP_BOTTOM,
            turn.TRANSPOSE,
            turn.ROTATE_90,
            turn.TRANSVERSE,
            turn.ROTATE_270,
        ),
        start=2,
    ):
        exif = Image.Exif()
        exif[EXIF_ORIENTATION] = orientation
        colour.transpose(stored).save(FORMS / f"exif_{orientation}.jpg", exif=exif)
    sideways = colour.transpose(turn.ROTATE_270)  # for the last of those tags
    sideways.save(FORMS / "exif_chunk.png", exif=exif)
    text, profile = PngImagePlugin.PngInfo(), exif.tobytes()
    text.add_text("Raw profile type exif", f"\nexif\n{len(profile):8}\n{profile.hex()}\n", zip=True)
    sideways.save(FORMS / "exif_text.png", pnginfo=text)


if __name__ == "__main__":
    main()
