"""Takes the README's picture of the built book: `python -m tools.book.screenshot`."""

from io import BytesIO

from PIL import Image
from playwright.sync_api import Browser

from ..notebooks.cells import BOOK
from ..pdf.browser import chromium
from .serve import served

_ANSWER = """def probabilities(costs):
    weights = np.exp(-(costs - costs.min()) / 2)
    return weights / weights.sum()

probabilities(np.array([30, 20, 22])).round(3)"""


def _parts(browser: Browser, address: str) -> list[bytes]:
    """Return pictures of the playground after a few steps, and of a solved exercise."""
    page = browser.new_page(viewport={"width": 520, "height": 1200})
    page.goto(f"{address}/index.html")
    playground = page.locator(".capkg-playground.capkg-ready")
    for _ in range(5):
        playground.get_by_role("button", name="Step").click()
    first = playground.screenshot()

    page.goto(f"{address}/06-estimating.html")
    exercise = page.locator(".exercise", has_text="def probabilities")
    exercise.get_by_role("textbox").press("Control+a")
    page.keyboard.insert_text(_ANSWER)
    exercise.get_by_role("button", name="Check").click()
    exercise.get_by_text("Correct.").wait_for(timeout=120_000)
    return [first, exercise.screenshot()]


if __name__ == "__main__":
    with served() as address, chromium() as browser:
        parts = _parts(browser, f"{address}/book")
    left, right = (Image.open(BytesIO(each)) for each in parts)
    left.thumbnail((left.width, right.height), Image.Resampling.LANCZOS)
    picture = Image.new("RGB", (left.width + 20 + right.width, right.height), "white")
    picture.paste(left)
    picture.paste(right, (left.width + 20, 0))
    picture.save(BOOK / "_static" / "at-work.png", optimize=True)
