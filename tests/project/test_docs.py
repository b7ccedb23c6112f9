"""The manual's links, generated pages, commands and Python examples."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from economies import SHARED

from pyolg.data.template import write_example
from pyolg.reports.reference import pages

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def examples(page):
    """What a user would type, apart from installing, testing and starting a cluster."""
    for language, text in re.findall(r"```(\w*)\n(.*?)```", page.read_text("utf-8"), re.S):
        if language == "python" and "def build" not in text:
            yield [sys.executable, "-c", text]
        elif re.match("olg |cat ", text):
            yield ["bash", "-ec", re.sub(r"--draws \d+", "--draws 3", text)]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    text = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text("utf-8"), flags=re.S)
    for file, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / file if file else page
        assert target.exists(), file
        headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
        slugs = [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]
        assert not anchor or anchor in slugs, f"{file}#{anchor}"


def test_the_reference_pages_are_current():
    for name, content in pages().items():
        assert (ROOT / "docs" / name).read_text("utf-8") == content


@pytest.mark.full
@pytest.mark.parametrize("page", [x for x in PAGES if any(examples(x))], ids=lambda page: page.name)
def test_the_examples_run(tmp_path, page):
    text = page.read_text("utf-8")
    if "olg import pop" in text:
        if not (downloads := SHARED / "public-data" / "wpp2024").is_dir():
            pytest.skip("the UN's files are not beside the project")
        for file in downloads.iterdir():
            shutil.copyfile(file, tmp_path / file.name)
    if "olg new ak-open book.xlsx" not in text:
        write_example("ak-open", tmp_path / "book.xlsx")
    shutil.copy(ROOT / "docs" / "blocks" / "long_term_care.py", tmp_path)
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    for command in examples(page):
        done = subprocess.run(
            command, cwd=tmp_path, env=os.environ | {"PATH": path}, capture_output=True, text=True
        )
        assert done.returncode == 0, f"{command[-1]}\n{done.stderr}"
