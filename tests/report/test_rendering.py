"""A figure that is laid out once and played back, against the same figure as matplotlib saves it."""

import io

import numpy as np
import pytest
from matplotlib.font_manager import FontProperties
from matplotlib.image import imread
from matplotlib.textpath import TextPath

from dryout.report.figures import add_legend, figure_of, new_panels
from dryout.report.lean_font import lean
from dryout.report.rendering import render
from dryout.report.style import styled


def every_kind_of_stroke():
    upper, lower = new_panels((6, 4), [1, 1])
    time = np.arange(700.0)
    spike = upper.plot(time, np.where(time == 333, 50, np.sin(time / 40)), ls="--")[0]
    upper.broken_barh([(90, 30), (500, 60)], (0, 1), transform=upper.get_xaxis_transform(), fc="w", ec="k", hatch="///")
    upper.vlines([200, 400], 0, 30, colors=["r", "g"], linewidths=[1, 4], alpha=0.5)
    crowd = lower.plot(time, np.cos(time), "o", ms=2, alpha=0.4, rasterized=True)[0]
    beyond = lower.plot([0, 300, 650], [0, 0.5, 9], "s-", mfc="white")[0]
    lower.set(xlabel="Time [s]", ylabel="Heat flux,\nq″ [W/cm²]", ylim=(-1.2, 1.2))
    upper.set_title("Koşar, Жуков")
    add_legend(figure_of(upper), [("spike", spike), ("crowd", crowd), ("beyond", beyond)])
    return figure_of(upper)


@pytest.mark.slow
def test_a_browser_shows_what_matplotlib_itself_would_have_drawn(browser, tmp_path):
    with styled():
        every_kind_of_stroke().savefig(tmp_path / "usual.svg")
        (tmp_path / "played.svg").write_bytes(render(every_kind_of_stroke())["svg"])
    page, pictures = browser.new_page(), []
    for name in ("usual.svg", "played.svg"):
        page.goto((tmp_path / name).as_uri())
        pictures.append(imread(io.BytesIO(page.screenshot())))
    page.close()
    assert (pictures[0] < 0.5).sum() > 10_000
    assert abs(pictures[0] - pictures[1]).max() < 0.1


def test_the_same_figure_gives_the_same_bytes_and_its_pdf_holds_its_font():
    with styled():
        first, second = render(every_kind_of_stroke()), render(every_kind_of_stroke())
    assert first == second
    assert b"/FontFile2" in first["pdf"]
    assert b"/Subtype /Image" in first["pdf"]


@pytest.mark.parametrize("weight", ["normal", "bold"])
@pytest.mark.parametrize(("text", "is_usual"), [("AVATAR To −0.5 °C, q″ ± 2 W/cm²", True), ("Жуков 7", False)])
def test_a_text_has_the_same_outline_in_the_lean_font(text, is_usual, weight):
    whole = FontProperties(family=["DejaVu Sans"], weight=weight, size=9)
    chosen = lean(whole, text)
    assert (chosen is not whole) == is_usual
    assert TextPath((0, 0), text, prop=chosen).vertices == pytest.approx(
        TextPath((0, 0), text, prop=whole).vertices, abs=0.05
    )
