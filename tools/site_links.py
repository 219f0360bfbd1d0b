"""MkDocs hooks that let the same Markdown be read in a checkout and as a site.

A page may link to a file outside `docs/`, such as a recipe or the credits. Each such file is
copied into the site, under `checkout/`, and the links are changed to match.
"""

import posixpath
import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

_ROOT = Path(__file__).resolve().parent.parent
_LINK = re.compile(r"(?<=\]\()(?![a-z]+:)[^)#]+")
_TABLE_ROW = re.compile(r"^\|.*", re.MULTILINE)
_CODE_SPAN = re.compile(r"`[^`]*`")


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """Add the files outside `docs/` that the pages lead to, directly or by way of each other."""
    pages = [f"docs/{file.src_uri}" for file in files.documentation_pages()]
    for page in pages:  # which grows
        for link in _LINK.findall((_ROOT / page).read_text(encoding="utf-8")):
            target = _resolved(link, page)
            if target.startswith("docs/") or _in_site(target) in files.src_uris:
                continue
            text = (_ROOT / target).read_text(encoding="utf-8")
            if target.endswith(".md"):
                pages.append(target)
            else:
                text = "\N{BYTE ORDER MARK}" + text  # or a browser may guess another encoding
            files.append(File.generated(config, _in_site(target), content=text))
    return files


def on_page_markdown(markdown: str, page: Page, config: MkDocsConfig, files: Files) -> str:
    """Point the links at the site's files, and undo an escape that only GitHub's tables need."""
    own = page.file.src_uri
    source = own.removeprefix("checkout/") if own.startswith("checkout/") else f"docs/{own}"

    def relink(link: re.Match[str]) -> str:
        return posixpath.relpath(_in_site(_resolved(link[0], source)), posixpath.dirname(own))

    def unescape(row: re.Match[str]) -> str:
        return _CODE_SPAN.sub(lambda span: span[0].replace(r"\|", "|"), row[0])

    return _TABLE_ROW.sub(unescape, _LINK.sub(relink, markdown))


def _resolved(link: str, page: str) -> str:
    return posixpath.normpath(posixpath.join(posixpath.dirname(page), link))


def _in_site(path: str) -> str:
    """A file that is no page ends in `.txt`, so that a browser shows it and does not save it."""
    if path.startswith("docs/"):
        return path.removeprefix("docs/")
    return f"checkout/{path}" + ("" if path.endswith(".md") else ".txt")
