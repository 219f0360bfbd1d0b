"""The pages of the manual, taken apart into fenced blocks, code spans, links and tables."""

import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from markdown_it import MarkdownIt

ROOT = Path(__file__).resolve().parents[2]
PAGES = ["README.md", *sorted(f"docs/{path.name}" for path in ROOT.glob("docs/*.md"))]
_MARKDOWN = MarkdownIt("commonmark").enable("table")


@dataclass(frozen=True)
class Block:
    """`lead` is the paragraph or comment just above the block."""

    page: str
    line: int
    language: str
    text: str
    lead: str

    def __str__(self):
        return f"{self.page}:{self.line}"


@cache
def text_of(page):
    return (ROOT / page).read_text(encoding="utf-8")


def blocks_of(page):
    blocks, lead = [], ""
    for token in _MARKDOWN.parse(text_of(page)):
        if token.type == "fence":
            blocks.append(Block(page, token.map[0] + 1, token.info.strip(), token.content, lead))
            lead = ""
        elif token.type in ("inline", "html_block"):
            lead = token.content
    return blocks


def _inlines(text):
    return [child for token in _MARKDOWN.parse(text) for child in token.children or ()]


def spans_in(text):
    return [token.content for token in _inlines(text) if token.type == "code_inline"]


def links_in(text):
    targets = (token.attrs.get("href") or token.attrs.get("src") for token in _inlines(text))
    return [target for target in targets if target and not re.match(r"\w+:", target)]


def _headings(text):
    tokens = _MARKDOWN.parse(text)
    return [(t, tokens[i + 1].content) for i, t in enumerate(tokens) if t.type == "heading_open"]


def anchors_of(page):
    """As GitHub makes them."""
    titles = (title.lower() for _, title in _headings(text_of(page)))
    return {re.sub(r"[^\w -]", "", title).replace(" ", "-") for title in titles}


def sections_of(page):
    """The text under each second-level heading."""
    lines = text_of(page).splitlines()
    starts = {title: t.map[0] for t, title in _headings(text_of(page)) if t.tag == "h2"}
    ends = [*list(starts.values())[1:], None]
    return {
        title: "\n".join(lines[start + 1 : end])
        for (title, start), end in zip(starts.items(), ends, strict=True)
    }


def rows_in(text, first_column):
    """The cells of each row, in the tables whose first column has that heading."""
    rows, row, heading = [], [], None
    for token in _MARKDOWN.parse(text):
        if token.type == "tr_open":
            row = []
        elif token.type == "inline":
            row = [*row, token.content]
        elif token.type == "thead_close":
            heading = row[0]
        elif token.type == "tr_close" and heading == first_column:
            rows.append(row)
        elif token.type == "table_close":
            heading = None
    return rows
