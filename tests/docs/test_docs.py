"""The pages' links, anchors and paths resolve, and no page or script is left out."""

import re
from collections import Counter
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]
SOURCE_FOLDERS = ["include", "modules", "platform", "scripts", "sw", "tests", "tlm"]
UPSTREAM_PAGES = {"docs/cosim/cosim_protocol.md", "docs/trace/linxtrace_v1.md"}


def prose(page):
    return re.sub(r"^ *```.*?^ *```", "", page.read_text(encoding="utf-8"), flags=re.MULTILINE | re.DOTALL)


def anchors(page):
    """As GitHub names them: lower case, no punctuation, and a number after a repeated one."""
    seen = Counter()
    for heading in re.findall(r"^#+ +(.*?) *$", prose(page), re.MULTILINE):
        text = re.sub(r"\]\([^)]*\)", "", heading)
        name = re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-")
        yield f"{name}-{seen[name]}" if seen[name] else name
        seen[name] += 1


def relative_links(page):
    """Each link's text, the file that it names, and its anchor."""
    for link in re.findall(r"\]\(([^)\s]*)[^)]*\)", re.sub(r"`[^`\n]*`", "", prose(page))):
        url = urlsplit(link)
        if not url.scheme:
            yield link, (page.parent / unquote(url.path)).resolve() if url.path else page, url.fragment


def broken_links(page):
    return [link for link, target, anchor in relative_links(page)
            if not target.exists() or (anchor and target.suffix == ".md" and anchor not in anchors(target))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_anchors_resolve(page):
    assert broken_links(page) == []


def test_broken_links_are_found_and_code_is_passed_over(tmp_path):
    (tmp_path / "b.md").write_text("# Options of `run`\n## Twice\n## Twice\n```\n# comment\n```\n")
    (tmp_path / "a.md").write_text(
        "# Top\n[1](b.md#options-of-run) [2](b.md#twice-1) [3](#top) [4](https://example.org/x) `[5](code)`\n"
        "[6](c.md) ![7](c.png) [`8`](b.md#comment) [two\nlines](#bottom)\n")
    assert broken_links(tmp_path / "a.md") == ["c.md", "c.png", "b.md#comment", "#bottom"]


def test_the_readme_links_every_page():
    assert set(PAGES[1:]) - {target for _, target, _ in relative_links(PAGES[0])} == set()


def test_the_contributing_page_lists_every_script():
    page = (ROOT / "CONTRIBUTING.md").read_text(encoding="utf-8")
    listed = set(re.findall(r"`scripts/([\w-]+)[ `]", page))
    scripts = [path for path in (ROOT / "scripts").iterdir() if path.is_file() and not path.suffix]
    assert listed == {path.name for path in scripts}


def test_the_paths_that_pages_name_exist():
    pattern = rf"`((?:{'|'.join(SOURCE_FOLDERS)})/[\w./*-]+)`"
    named = {path for page in PAGES for path in re.findall(pattern, prose(page))}
    assert named and [path for path in sorted(named) if not any(ROOT.glob(path))] == []


def test_the_pages_that_sources_name_exist():
    sources = [path for folder in SOURCE_FOLDERS for path in (ROOT / folder).rglob("*")
               if path.is_file() and path.suffix != ".pyc"]
    named = {(str(path.relative_to(ROOT)), page) for path in sources
             for page in re.findall(r"(?<![\w/])docs/[\w/-]+\.md", path.read_text(errors="replace"))}
    assert named and sorted((path, page) for path, page in named
                            if not (ROOT / page).exists() and page not in UPSTREAM_PAGES) == []
