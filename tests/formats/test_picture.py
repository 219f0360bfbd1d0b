from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure

from htkseg.core.audio import Audio
from htkseg.core.result import Origin
from tests.builders import RATE, spoken_words, tones


def test_a_cropped_picture_has_its_own_labels_and_sound():
    samples = tones([1000, 3000], [0, 1, 2], np.random.default_rng(0))
    said = replace(spoken_words(["low/a", "$hi$/b"]), origin=Origin(audio=Audio(samples, RATE, 2)))
    axes = said.crop(1, from_zero=True).plot(Figure().add_subplot())
    assert [text.get_text() for text in axes.texts] == ["b", "$hi$"]
    assert axes.get_xlim() == (0, 1)
    levels = axes.images[0].get_array().mean(axis=1)
    assert round(8 * levels.argmax() / len(levels)) == 3


def test_a_notebook_gets_a_picture_even_without_the_recording():
    assert spoken_words(["猫"] * 500)._repr_png_().startswith(b"\x89PNG")
