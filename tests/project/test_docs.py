"""Every example in the README and the manual runs, and prints what the page says."""

import doctest
import re
import shlex
import shutil
from pathlib import Path

import pytest

import tms.classic
import tms.models
import tms.solvers
from tms.models.loading import EXAMPLES

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w*)(?: file=(\S+))?\n(.*?)^```$", re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if "```" in page.read_text()], ids=lambda page: page.name
)
def test_examples(page, tmp_path, monkeypatch, tms_command):
    shutil.copytree(EXAMPLES, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(ROOT / "docs")
    names = {}
    for language, file, text in BLOCK.findall(page.read_text()):
        if file:
            Path(file).write_text(text)
        elif language == "python":
            test = doctest.DocTestParser().get_doctest(text, names, page.name, str(page), 0)
            result = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(
                test, clear_globs=False
            )
            assert result.attempted and not result.failed
            names = test.globs
        elif language == "console":
            for command, expected in re.findall(r"(?m)^\$ tms (.*)\n((?:(?!\$ ).*\n)*)", text):
                done = tms_command(*shlex.split(command))
                matches = doctest.OutputChecker().check_output(
                    expected, done.stderr + done.stdout, doctest.ELLIPSIS
                )
                is_shown = done.stderr.count("\n") == expected.count("tms: warning")
                assert matches and is_shown, (command, done.stdout, done.stderr)
        else:  # installing and the make targets, which test_package.py and CI run
            assert language == "sh"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere_and_tables_are_filled(page):
    text = page.read_text()
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", text)
    assert [target for target in targets if not (page.parent / target).exists()] == []
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#([^)]+)", text):
        headings = re.findall(r"(?m)^#+ (.*)", (page.parent / (name or page.name)).read_text())
        assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
    assert "-->\n<!-- end -->" not in text


def test_the_page_on_performance_stays_short():
    assert len((ROOT / "docs" / "performance.md").read_text().split()) <= 2500


def test_the_reference_names_the_whole_api():
    words = set(re.findall(r"\w+", (ROOT / "docs" / "api.md").read_text()))
    public = {n for module in (tms, tms.classic, tms.models, tms.solvers) for n in module.__all__}
    assert public - words == set()
