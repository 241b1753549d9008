"""Reruns chapters, and stores the text outputs that nbval compares: no images, no widgets."""

import os
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat
from nbclient import NotebookClient


def refresh(path: Path) -> None:
    """Run one notebook, and rewrite it."""
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(
        notebook,
        timeout=1800,
        record_timing=False,
        store_widget_state=False,
        coalesce_streams=True,
        resources={"metadata": {"path": path.parent}},
    ).execute()
    notebook.metadata["language_info"] = {"name": "python"}
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            if "data" in output:
                output.data, output.metadata = {"text/plain": output.data["text/plain"]}, {}
    nbformat.write(notebook, path)
    print(path)


if __name__ == "__main__":
    with TemporaryDirectory() as store, ThreadPoolExecutor(2) as pool:
        os.environ.pop("CAPKG_REPEATS", None)
        os.environ.update(CAPKG_PROGRESS="0", CAPKG_STORE=store)
        list(pool.map(refresh, map(Path, sys.argv[1:])))
