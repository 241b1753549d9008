"""Serves the built book to this computer alone, since Python cannot start in a page on disk."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from threading import Thread
from typing import Any

from .. import ROOT

HTML = ROOT / "_build" / "html"
# A browser keeps a reader's code for each port, so the port should stay the same.
_PORTS = range(8000, 8020)


class Quiet(SimpleHTTPRequestHandler):
    """Hands out files, and logs nothing."""

    def log_message(self, *_: Any) -> None:
        """Do nothing."""


@contextmanager
def served(folder: Path = HTML, handler: type[Quiet] = Quiet) -> Iterator[str]:
    """Serve a folder in the background, on any free port, and yield its address."""
    with ThreadingHTTPServer(
        ("127.0.0.1", 0), partial(handler, directory=folder)
    ) as server:
        Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


def main() -> None:
    """Serve on the first free port until Ctrl-C."""
    if not (HTML / "index.html").exists():
        raise SystemExit("The book is not built. Run `make book` first.")
    for port in _PORTS:
        try:
            server = ThreadingHTTPServer(
                ("127.0.0.1", port), partial(Quiet, directory=HTML)
            )
        except OSError:
            continue
        with server, suppress(KeyboardInterrupt):
            print(f"The book is at http://127.0.0.1:{port}/. Ctrl-C ends this.", flush=True)
            server.serve_forever()
        return
    raise SystemExit(f"The ports from {_PORTS[0]} to {_PORTS[-1]} are all in use.")


if __name__ == "__main__":
    main()
