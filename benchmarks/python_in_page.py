"""Python in the page: the wait for its first result, and its speed beside the page's engine."""

import time
from functools import partial

import numpy as np
from playwright.sync_api import Page

from tools.book.serve import served
from tools.pdf.browser import chromium

from .timing import header, in_turn, ratio, row

ROUNDS = 7
COUNT = 4000

_CELL = ".capkg-cell"
_SIMULATE = f"""
import time
import capkg as ca
start = time.perf_counter()
ca.Automaton().simulate({COUNT}, seed=1)
time.perf_counter() - start
"""
# One worker, in the batches of 100 patterns that the panels use.
_ENGINE = """async (count) => {
    const model = { side: 50, porosity: 0.7, sigma: 5, steps: 5 };
    const { signal } = new AbortController();
    const start = performance.now();
    for (let first = 0; first < count; first += 100)
        await capkg.work(signal, "simulate", model, 1, first, 100);
    return (performance.now() - start) / 1000;
}"""


def _start(page: Page, code: str) -> float:
    """Run this code in the laboratory's free cell, and return the time of the click."""
    page.locator(f"{_CELL} .cm-content").press("Control+a")
    page.keyboard.insert_text(code)
    clicked = time.perf_counter()
    page.locator(".capkg-run").dispatch_event("click")
    return clicked


def _run(page: Page, code: str) -> float:
    """Return the seconds from the click to the result."""
    clicked = _start(page, code)
    page.wait_for_selector(f"{_CELL}[data-state=done]")
    return time.perf_counter() - clicked


def _in_python(page: Page) -> float:
    _run(page, _SIMULATE)
    return float(page.inner_text(".capkg-output"))


def _stopping(page: Page) -> float:
    """Return the seconds from Stop to the end of an endless loop."""
    _start(page, "print('looping')\nwhile True: pass")
    page.wait_for_selector(".capkg-output pre")
    clicked = time.perf_counter()
    page.locator(".capkg-stop").dispatch_event("click")
    page.wait_for_selector(f"{_CELL}[data-state=done]")
    return time.perf_counter() - clicked


def main(address: str) -> None:
    """Print the medians. Each first click is in a browser profile with an empty cache."""
    header("Python in the page", "Work", "Figure")
    with chromium() as browser:
        waits = []
        for _ in range(3):
            with browser.new_page() as page:
                page.goto(address)
                page.wait_for_selector("[data-state=done], .capkg-ready")
                first = _run(page, "import capkg as ca\nca.Automaton().simulate(1)")
                waits.append([first, _run(page, "1 + 1"), _stopping(page)])
        labels = "The first click", "A later click", "Stop"
        for label, seconds in zip(labels, np.median(waits, axis=0), strict=True):
            row(label, f"{seconds:.2f} s")
        with browser.new_page() as page:
            page.goto(address)
            timers = partial(_in_python, page), partial(page.evaluate, _ENGINE, COUNT)
            python, engine = in_turn(*timers, rounds=1 + ROUNDS)[:, 1:]
            row(f"{COUNT} patterns, against the page's engine", ratio(python, engine))


if __name__ == "__main__":
    with served() as root:
        main(f"{root}/book/laboratory.html#steps=0&repeats=1")
