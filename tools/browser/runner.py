"""Runs a cell for the page.

Each run starts with no variables, and first runs the earlier statements that it needs, as
they stand in the editors. So a result depends on the code that the reader sees, and not on
the order of the clicks.
"""

import ast
import io
import json
import warnings
from collections.abc import Callable
from contextlib import redirect_stderr, redirect_stdout
from typing import Any, TypedDict

from capkg._running.progress import reporting_to
from capkg.book import _check

from . import display
from .dependencies import Statement, needed, statements_of


class Cell(TypedDict):
    """A cell's number in its page, its present code, and its code in the book."""

    number: int
    source: str
    original: str


def answer(request: str, send: Callable[[str], None]) -> None:
    """Call `run` with its arguments in JSON, and send its messages in JSON."""
    run(**json.loads(request), post=lambda message: send(json.dumps(message)))


def run(earlier: list[Cell], cells: list[Cell], post: display.Post) -> None:
    """Run some cells: one alone, or an answer and its check. The last message is "done"."""
    done: display.Message = {"kind": "done"}
    announce = _check.announce
    _check.announce = lambda verdict: done.update(verdict=verdict)
    names: dict[str, Any] = {"__name__": "__main__"}
    printed = display.Printed(post)
    try:
        with warnings.catch_warnings(), reporting_to(display.Progress(post)):
            warnings.showwarning = lambda message, *_, **__: print(f"Warning: {message}")
            with redirect_stdout(io.StringIO()):
                for statement in _prerequisites(earlier, cells):
                    _execute([statement.node], statement.cell, names)
            with redirect_stdout(printed), redirect_stderr(printed):
                for cell in cells:
                    _show(_value_of(cell, names), post)
    except BaseException as error:  # `exit()` must not end the worker either
        done["error"] = display.of_error(error)
    _check.announce = announce
    names.clear()  # functions refer to it, which would keep large arrays alive
    post(done)


def _prerequisites(earlier: list[Cell], cells: list[Cell]) -> list[Statement]:
    """Return what the cells need. An earlier cell with a typo matters only if they need it."""
    wanted = [
        each for cell in cells for each in statements_of(cell["source"], cell["number"])
    ]
    statements = []
    typos = {}
    for cell in earlier:
        try:
            statements += statements_of(cell["source"], cell["number"])
        except SyntaxError as error:
            statements += statements_of(cell["original"], cell["number"])
            typos[cell["number"]] = error
    found = needed(statements, wanted)
    for statement in found:
        if statement.cell in typos:
            raise typos[statement.cell]
    return found


def _execute(body: list[ast.stmt], cell: int, names: dict[str, Any]) -> None:
    exec(compile(ast.Module(body, []), f"<cell {cell}>", "exec"), names)


def _value_of(cell: Cell, names: dict[str, Any]) -> object:
    """Run a cell, and return the value of its last line, as a notebook would show it."""
    filename = f"<cell {cell['number']}>"
    body = ast.parse(cell["source"], filename).body
    if not body or not isinstance(body[-1], ast.Expr):
        _execute(body, cell["number"], names)
        return None
    _execute(body[:-1], cell["number"], names)
    return eval(compile(ast.Expression(body[-1].value), filename, "eval"), names)


def _show(value: object, post: display.Post) -> None:
    if message := display.of_value(value):
        post(message)
    elif value is not None:
        print(repr(value))
