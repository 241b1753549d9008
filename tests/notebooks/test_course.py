import nbformat
import pytest

from tools import course
from tools.cells import role
from tools.chapter import CHAPTERS, run


def cells(path):
    return nbformat.read(path, as_version=4).cells


def coding_exercises():
    for path in CHAPTERS:
        code, number = {}, 0
        for cell in cells(path):
            number += role(cell) == "exercise"
            if cell.cell_type == "code":
                code[role(cell)] = cell.source
            if role(cell) == "check":
                parts = [code["setup"], *map(code.pop, ["starter", "solution", "check"])]
                yield pytest.param(*parts, id=f"{path.stem}-{number}")


@pytest.mark.parametrize(
    ("setup", "starter", "solution", "check"), list(coding_exercises())
)
def test_check_fails_the_starter_and_passes_the_solution(setup, starter, solution, check):
    for answer, verdict in (starter, "Not yet."), (solution, "Correct."):
        names = {}
        run(f"{setup}\n{answer}", names)
        assert run(check, names).startswith(verdict)


def test_pack_has_starters_and_checks_but_no_solutions(tmp_path):
    course.write_pack(tmp_path)
    for path in CHAPTERS:
        full, pack = cells(path), cells(tmp_path / path.name)
        roles = [role(cell) for cell in pack]
        assert len(pack) == sum(role(cell) != "solution" for cell in full)
        assert "solution" not in roles and not any(cell.get("outputs") for cell in pack)
        assert all(roles[i + 1] == "check" for i, r in enumerate(roles) if r == "starter")
        assert roles.count("exercise") >= (0 if path.name[:2] in ("01", "12") else 3)
