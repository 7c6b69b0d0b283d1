"""The manual against the code that it describes."""

import ast
import importlib
import re
import runpy
from pathlib import Path

import pytest

from cfosr_bringup.cli.main import COMMANDS
from cfosr_bringup.graphs.platform import PLATFORM_OPTIONS
from cfosr_bringup.graphs.simulation import REPLAY_OPTIONS, SIM_OPTIONS

ROOT = Path(__file__).parents[4]
PAGES = [*sorted(ROOT.glob("README*.md")), *sorted((ROOT / "docs").glob("*.md"))]


def text(page):
    return (ROOT / page).read_text(encoding="utf-8")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text(page)):
        file = page.parent / target if target else page
        assert file.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", text(file), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_the_readme_names_every_command_and_page():
    names = [f"`{command}" for command in COMMANDS] + [f"docs/{page.name}" for page in PAGES[2:]]
    assert [name for name in names if name not in text("README.md")] == []


@pytest.mark.parametrize("package", ["cfosr_allocator", "cfosr_arms", "cfosr_sim"])
def test_every_public_name_is_listed(package):
    names = importlib.import_module(package).__all__
    assert [name for name in names if not re.search(f"`{name}[`(]", text("docs/api.md"))] == []


def test_every_launch_argument_is_listed():
    names = [option.name for option in (*SIM_OPTIONS, *REPLAY_OPTIONS, *PLATFORM_OPTIONS)]
    assert [name for name in names if f"`{name}`" not in text("docs/topics.md")] == []


def test_every_message_that_troubleshooting_lists_is_one_of_ours():
    files = ROOT.glob("src/*/cfosr_*/**/*.py")
    nodes = (node for file in files for node in ast.walk(ast.parse(text(file))))
    said = "\n".join(str(node.value) for node in nodes if isinstance(node, ast.Constant))
    listed = re.findall(r"^\| `(.*?)` \|", text("docs/troubleshooting.md"), re.MULTILINE)
    assert len(listed) > 30
    assert [m for m in listed if not all(part.strip() in said for part in m.split("..."))] == []


@pytest.mark.slow
def test_the_example_policy_runs_and_is_the_one_shown(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    runpy.run_path("examples/best_rate.py", run_name="__main__")
    scores = dict(line.split() for line in capsys.readouterr().out.splitlines())
    assert float(scores["spt"]) < float(scores["BestRate"]) < float(scores["lookahead"])
    (shown,) = re.findall(r"```python\n(.*?)```", text("docs/api.md"), re.DOTALL)
    assert shown in text("examples/best_rate.py")
