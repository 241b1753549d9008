import json
import re
from urllib.parse import unquote, urlsplit

import nbformat
import pytest
from bs4 import BeautifulSoup
from playwright.sync_api import expect

BLOCKS = ".capkg-panel, .capkg-playground, .capkg-game"
on_disk = pytest.mark.parametrize("root", ["disk"], indirect=True)
PHONE = {"viewport": {"width": 375, "height": 700}, "color_scheme": "dark"}


def expect_whole(page):
    expect(page.locator(".math:not(:has(mjx-container))")).to_have_count(0, timeout=30_000)
    expect(page.locator("mjx-merror, .traceback, .stderr")).to_have_count(0)
    bad = "images => images.filter(i => !i.naturalWidth || !i.alt).map(i => i.src)"
    # CodeMirror puts an empty image beside a placeholder, for the cursor's sake.
    assert page.eval_on_selector_all("article img:not(.cm-widgetBuffer)", bad) == []


@pytest.mark.parametrize("root", ["server"], indirect=True)
def test_page_is_whole_on_a_dark_phone(visit, name):
    with visit(name, **PHONE) as page:
        expect_whole(page)
        expect(page.locator("html")).to_have_attribute("data-theme", "dark")
        prose = " ".join(page.locator("article p").all_inner_texts())
        assert not re.search(r"\$|\{cite|```|Traceback", prose)
        assert page.evaluate("document.documentElement.scrollWidth") <= 375
        cut = """blocks => blocks.filter(b => b.scrollWidth > b.clientWidth + 2)
            .map(b => b.textContent.slice(0, 80))"""
        blocks = "div.math, div.math > *, .capkg-table, .pst-scrollable-table-container"
        assert page.eval_on_selector_all(blocks, cut) == []
        sources = page.eval_on_selector_all(
            ".cell_output figure img", "all => all.map(i => i.currentSrc)"
        )
        assert all(source.endswith("-narrow.png") for source in sources)


@on_disk
def test_figures_are_sharp_and_tabs_switch(visit):
    with visit("book/07-number-of-bins.html") as page:
        images = page.locator(".sd-tab-set img")
        for i, label in enumerate(page.locator(".sd-tab-label").all()):
            label.click()
            expect(images.locator("visible=true")).to_have_count(1)
            assert images.nth(i).evaluate("i => i.naturalWidth / i.clientWidth") >= 2
        assert i == 5


def test_links_resolve_and_the_page_is_small(html, name):
    path = html / name
    assert path.stat().st_size < 5e6
    soup, ids = BeautifulSoup(path.read_text(), "html.parser"), {}
    images = {
        path.parent / i["src"] for i in soup.select("img[src]") if ":" not in i["src"]
    }
    assert sum(file.stat().st_size for file in (path, *images)) < 5e6
    for link in soup.select("a[href]"):
        url = urlsplit(link["href"])
        if not url.scheme:
            target = path.parent / unquote(url.path) if url.path else path
            assert target.exists(), link["href"]
            if url.fragment:
                if target not in ids:
                    ids[target] = re.findall(r'\bid="([^"]+)"', target.read_text())
                assert unquote(url.fragment) in ids[target], link["href"]
    if re.search(r"/\d\d-", name):
        [download] = soup.select("a[href$='.ipynb']:not(.capkg-elsewhere a)")
        nbformat.validate(nbformat.read(path.parent / download["href"], as_version=4))


def look(block):
    """Return all that a block draws."""
    return block.evaluate(
        """root => [...root.querySelectorAll("img, canvas, svg")].map(
            e => e.toDataURL ? e.toDataURL() : e.innerHTML + e.src + e.classList).join()"""
    )


@on_disk
def test_controls_follow_the_keyboard_and_give_way_in_print(visit, name):
    with visit(name) as page:
        expect_whole(page)
        assert page.locator(".capkg-panel").count() == bool(
            re.search(r"/(?!12)\d\d-|laboratory", name)
        )
        for block in page.locator(f":is({BLOCKS}):not(.capkg-experiment)").all():
            expect(block).to_have_class(re.compile("capkg-ready"))
            rows = block.locator(".capkg-controls > :is(label, fieldset)").all()
            controls = [row.locator("[type=range], select, input:checked") for row in rows]
            assert controls
            for control in controls:
                expect(control).to_have_accessible_name(re.compile(r"\S"))
                before, start = look(block), control.input_value()
                there, back = "ArrowUp", "ArrowDown"
                control.press(there)
                if control.input_value() == start:
                    there, back = back, there
                    control.press(there)
                assert look(block) != before
                control.press(back)
                assert look(block) == before
        page.emulate_media(media="print")
        for block in page.locator(BLOCKS).all():
            expect(block.locator(":is(img, canvas, svg):visible").first).to_be_visible()
            expect(block.locator(".capkg-controls")).to_be_hidden()


@on_disk
def test_default_figures_show_without_javascript(visit, name):
    with visit(name, java_script_enabled=False) as page:
        for block in page.locator(BLOCKS).all():
            expect(block.locator("img")).to_be_visible()
            expect(block.locator(".capkg-controls")).to_be_hidden()


def test_player_plays_steps_and_resets(visit):
    with visit("book/02-automaton.html") as page:
        panel = page.locator(".capkg-panel")
        step = panel.locator("label:has([aria-label=step]) output")
        for button, value in ("Reset", "0"), ("Step", "1"), ("Play", "20"):
            panel.get_by_role("button", name=button).press("Enter")
            expect(step).to_have_text(value, timeout=20_000)
            expect(panel).to_contain_text(f"The pattern after step {value}")


def test_front_door_menu_and_search(visit):
    with visit("index.html", **PHONE) as page:
        expect(page.locator(".capkg-playground")).to_be_visible()
        page.locator(".primary-toggle:visible").click()
        page.get_by_role("link", name="4. Choosing bins").click()
        expect(page.locator("article h1")).to_contain_text("Choosing bins")
    with visit("search.html?q=Donsker") as page:
        expect(page.locator("ul.search a[href*='03-gaussian']").first).to_be_visible()


def test_no_saved_frame_is_only_an_error(html, name):
    soup = BeautifulSoup((html / name).read_text(), "html.parser")
    for script in soup.select(".capkg-replay script"):
        assert all(frame["src"] for frame in json.loads(script.text)["frames"])
    assert not (soup.select(".capkg-replay") and re.search(r"/(0\d|1[01])-", name))
