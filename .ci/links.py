"""Fails if a link is dead, in the README, in the manual, or in the rustdoc folder that is the argument."""

import re
import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
LINKS = {".md": r"\]\(([^)\s]+)\)|^\[[^\]]+\]: (\S+)$", ".html": r'<a [^>]*?href="([^"]+)"'}


@cache
def text_of(page: Path) -> str:
    """A page without its listings, where brackets are no links."""
    return re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)


@cache
def anchors(page: Path) -> set[str]:
    if page.suffix == ".html":
        return set(re.findall(r'id="([^"]+)"', text_of(page)))
    headings = re.findall(r"^#+ (.*)$", text_of(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def dead_links(page: Path) -> Iterator[str]:
    for match in re.finditer(LINKS[page.suffix], text_of(page), re.MULTILINE):
        link = match[match.lastindex or 0]
        path, _, anchor = link.partition("#")
        # Rustdoc makes the links to source lines, to impls and to the items of other crates' traits by itself.
        if ":" in path or page.suffix == ".html" and re.search(r"/src/|#impl-|#(tymethod|method|associatedtype)", link):
            continue
        target = (page.parent / path).resolve() if path else page
        if not target.exists() or anchor and anchor not in anchors(target):
            yield f"{page}: {link}"
    if page.suffix == ".md":
        used = set(re.findall(r"\]\[(\w+\.md[^\]]*)\]", text_of(page)))
        yield from (f"{page}: [{label}] is not defined" for label in used if f"[{label}]: " not in text_of(page))


if __name__ == "__main__":
    pages = [ROOT / "README.md", *ROOT.glob("docs/*.md"), *Path(sys.argv[1]).rglob("*.html")]
    sys.exit("\n".join(link for page in pages for link in dead_links(page)) or None)
