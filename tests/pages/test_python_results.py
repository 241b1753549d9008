"""Python in the page gives the notebooks' verdicts and outputs, and Linux's patterns."""

import json
import re
from typing import NamedTuple

import nbformat
import pytest
from exercises import coding_exercises
from firefox import reports_of_firefox
from notebooks.answers import SLIPS

from tools.book import editors
from tools.notebooks.chapter import CHAPTERS, run

served = pytest.mark.parametrize("root", ["server"], indirect=True)

# The editor gets a task's code as it would from another tab.
DO = """async (tasks) => {
    const reports = [];
    for (const { number, id, code, button } of tasks) {
        const built = document.querySelector(`.editor-${number}, .tag_editor-${number}`);
        const cell = built.previousElementSibling;
        const key = `capkg:${location.pathname}:${id}`;
        localStorage.setItem(key, JSON.stringify({ source: code }));
        dispatchEvent(new StorageEvent("storage", { key }));
        cell.querySelector(`.capkg-${button}`).click();
        while (cell.dataset.state === "running") await new Promise((go) => setTimeout(go, 20));
        const parts = cell.querySelectorAll(".capkg-output :is(pre, p, th, td)");
        reports.push({
            status: cell.querySelector("p[role=status]").textContent,
            output: [...parts].map((part) => part.textContent).join(" "),
        });
    }
    return reports;
}"""

FINGERPRINTS = """
import zlib
import capkg as ca

units = {"needle": ca.Unit((1, 8), charge=1), "grain": ca.Unit((2, 2), charge=-1)}
models = [
    ca.Automaton(),
    ca.Automaton((9, 70), 0.4, 25, 3),
    ca.Automaton((12, 12, 12), sigma=3),
    ca.Mixture(units, shape=(40, 40), porosity=0.8, cohesion=0.5),
]
for model in models:
    patterns = model.simulate(40, seed=2**63 + 5)
    counts = ca.summaries(patterns)["particles"].astype("int64")
    print(zlib.crc32(patterns), zlib.crc32(counts))
"""


class Task(NamedTuple):
    request: dict
    status: str  # how it must begin
    output: str | None = None


def described(path):
    notebook = nbformat.read(path, as_version=4)
    entries = editors.prepare(notebook, path.name)
    numbers = {each["id"]: i for i, each in enumerate(entries) if each["editor"]}

    def request(cell, code, button):
        return {"number": numbers[cell.id], "id": cell.id, "code": code, "button": button}

    return notebook, request


def exercise_tasks(path):
    """Answer each exercise wrongly, and then rightly."""
    notebook, request = described(path)
    tasks = []
    for each in coding_exercises(notebook):
        if "editor" in each.starter.metadata:
            hint = re.match(r'hint = "(.*)"', each.check.source)[1]
            wrong = each.answer(*SLIPS[each.name][0])
            tasks.append(Task(request(each.starter, wrong, "check"), f"Not yet. {hint}"))
            tasks.append(Task(request(each.starter, each.solution, "check"), "Correct."))
    if path.stem == "laboratory":
        expected = run(FINGERPRINTS, {})
        tasks.append(
            Task(request(notebook.cells[-1], FINGERPRINTS, "run"), "Done.", expected)
        )
    return tasks


def cell_tasks(path):
    """Run each other cell as it stands. A solution with a check has been run as an answer."""
    notebook, request = described(path)
    answers = {each.solution for each in coding_exercises(notebook)}
    tasks = []
    for cell in notebook.cells:
        tags = cell.metadata.get("tags", [])
        is_answer = "starter" in tags or cell.source.partition("\n")[2] in answers
        if "editor" in cell.metadata and not is_answer:
            texts = [each.get("text") or each.data["text/plain"] for each in cell.outputs]
            output = None if "nbval-ignore-output" in tags else " ".join(texts)
            tasks.append(Task(request(cell, cell.source, "run"), "Done.", output))
    return tasks


def expect_as_planned(tasks, reports):
    assert isinstance(reports, list), reports
    for task, report in zip(tasks, reports, strict=True):
        assert report["status"].startswith(task.status), task.request["code"]
        if task.output is not None:
            assert report["output"].split() == task.output.split(), task.request["code"]


def has_editors(path):
    return any("editor" in cell.metadata for cell in described(path)[0].cells)


@served
@pytest.mark.parametrize(
    "path", list(filter(has_editors, CHAPTERS)), ids=lambda path: path.stem
)
def test_cells_and_exercises_in_chromium(visit, path):
    tasks = cell_tasks(path) + exercise_tasks(path)
    with visit(f"book/{path.stem}.html") as page:
        reports = page.evaluate(DO, [task.request for task in tasks])
    expect_as_planned(tasks, reports)


def test_exercises_in_firefox(html, tmp_path):
    plan = {path.stem: tasks for path in CHAPTERS if (tasks := exercise_tasks(path))}
    functions = {
        f"book/{name}.html": f"() => ({DO})({json.dumps([each.request for each in tasks])})"
        for name, tasks in plan.items()
    }
    reports = reports_of_firefox(html, tmp_path, functions)
    for tasks, report in zip(plan.values(), reports, strict=True):
        expect_as_planned(tasks, report)
