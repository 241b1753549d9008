"""Tells a student whether an answer is right, and keeps solutions from replacing it."""

import inspect
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from typing import Any

from .._support.table import printable


def check(hint: str, of: str | Sequence[str] = ()) -> AbstractContextManager[None]:
    """Print "Correct." if the assertions inside hold, or else "Not yet." and a hint.

    No error leaves the block, so that an unfinished answer does not stop a notebook.

    Parameters
    ----------
    hint : str
        What to look at after a wrong answer.
    of : str or sequence of str, optional
        The names that the student is to define. While one of them is missing, is
        ``...``, or is a function that only returns ``...``, the verdict is
        "Not yet answered."
    """
    names = [of] if isinstance(of, str) else list(of)
    caller = sys._getframe(1)
    variables = caller.f_globals | dict(caller.f_locals)
    unanswered = [name for name in names if _is_unanswered(name, variables)]
    return _verdict(hint, unanswered)


def keep_answers() -> None:
    """Undo the assignments of the running notebook cell when that cell ends.

    A solution defines the same names as the student's answer. With this call as its
    first line it shows its results, and the check still judges the student's code.
    Outside IPython and Jupyter the call does nothing.
    """
    ipython = sys.modules.get("IPython")
    shell = ipython.get_ipython() if ipython else None
    if shell is None:
        return
    before = _public(shell.user_ns)

    def restore(_result: object) -> None:
        shell.events.unregister("post_run_cell", restore)
        for name in _public(shell.user_ns).keys() - before.keys():
            del shell.user_ns[name]
        shell.user_ns.update(before)

    shell.events.register("post_run_cell", restore)


def _public(variables: Mapping[str, Any]) -> dict[str, Any]:
    """Leave out the names with a leading underscore, where IPython keeps its history."""
    return {name: value for name, value in variables.items() if not name.startswith("_")}


def _starter() -> Any:
    return ...


def _is_unanswered(name: str, variables: Mapping[str, Any]) -> bool:
    value = variables.get(name, ...)
    if not inspect.isfunction(value):
        return value is ...
    code = value.__code__
    return code.co_code == _starter.__code__.co_code and ... in code.co_consts


@contextmanager
def _verdict(hint: str, unanswered: list[str]) -> Iterator[None]:
    try:
        yield
    except AssertionError:
        verdict = f"Not yet. {hint}"
    except Exception as error:
        verdict = f"Not yet. {hint}\n({type(error).__name__}: {error})"
    else:
        verdict = "Correct."
    if unanswered:
        names = " and ".join(f"`{name}`" for name in unanswered)
        verdict = f"Not yet answered. Complete {names} above, run it, and check again."
    announce(verdict)


def announce(verdict: str) -> None:
    """Tell the student the verdict. Python in the page replaces this function."""
    print(printable(verdict))
