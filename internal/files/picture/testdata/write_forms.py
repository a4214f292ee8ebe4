"""Save one 37 x 23 drawing in many PNG and JPEG forms, with Pillow and NumPy.

It writes forms/ beside itself. The white parts are those of isWhite in binarise_test.go.
"""

from pathlib import Path

import numpy as np
from PIL import Image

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


if __name__ == "__main__":
    main()
