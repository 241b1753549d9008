import shutil

from playwright.sync_api import expect

from tools import lab
from tools.cells import BOOK


def test_a_slider_in_jupyterlab_changes_the_one_figure(browser, tmp_path):
    shutil.copy(BOOK / "04-bins.ipynb", tmp_path)
    with lab.server(tmp_path) as address:
        page = lab.run_all(browser, address.format("04-bins.ipynb"))
        cell = page.locator(".jp-CodeCell", has=page.locator(".capkg-live"))
        figure, seen = cell.locator("img"), set()
        expect(figure).to_have_count(1, timeout=60_000)
        for _ in range(3):
            source = figure.get_attribute("src")
            cell.locator(".noUi-handle").first.press("ArrowRight")
            expect(figure).not_to_have_attribute("src", source, timeout=60_000)
            expect(figure).to_have_count(1)
            seen.add(figure.screenshot())
        assert len(seen) == 3
        expect(
            page.locator("[data-mime-type='application/vnd.jupyter.stderr']")
        ).to_have_count(0)
        expect(page.get_by_role("heading", name="Solution")).to_have_count(3)
        expect(page.get_by_text("Two patterns that share").last).to_be_hidden()
        expect(page.get_by_text("rank 50 of 50")).to_be_hidden()
        page.close()
