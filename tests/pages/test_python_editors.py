"""The editors, as a reader uses them."""

import json
import re

import nbformat
import pytest
from playwright.sync_api import expect

from tools.book import runtime

served = pytest.mark.parametrize("root", ["server"], indirect=True)
on_disk = pytest.mark.parametrize("root", ["disk"], indirect=True)
LONG = 120_000  # ms. It ends a hang, and times nothing
RIGHT = "def ecdf(values, radii):\n    return (values[:, None] < radii).mean(axis=0)"


class Editor:
    def __init__(self, root):
        self.root = root
        self.code = root.get_by_role("textbox")
        self.status = root.get_by_role("status")
        self.output = root.locator(".capkg-output")

    def click(self, name):
        self.root.get_by_role("button", name=name, exact=True).click()

    def write(self, code):
        self.code.press("Control+a")
        self.root.page.keyboard.insert_text(code)

    def run(self, code=None, button="Run"):
        if code is not None:
            self.write(code)
        self.click(button)
        expect(self.root).to_have_attribute("data-state", "done", timeout=LONG)


def editor_of(page, text):
    """Find an editor by its code in the book, which stays in the page for printing."""
    built = page.locator(".capkg-built", has_text=text).first
    return Editor(built.locator("xpath=preceding-sibling::*[1]"))


def exercise(page):
    return editor_of(page, "def ecdf(values, radii):")


@served
def test_python_loads_only_at_the_first_click_and_is_small(visit):
    with visit("book/laboratory.html") as page:
        page.wait_for_load_state("networkidle")
        loaded = page.evaluate("performance.getEntriesByType('resource').map(e => e.name)")
        assert not [name for name in loaded if "/python/" in name]
        sizes = {}
        page.context.on(
            "response",
            lambda r: sizes.update({r.url: int(r.headers.get("content-length", 0))}),
        )
        cell = editor_of(page, "ca.estimate")
        cell.run()
        expect(cell.output.locator("table")).to_contain_text("probability")
        assert 10e6 < sum(sizes.values()) < 25e6


@served
def test_outputs_errors_and_an_endless_loop(visit):
    with visit("book/laboratory.html") as page:
        cell = editor_of(page, "ca.estimate")
        cell.run("import capkg as ca\nca.Automaton((20, 30)).simulate(3, seed=1)")
        expect(cell.output.get_by_role("img")).to_have_count(3)
        solid = (
            "c => c.getContext('2d').getImageData(0, 0, 30, 20).data.filter(x => !x).length"
        )
        assert cell.output.locator("canvas").first.evaluate(solid) == 3 * 180

        markup = "<img src=x onerror=alert(1)> $x^2$"
        cell.run(
            f"from capkg.book import table\nprint({markup!r})\ntable([{markup!r}], [])"
        )
        expect(cell.output.locator("pre, th")).to_have_text([markup, markup])
        expect(cell.output.locator("img, mjx-container")).to_have_count(0)

        cell.run("import capkg as ca\n\nca.Automaton(sigma=-1)\nprint(1)")
        expect(cell.status).to_have_text(
            re.compile(r"^Line 3: ca.Auto.*\nValueError: `sigma`")
        )
        expect(cell.root.locator(".capkg-fault")).to_have_text("ca.Automaton(sigma=-1)")
        cell.run("from scipy import stats")
        expect(cell.status).to_contain_text("Run this in the chapter's notebook.")

        cell.write("import capkg as ca\nca.Automaton(steps=10**4).simulate(10**4)")
        cell.click("Run")
        expect(cell.status).to_have_text("Simulating…", timeout=LONG)
        expect(cell.root.get_by_role("progressbar")).to_be_visible()
        cell.click("Stop")
        expect(cell.status).to_have_text("Stopped.")
        cell.write("while True:\n    print('again')")
        cell.click("Run")
        expect(cell.output).to_contain_text("The rest is not shown.", timeout=LONG)
        cell.click("Stop")
        expect(cell.status).to_have_text("Stopped.")
        cell.run("1 + 1")
        expect(cell.output).to_have_text("2")

        stubborn = "while True:\n try:\n  print('in')\n  while True: pass\n except: pass"
        cell.write(stubborn)
        cell.click("Run")
        expect(cell.output).to_contain_text("in", timeout=LONG)
        *_, python = (each for each in page.workers if "python" in each.url)
        with python.expect_event("close"):
            cell.click("Stop")
        expect(cell.status).to_have_text("Stopped.")
        cell.run("1 + 2")
        expect(cell.output).to_have_text("3")


@served
def test_earlier_cells_run_first_as_the_reader_left_them(visit):
    with visit("book/01-tour.html") as page:
        first = editor_of(page, "data = model.simulate")
        second = editor_of(page, "ca.scan(")
        first.write("data = model.simulate(800, seed=1)\nlikelihood = oops")
        second.run("likelihood")
        expect(second.status).to_contain_text(
            "Line 2 of an earlier cell: likelihood = oops"
        )
        second.run("data.shape")
        expect(second.output).to_have_text("(800, 50, 50)")


@served
def test_an_exercise_by_keyboard_is_kept_and_downloaded(visit):
    with visit("book/03-gaussian.html") as page:
        cell = exercise(page)
        cell.run(button="Check")
        expect(cell.status).to_contain_text("Not yet answered.")
        cell.code.focus()
        page.keyboard.press("Tab")  # which passes through until the reader types
        expect(cell.root.get_by_role("button", name="Run")).to_be_focused()
        for key in "Shift+Tab", "Control+a", "Delete":
            page.keyboard.press(key)
        page.keyboard.type(RIGHT.replace("    ", ""))  # the editor indents by itself
        for key in "Tab", "Shift+Tab", "Escape", "Tab", "Tab", "Enter":
            page.keyboard.press(key)
        expect(cell.status).to_have_text("Correct.", timeout=LONG)

        page.reload()
        expect(cell.root.get_by_text("Solved")).to_be_visible()
        expect(page.locator(".capkg-work")).to_contain_text("1 of 2")
        cell.click("Reset")
        expect(cell.code).to_contain_text("return ...")
        expect(cell.root.get_by_text("Solved")).to_be_hidden()
        cell.code.press("Control+z")
        expect(cell.root.get_by_text("Solved")).to_be_visible()

        Editor(page.locator(".exercise .capkg-cell").first).write("print('my try')")
        with page.expect_download() as download:
            page.get_by_role("button", name="Download my notebook").click()
        notebook = nbformat.read(download.value.path(), as_version=4)
        nbformat.validate(notebook)
        sources = [each.source for each in notebook.cells]
        assert 'of="ecdf"' in sources[sources.index(RIGHT) + 1]
        assert "Exercise 3.1" in sources[sources.index("print('my try')") - 1]


@served
def test_an_exercise_on_a_dark_phone(visit):
    phone = {
        "viewport": {"width": 375, "height": 700},
        "has_touch": True,
        "is_mobile": True,
    }
    with visit("book/03-gaussian.html", color_scheme="dark", **phone) as page:
        cell = exercise(page)
        cell.code.tap()
        cell.write(RIGHT)
        cell.root.get_by_role("button", name="Check").tap()
        expect(cell.status).to_have_text("Correct.", timeout=LONG)
        assert page.evaluate("document.documentElement.scrollWidth") <= 375
        ink, paper = cell.root.locator(".cm-editor").evaluate(
            """e => ["color", "backgroundColor"].map(
                name => Number(getComputedStyle(e)[name].match(/\\d+/)[0]))"""
        )
        assert ink > 180 and paper < 60


@served
def test_a_missing_file_is_named_and_the_next_run_tries_again(browser, root):
    with browser.new_context() as context:
        context.route("**/capkg.zip", lambda route: route.fulfill(status=404), times=1)
        page = context.new_page()
        page.goto(f"{root}book/laboratory.html")
        cell = editor_of(page, "ca.estimate")
        cell.run("1 + 1")
        expect(cell.status).to_contain_text(
            "could not be loaded: the server has no capkg.zip"
        )
        cell.run()
        expect(cell.output).to_have_text("2")


@on_disk
def test_on_disk_the_page_says_how_to_serve_it_and_prints_as_built(visit):
    with visit("book/03-gaussian.html") as page:
        cell = exercise(page)
        cell.click("Check")
        expect(cell.status).to_contain_text("make serve")
        expect(page.locator(".exercise pre:visible")).to_have_count(0)
        page.emulate_media(media="print")
        expect(page.locator(".capkg-cell:visible, .capkg-work:visible")).to_have_count(0)
        expect(page.locator(".exercise pre:visible")).to_have_count(2)


@on_disk
def test_an_exercise_that_needs_scipy_links_to_its_notebook(visit):
    with visit("book/05-gaussianity.html") as page:
        note = page.locator(".capkg-elsewhere").first
        expect(note).to_contain_text("needs SciPy")
        expect(note.locator("a")).to_have_attribute(
            "href", re.compile("05-gaussianity.ipynb")
        )


def test_all_that_is_shipped_is_pinned_and_has_its_licence(html):
    store = runtime.fetched(html.parent) / "node_modules" / ".deno"
    fetched = {path.name.replace("+", "/") for path in store.glob("*@*.*.*")}
    pins = json.loads((html.parents[1] / "package.json").read_bytes())["dependencies"]
    editor = {each for each in fetched if each.startswith(("@codemirror", "@lezer"))}
    assert editor and editor <= {f"{name}@{version}" for name, version in pins.items()}
    licences = (html / "_static" / "python" / "LICENSES.txt").read_text("utf-8")
    for words in (
        "Mozilla Public",
        "PYTHON SOFTWARE",
        "NumPy Dev",
        "mpmath",
        "@lezer/python",
    ):
        assert words in licences
