from contextlib import contextmanager

import pytest

from tools.book.serve import HTML, served


def pytest_generate_tests(metafunc):
    """Run a test that takes `name` on every page of the book."""
    if "name" in metafunc.fixturenames:
        book = HTML.parents[1] / "book"
        sources = [*book.glob("*.ipynb"), *book.rglob("*.md")]
        names = [
            p.relative_to(book.parent).with_suffix(".html").as_posix() for p in sources
        ]
        metafunc.parametrize("name", sorted(names))


@pytest.fixture(scope="session")
def html():
    if not (HTML / "index.html").exists():
        pytest.skip("The book is not built. Run `make test-pages`.")
    return HTML


@pytest.fixture(scope="session", params=["disk", "server"])
def root(request, html):
    """The book's address: on disk, and under a sub-path of a static server."""
    if request.param == "disk":
        yield f"{html.as_uri()}/"
        return
    with served(html.parent) as address:
        yield f"{address}/html/"


@pytest.fixture
def visit(browser, root):
    """Open a page. Any console error, failed request or outside request fails the test."""

    @contextmanager
    def opened(name, **options):
        problems = []

        def guard(route):
            if route.request.url.startswith((root, "blob:", "data:")):
                route.continue_()
            else:
                problems.append(f"outside request: {route.request.url}")
                route.abort()

        with browser.new_context(**options) as context:
            context.route("**/*", guard)
            page = context.new_page()
            page.on(
                "console",
                lambda m: m.type == "error" and problems.append(f"{m.text} {m.location}"),
            )
            page.on("pageerror", lambda error: problems.append(str(error)))
            page.goto(root + name)
            yield page
        assert not problems

    return opened
