"""A figure that dryout writes itself, against the same figure as matplotlib saves it."""

import io

import numpy as np
import pytest
from matplotlib.image import imread
from pypdfium2 import PdfDocument
from scipy.ndimage import uniform_filter

from dryout.report.figures import add_legend, figure_of, new_axes, new_panels
from dryout.report.rendering import render
from dryout.report.style import styled

AWKWARD = """<a href="x">(5 %) \\ & 'y'"""


def every_kind_of_stroke():
    upper, lower = new_panels((6, 4), [1, 1])
    time = np.arange(700.0)
    spike = upper.plot(time, np.where(time == 333, 50, np.sin(time / 40)), ls="--")[0]
    upper.broken_barh([(90, 30), (500, 60)], (0, 1), transform=upper.get_xaxis_transform(), fc="w", ec="k", hatch="///")
    upper.vlines([200, 400], 0, 30, colors=["r", "g"], linewidths=[1, 4], alpha=0.5)
    crowd = lower.plot(time, np.cos(time), "o", ms=2, alpha=0.4, rasterized=True)[0]
    beyond = lower.plot([0, 300, 650], [0, 0.5, 9], "s-", mfc="white")[0]
    # No label has "fi" or "fl", which only matplotlib joins into one glyph.
    lower.set(xlabel="Time [s]", ylabel="Heat per area,\nq″ [W/cm²]", ylim=(-1.2, 1.2))
    upper.set_title("Koşar, Жуков")
    upper.text(420, 20, "AVATAR", weight="bold", rotation=30, color="r")
    upper.text(10, 42, AWKWARD)
    add_legend(figure_of(upper), [("spike", spike), ("crowd", crowd), ("beyond", beyond)])
    return figure_of(upper)


def assert_alike(usual, ours):
    """In every patch of 4 by 4 pixels, since a reader may put an edge one pixel further."""
    assert (usual < 0.5).sum() > 10_000
    assert abs(uniform_filter(usual - ours, (4, 4, 1))).max() < 0.3


@pytest.mark.slow
def test_a_browser_shows_what_matplotlib_itself_would_have_drawn(browser, tmp_path):
    with styled():
        every_kind_of_stroke().savefig(tmp_path / "usual.svg")
        (tmp_path / "played.svg").write_bytes(render(every_kind_of_stroke())["svg"])
    page, pictures = browser.new_page(viewport={"width": 600, "height": 450}, device_scale_factor=3), []
    for name in ("usual.svg", "played.svg"):
        page.goto((tmp_path / name).as_uri())
        pictures.append(imread(io.BytesIO(page.screenshot())))
    page.close()
    assert_alike(*pictures)


def test_a_pdf_reader_shows_what_matplotlib_itself_would_have_drawn():
    with styled():
        every_kind_of_stroke().savefig(usual := io.BytesIO(), format="pdf")
        files = usual.getvalue(), render(every_kind_of_stroke())["pdf"]
    assert_alike(*(PdfDocument(file)[0].render(scale=4).to_numpy() / 255 for file in files))


def test_a_pdfs_text_can_be_searched():
    with styled():
        page = PdfDocument(render(every_kind_of_stroke())["pdf"])[0]
    text = page.get_textpage().get_text_range()
    assert [words for words in ("q″ [W/cm²]", "−0.5", "AVATAR", AWKWARD) if words not in text] == []


def test_the_same_figure_gives_the_same_bytes():
    with styled():
        assert render(every_kind_of_stroke()) == render(every_kind_of_stroke())


def test_an_axis_in_millions_keeps_its_factor():
    with styled():
        (axes := new_axes()).plot([0, 1], [1e7, 3e7])
        assert b'aria-label="1e7"' in render(figure_of(axes))["svg"]
