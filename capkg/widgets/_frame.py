"""Turns one call of a panel's view into a picture and a message."""

import io
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import matplotlib.pyplot as plt
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from ..plots._style import offscreen

View = Callable[..., Figure]

_DPI = 100


class Frame(NamedTuple):
    """What a panel shows. A setting that cannot work has no picture, only its reason."""

    picture: Image.Image | None
    message: str


def draw(view: View, settings: dict[str, Any]) -> Frame:
    """Call `view`. Its warnings, or its refusal of these settings, become the message."""
    token = offscreen.set(True)
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            figure = view(**settings)
    except (ValueError, OSError) as error:
        return Frame(None, str(error))
    finally:
        offscreen.reset(token)
    if not isinstance(figure, Figure):
        raise TypeError(
            f"A panel's view must return a Figure, not {type(figure).__name__}."
        )
    plt.close(figure)
    figure.set_dpi(_DPI)
    pixels, size = FigureCanvasAgg(figure).print_to_buffer()
    messages = dict.fromkeys(str(w.message) for w in caught if w.category is UserWarning)
    return Frame(Image.frombytes("RGBA", size, pixels).convert("RGB"), " ".join(messages))


def png(picture: Image.Image, *, small: bool = False) -> bytes:
    """Encode a picture quickly, or else in few bytes."""
    stream = io.BytesIO()
    if small:
        picture = picture.quantize(
            128, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE
        )
    picture.save(stream, "PNG", compress_level=9 if small else 1)
    return stream.getvalue()
