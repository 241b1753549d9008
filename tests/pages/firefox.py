"""Playwright cannot drive a stock Firefox, so each page runs a script and reports back."""

import json
import queue
import shutil
import subprocess

import pytest

from tools.book.serve import Quiet, served

PATIENCE = 600  # seconds for a page. It ends a hang, and times nothing

_RUN = """<script>addEventListener("load", async () => {{
    const report = await ({function})().catch(String);
    await fetch("/", {{ method: "POST", body: JSON.stringify(report) }});
    location = {following};
}})</script>"""


def reports_of_firefox(html, profile, functions):
    """Open each link in turn, and return what its async function of JavaScript returns."""
    if not (firefox := shutil.which("firefox-esr") or shutil.which("firefox")):
        pytest.skip("Firefox is not installed.")
    links = [f"/{link}" for link in functions]
    scripts = {
        link.partition("#")[0]: _RUN.format(
            function=function, following=json.dumps(following)
        )
        for link, function, following in zip(
            links, functions.values(), [*links[1:], "about:blank"], strict=True
        )
    }
    reports = queue.Queue()

    class Handler(Quiet):
        def guess_type(self, path):
            """Know no more types than the plainest host does."""
            is_common = path.endswith((".html", ".js", ".css", ".png"))
            return super().guess_type(path) if is_common else "application/octet-stream"

        def do_GET(self):
            if self.path not in scripts:
                return super().do_GET()
            self.send_response(200)
            self.send_header("Content-Type", "text/html")
            self.end_headers()
            page = (html / self.path[1:]).read_bytes()
            self.wfile.write(page + scripts[self.path].encode())

        def do_POST(self):
            reports.put(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response(204)
            self.end_headers()

    # With this, Firefox resolves no name, and so reaches nothing but our server.
    (profile / "user.js").write_text('user_pref("network.dns.disabled", true);\n', "ascii")
    with served(html, Handler) as address:
        options = "--headless", "--no-remote", "--profile", profile
        with subprocess.Popen([firefox, *options, address + links[0]]) as process:
            try:
                return [reports.get(timeout=PATIENCE) for _ in links]
            finally:
                process.terminate()
