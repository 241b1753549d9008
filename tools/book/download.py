"""Offers the student pack on a page, if it was built before the book."""

from docutils import nodes
from sphinx.util.docutils import SphinxDirective

import capkg

from .. import ROOT
from ..notebooks.cells import PACK


class StudentPack(SphinxDirective):
    """A link to the zip. A book that was built without the pack says nothing of it."""

    def run(self) -> list[nodes.Node]:
        """Return one paragraph, or none."""
        if not PACK.exists():
            return []
        name = f"student pack, version {capkg.__version__}"
        link = f"{{download}}`Download the {name} </{PACK.relative_to(ROOT).as_posix()}>`."
        use = "It holds the chapters as notebooks, and needs only Python."
        return self.parse_text_to_nodes(f"{link} {use}")
