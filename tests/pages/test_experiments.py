"""The panels that compute in the page, against Python."""

import csv
import re
from dataclasses import asdict

import numpy as np
import pytest
from firefox import reports_of_firefox
from playwright.sync_api import expect

from capkg.book._experiment import Settings
from tools.notebooks.chapter import CHAPTERS

on_disk = pytest.mark.parametrize("root", ["disk"], indirect=True)
SMALL = {"side": 25, "size": 25, "subsets": 20, "repeats": 2, "first": 3, "last": 6}
LINK = "book/laboratory.html#" + "&".join(f"{k}={v}" for k, v in SMALL.items())
LIVE = [p.stem for p in CHAPTERS if p.name < "12"]


def last_scan(**changes):
    *_, result = Settings(**SMALL | changes).scans()
    return result


def finished(page):
    panel = page.locator(".capkg-experiment")
    panel.scroll_into_view_if_needed()
    expect(panel).to_have_attribute("data-state", "done", timeout=120_000)
    return panel


@on_disk
@pytest.mark.parametrize("features", ["l1", "aps", "psd", "l1 + psd", "l1 + aps + psd"])
def test_the_pages_numbers_equal_pythons(visit, features):
    changes = {"features": features, "bins": 8, "particle_bins": 4, "side": 40}
    with visit("book/index.html") as page:
        found = page.evaluate(
            "s => capkg.runExperiment('scan', s, new AbortController().signal, () => {})",
            asdict(Settings(**SMALL | changes)),
        )
    result, fit = last_scan(**changes), found["likelihood"]
    likelihood = result.likelihood
    for feature in fit["features"]:
        np.testing.assert_allclose(feature["bins"], likelihood.bins[feature["name"]], 1e-12)
    assert len(fit["features"]) == len(likelihood.bins)
    np.testing.assert_allclose(fit["mean"], likelihood.mean, rtol=1e-12)
    np.testing.assert_allclose(fit["covariance"], likelihood.covariance, atol=1e-15)
    np.testing.assert_allclose(found["costs"], result.costs, rtol=1e-8)
    check = likelihood.gaussianity().selected
    assert fit["check"]["distance"] == pytest.approx(check.distance, abs=1e-6)
    np.testing.assert_allclose(fit["check"]["pvalues"], check.bin_pvalues, atol=1e-4)


@on_disk
@pytest.mark.parametrize("chapter", LIVE)
def test_a_chapters_panel_rests_then_draws_and_follows_the_keyboard(visit, chapter):
    with visit(f"book/{chapter}.html", viewport={"width": 390, "height": 700}) as page:
        panel = page.locator(".capkg-experiment.capkg-ready")
        charts = panel.locator(".capkg-charts:not(.capkg-stale)")
        expect(panel.locator("svg")).to_have_count(0)
        panel.scroll_into_view_if_needed()
        expect(charts.locator("svg").first).to_be_visible(timeout=60_000)
        for control in panel.locator("input, select").all():
            expect(control).to_have_accessible_name(re.compile(r"\S"))
        charts.locator("svg").first.press("ArrowRight")
        expect(charts.locator("output").first).not_to_be_empty()
        before = charts.locator("path").evaluate_all("all => all.map(p => p.outerHTML)")
        panel.get_by_label("seed").press("ArrowUp")
        page.wait_for_function(
            """before => {
                const all = document.querySelectorAll(
                    ".capkg-experiment .capkg-charts:not(.capkg-stale) path");
                return [...all].some((p, i) => p.outerHTML !== before[i]);
            }""",
            arg=before,
            timeout=60_000,
        )
        assert page.evaluate("document.documentElement.scrollWidth") <= 390


@on_disk
def test_work_stops_out_of_view_and_a_move_ends_the_old_workers(visit):
    with visit("book/01-tour.html") as page:
        panel = page.locator(".capkg-experiment")
        with page.expect_worker() as started:
            panel.scroll_into_view_if_needed()
        with started.value.expect_event("close"):
            panel.get_by_label("true σ").press("ArrowUp")
        expect(panel).to_have_attribute("data-state", "working")
        page.evaluate("scrollTo({top: 0, behavior: 'instant'})")
        expect(panel).to_have_attribute("data-state", "resting")


def test_laboratory_follows_its_link_pins_and_downloads(visit):
    with visit(LINK) as page:
        panel = finished(page)
        expect(panel.locator("svg")).to_have_count(4)
        panel.get_by_role("button", name="Pin this").click()
        panel.get_by_label("true σ").press("ArrowDown")
        page.wait_for_url("**sigma=4*")
        finished(page)
        expect(panel.locator("path.pin0")).to_have_count(2)
        with page.expect_download() as download:
            panel.get_by_role("button", name="Download").click()
        rows = list(csv.DictReader(download.value.path().read_text().splitlines()))
    for name, sigma in ("current", 4), ("pin 1", 5):
        costs = [float(row["cost"]) for row in rows if row["result"] == name]
        np.testing.assert_allclose(costs, last_scan(sigma=sigma).costs.ravel(), rtol=1e-8)


@on_disk
def test_an_address_can_only_choose_among_the_controls_values(visit):
    odd = "&steps=1e9&features=<b id=in>&__proto__=1&seed=-1"
    with visit(LINK + odd) as page:
        panel = finished(page)
        expect(panel).to_contain_text("Ignored 4 of the link's settings")
        expect(panel.get_by_label("steps")).to_have_value("5")
        expect(page.locator("#in")).to_have_count(0)


@on_disk
@pytest.mark.parametrize(
    ("setting", "reason"),
    [
        ("first=9", "lies beyond the last"),
        ("subsets=10&bins=60", "10 subsets are too few"),
        ("features=aps&porosity=0.05", "hardly varies"),
    ],
)
def test_a_setting_that_cannot_work_says_why(visit, setting, reason):
    with visit(f"{LINK}&{setting}") as page:
        expect(finished(page).locator("p[role=status]")).to_contain_text(reason)


REPORT = """async () => {
    const root = document.querySelector(".capkg-experiment");
    root.scrollIntoView();
    while (root.dataset.state !== "done") await new Promise((go) => setTimeout(go, 200));
    const titles = [...root.querySelectorAll("strong")].map((each) => each.textContent);
    return [root.innerText, ...titles];
}"""


def test_the_laboratory_in_firefox(html, tmp_path):
    [[text, *titles]] = reports_of_firefox(html, tmp_path, {LINK: REPORT})
    result = last_scan()
    distance = result.likelihood.gaussianity().selected.distance
    assert "2 of 2 repeats" in text
    assert f"Least mean cost at σ = {result.best['sigma']}" in titles
    assert f"Selected bins: KS distance {distance:.3f}" in titles
