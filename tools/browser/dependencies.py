"""Finds the statements of earlier cells that a cell needs.

It works on statements and not on whole cells, since a cell that draws a figure cannot run in
the page, but often defines something that later cells use.
"""

import ast
from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import dataclass, field

_FUNCTIONS = ast.FunctionDef, ast.Lambda, ast.ClassDef
_COMPREHENSIONS = ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp
_CHANGING_METHODS = {"add", "append", "extend", "fill", "insert", "pop", "remove", "update"}
# The fields that Python evaluates first, though the syntax tree lists them later.
_FIRST = "iter", "value"


@dataclass(eq=False)
class Statement:
    """One statement at the top level of a cell.

    Attributes
    ----------
    uses, binds, changes : set of str
        The names that it reads from outside, those that it assigns, and those whose value it
        changes in place.
    """

    cell: int
    node: ast.stmt
    uses: set[str] = field(default_factory=set)
    binds: set[str] = field(default_factory=set)
    changes: set[str] = field(default_factory=set)

    @property
    def has_function(self) -> bool:
        """Whether some of it runs later, and then reads the names as they are by that time."""
        return any(isinstance(node, _FUNCTIONS) for node in ast.walk(self.node))


def statements_of(source: str, cell: int) -> list[Statement]:
    """Split a cell. An import of several names becomes a statement for each."""
    statements = []
    for whole in ast.parse(source, f"<cell {cell}>").body:
        for node in _single_imports(whole):
            statement = Statement(cell, node)
            _visit(node, statement)
            if isinstance(node, ast.If | ast.Try):  # the earlier value may stay
                statement.changes |= statement.binds
                statement.binds = set()
            statements.append(statement)
    return statements


def needed(earlier: Sequence[Statement], wanted: Sequence[Statement]) -> list[Statement]:
    """Return those of the `earlier` statements that the `wanted` ones need, in their order."""
    statements = [*earlier, *wanted]
    # Each entry is the place of a statement, and that of a statement that may call into it.
    waiting = [(place, place) for place in range(len(earlier), len(statements))]
    seen = set(waiting)
    while waiting:
        place, caller = waiting.pop()
        statement = statements[place]
        for reader in {place, caller if statement.has_function else place}:
            for name in statement.uses:
                found = {(each, reader) for each in _writers(statements, name, reader)}
                waiting += found - seen
                seen |= found
    places = {place for place, _ in seen}
    return [each for place, each in enumerate(earlier) if place in places]


def _writers(statements: Sequence[Statement], name: str, before: int) -> Iterator[int]:
    """Yield the places of a name's last assignment, and of all its changes since."""
    for place in reversed(range(before)):
        if name in statements[place].binds:
            yield place
            return
        if name in statements[place].changes:
            yield place


def _single_imports(node: ast.stmt) -> Iterator[ast.stmt]:
    if not isinstance(node, ast.Import | ast.ImportFrom):
        yield node
        return
    for alias in node.names:
        single = copy(node)
        single.names = [alias]
        yield single


def _visit(node: ast.AST, scope: Statement) -> None:
    """Note the names in a node, in the order in which Python meets them."""
    if isinstance(node, _FUNCTIONS + _COMPREHENSIONS):
        inner = Statement(scope.cell, scope.node)
        _visit_children(node, inner)
        scope.uses |= inner.uses - scope.binds
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            scope.binds.add(node.name)
        return
    match node:
        case ast.Name(id=name, ctx=ast.Store()) | ast.arg(arg=name):
            scope.binds.add(name)
        case ast.Name(id=name) | ast.AugAssign(target=ast.Name(id=name)):
            scope.uses |= {name} - scope.binds
        case ast.alias(name=name, asname=other):
            scope.binds.add(other or name.partition(".")[0])
        case ast.Subscript(ctx=ast.Store()) | ast.Attribute(ctx=ast.Store()):
            scope.changes |= _owner(node)
        case ast.Expr(value=ast.Call(func=ast.Attribute(attr=method) as called)):
            if method in _CHANGING_METHODS:
                scope.changes |= _owner(called)
    _visit_children(node, scope)


def _visit_children(node: ast.AST, scope: Statement) -> None:
    first = ("generators",) if isinstance(node, _COMPREHENSIONS) else _FIRST
    for _, value in sorted(ast.iter_fields(node), key=lambda item: item[0] not in first):
        for child in value if isinstance(value, list) else [value]:
            if isinstance(child, ast.AST):
                _visit(child, scope)


def _owner(node: ast.expr) -> set[str]:
    """Return the name x of an expression such as ``x[i].y``, if it begins with a name."""
    while isinstance(node, ast.Subscript | ast.Attribute):
        node = node.value
    return {node.id} if isinstance(node, ast.Name) else set()
