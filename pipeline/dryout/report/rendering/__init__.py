"""A matplotlib figure in, the bytes of its SVG and PDF out.

matplotlib lays the figure out once, into strokes, and both files are written from those. Its own `savefig` takes
several times as long: for each format it lays all out again, and for each PDF it cuts down the whole font.
"""

from matplotlib.figure import Figure

from dryout.report.rendering.pdf import to_pdf
from dryout.report.rendering.recorder import record
from dryout.report.rendering.svg import to_svg


def render(figure: Figure) -> dict[str, bytes]:
    """The files by their endings. The same figure gives the same bytes, and is of no further use."""
    drawing = record(figure)
    return {"svg": to_svg(drawing), "pdf": to_pdf(drawing)}
