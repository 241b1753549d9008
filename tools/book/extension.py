"""The book's Sphinx extension: it sets the scale, runs chapters, and adds playgrounds."""

import gc
import hashlib
import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import nbformat
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment

import capkg

from .. import ROOT
from ..notebooks.cells import PACK
from . import bundle, download, glossary, outputs, phones, playground, runtime, search


def _code() -> list[Path]:
    """List the files whose change outdates every result."""
    package = Path(capkg.__file__).parent
    patterns = [
        (package, "*.py"),
        (ROOT / "csrc", "*.[ch]"),
        (ROOT / "tools" / "notebooks", "kernels.py"),
        (ROOT / "tools" / "book", "wasm.py"),
        (ROOT / "tools" / "book", "wasm.c"),
        (package, "*.json"),
    ]
    return sorted(path for folder, pattern in patterns for path in folder.rglob(pattern))


def _prepare(app: Sphinx) -> None:
    """Set up the environment that the chapters' kernels inherit."""
    build = Path(app.outdir).parent
    repeats = os.environ.setdefault("CAPKG_REPEATS", "100")
    digest = hashlib.sha256(b"".join([repeats.encode(), *map(Path.read_bytes, _code())]))
    store = build / "experiments" / digest.hexdigest()[:16]
    if not store.exists():
        shutil.rmtree(store.parent, ignore_errors=True)
        store.mkdir(parents=True)
    os.environ.update(CAPKG_STORE=str(store), CAPKG_STATIC="1", CAPKG_PROGRESS="0")
    # On our small matrices, BLAS threads only get in the way.
    os.environ["OMP_NUM_THREADS"] = "1"
    # glibc then keeps freed arrays' memory, and does not fault it in again for the next.
    os.environ.update(MALLOC_MMAP_THRESHOLD_=str(2**25), MALLOC_TOP_PAD_=str(2**26))
    app.parallel = 3  # one of them only hands out the pages
    gc.set_threshold(100_000)  # Sphinx makes many objects, and frees few
    # These two do nothing while pages are read, but do not say that they are safe.
    for name in "sphinx_multitoc_numbering", "sphinx-mathjax-offline":
        extension = app.extensions[name]
        extension.parallel_read_safe = extension.parallel_write_safe = True


def _outdated(app: Sphinx, env: BuildEnvironment, *_: set[str]) -> set[str]:
    """Read every page again once the code, the scale, these tools or the pack change."""
    tools = sorted((ROOT / "tools").rglob("*.py"))
    state = os.environ["CAPKG_STORE"], [path.read_bytes() for path in tools], PACK.exists()
    last = vars(env).get("capkg_state")
    vars(env)["capkg_state"] = state
    return set() if state == last else set(env.all_docs)


def _run(app: Sphinx, env: BuildEnvironment, names: list[str]) -> None:
    """Run the chapters that are about to be read, and write the pages' scripts."""
    paths = [Path(env.doc2path(name)) for name in names]
    chapters = [path for path in paths if path.suffix == ".ipynb"]
    store = Path(os.environ["CAPKG_STORE"])
    static = Path(app.outdir, "_static")
    with ThreadPoolExecutor(1) as pool:  # the core compiles while the chapters run
        script = pool.submit(bundle.write_script, static / "capkg.js", store)
        python = pool.submit(runtime.write, static, store)
        outputs.compute(chapters, store)
        script.result()
        python.result()


def _convert(app: Sphinx, name: str, source: list[str]) -> None:
    """Hand Sphinx a chapter as MyST, with its outputs, in place of the file's text."""
    path = Path(app.env.doc2path(name))
    if path.suffix == ".ipynb":
        notebook = outputs.with_outputs(path, Path(os.environ["CAPKG_STORE"]))
        source[0] = nbformat.writes(notebook)
        app.env.note_dependency(str(glossary.SOURCE))


def setup(app: Sphinx) -> dict[str, Any]:
    """Register the extension."""
    app.connect("builder-inited", _prepare)
    app.connect("env-get-outdated", _outdated)
    app.connect("env-before-read-docs", _run)
    app.connect("source-read", _convert)
    app.connect("html-page-context", phones.adapt)
    app.add_post_transform(glossary.GlossaryLinks)
    app.add_search_language(search.EnglishWithSymbols)
    app.add_directive("playground", playground.Playground)
    app.add_directive("student-pack", download.StudentPack)
    app.add_directive("minerals", playground.Minerals)
    app.add_directive("hidden-sigma", playground.HiddenSigma)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
