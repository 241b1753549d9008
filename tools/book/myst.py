"""Turns a chapter, which is plain Markdown so that JupyterLab can show it, into MyST."""

import re
from itertools import groupby

from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell

from ..notebooks.cells import KEEP_ANSWERS, role
from . import editors

_CITATION = re.compile(r'\[[^\]]+\]\(\S+ "cite:(\w+)"\)')
_PANEL = re.compile(r"^(Panel|Experiment)\(", re.MULTILINE)


def _directive(name: str, argument: str = "", body: str = "") -> NotebookNode:
    return new_markdown_cell(f"````{{{name}}} {argument}\n{body}\n````")


def _caption(figure: NotebookNode, cell: NotebookNode) -> None:
    """Make the text of `cell` the caption and the alt text of the figure before it."""
    text = " ".join(cell.source.removeprefix("**Figure.**").split())
    alt = re.sub(r"[*`$]", "", text)
    figure.metadata["mystnb"] = {"figure": {"caption": text}, "image": {"alt": alt}}


def _starter(cell: NotebookNode) -> str:
    option = f":class: {cell.metadata.editor}\n" if "editor" in cell.metadata else ""
    return f"\n\n```{{code-block}} python\n{option}\n{cell.source}\n```"


def _exercise(cells: list[NotebookNode], label: str) -> NotebookNode:
    """Return one directive for a task and its starter cells."""
    heading, _, text = cells[0].source.partition("\n")
    starters = "".join(map(_starter, cells[1:]))
    title = heading.partition(": ")[2]
    return _directive("exercise", title, f":label: {label}\n{text}{starters}")


def _solution(cells: list[NotebookNode], label: str) -> list[NotebookNode]:
    """Fold a solution. Here it keeps what it defines, so that its check can judge it."""
    body = cells[1:]  # the first cell is the heading that folds it in JupyterLab
    for cell in body:
        cell.source = KEEP_ANSWERS.sub("", cell.source)
    opening = _directive("solution-start", label, ":class: dropdown")
    return [opening, *body, _directive("solution-end")]


def _raw(html: str) -> NotebookNode:
    return _directive("raw", "html", html)


def _tabbed(cells: list[NotebookNode], name: str) -> list[NotebookNode]:
    """Put each run of figures that have a `tab` label into one set of tabs."""
    result = []
    for number, (tabs, group) in enumerate(groupby(cells, lambda c: "tab" in c.metadata)):
        run = list(group)
        if not tabs:
            result += run
            continue
        result.append(_raw('<div class="sd-tab-set">'))
        for i, cell in enumerate(run):
            key = f"tabs-{name}-{number}"
            checked = " checked" if i == 0 else ""
            cell.metadata["tags"] = ["remove-input"]
            opening = (
                f'<input type="radio" id="{key}-{i}" name="{key}"{checked}>'
                f'<label class="sd-tab-label" for="{key}-{i}">{cell.metadata.tab}</label>'
                '<div class="sd-tab-content">'
            )
            result += [_raw(opening), cell, _raw("</div>")]
        result.append(_raw("</div>"))
    return result


def _kind(cell: NotebookNode) -> str:
    """Return a cell's role. A starter counts as a part of its exercise."""
    return "exercise" if role(cell) == "starter" else role(cell)


def convert(notebook: NotebookNode, name: str) -> None:
    """Rewrite the cells of `notebook` in place. `name` makes its labels unique.

    Each check moves from under its starter to under its solution, which it then verifies.
    """
    entries = editors.prepare(notebook, name)
    cells: list[NotebookNode] = []
    checks: list[NotebookNode] = []
    exercises = 0
    for kind, group in groupby(notebook.cells, _kind):
        run = list(group)
        for cell in run:
            if cell.cell_type == "markdown":
                cell.source = _CITATION.sub(r"{cite:t}`\1`", cell.source)
            elif kind == "panel" and _PANEL.search(cell.source):
                cell.metadata.tags.append("hide-input")
            elif "editor" in cell.metadata:
                cell.metadata.setdefault("tags", []).append(cell.metadata.editor)
        if kind == "caption":
            _caption(cells[-1], *run)
        elif kind == "playground":
            cells.append(_directive(run[0].metadata["directive"]))
        elif kind == "exercise":
            exercises += 1
            cells.append(_exercise(run, f"{name}-{exercises}"))
        elif kind == "check":
            checks = run
        elif kind == "solution":
            cells += _solution(run, f"{name}-{exercises}")
            cells += checks
            checks = []
        else:
            cells += run
    if any(entry["editor"] for entry in entries):
        cells.append(_raw(editors.as_html(entries)))
    notebook.cells = _tabbed(cells, name)
