#!/usr/bin/env python3
"""Draws docs/chart.svg from the tables in docs/benchmarks.md."""

from pathlib import Path

DOCS: Path = Path(__file__).resolve().parent.parent / "docs"
OURS: str = "#1f6fb2"
OTHERS: str = "#8a8f98"
BAR: int = 200
# Each bar's label and colour, and its rows in the tables of sizes and of speeds. The baseline has no speed row.
ROWS: list[tuple[str, str, str, str | None]] = [
    ("serde_cbor_2", OTHERS, "Plain", None),
    ("serde_cbor_2 with LZ4", OTHERS, "LZ4", "LZ4, then serde_cbor_2"),
    ("serde_cbor_2 with zstd-3", OTHERS, "zstd-3", "zstd-3, then serde_cbor_2"),
    ("serde-packed, plain", OURS, "Plain", "plain"),
    ("serde-packed, pack", OURS, "`pack`", "pack"),
    ("serde-packed, Effort::Best", OURS, "`Effort::Best`", "best"),
]


def means(page: str, title: str) -> dict[str, float]:
    """The first column of the table with this title, by row."""
    table: str = page[page.index(f"| {title} |") :].split("\n\n")[0]
    rows: list[list[str]] = [line.split("|") for line in table.splitlines()[2:]]
    return {row[1].strip(): float(row[2]) for row in rows if row[2].strip()[:1].isdigit()}


def panel(left: int, title: str, values: list[float]) -> list[str]:
    shapes: list[str] = [f'<text x="{left}" y="26" font-weight="bold">{title}</text>']
    for i, (value, row) in enumerate(zip(values, ROWS)):
        width, top = round(BAR * value / max(values)), 40 + 28 * i
        shapes.append(f'<rect x="{left}" y="{top}" width="{width}" height="20" fill="{row[1]}"/>')
        shapes.append(f'<text x="{left + width + 6}" y="{top + 15}">{value:.2f}</text>')
    return shapes


def main() -> None:
    page: str = (DOCS / "benchmarks.md").read_text(encoding="utf-8")
    sizes, speeds = means(page, "Size, LZ4 = 1"), means(page, "Read owned structs")
    lines: list[str] = [
        '<svg xmlns="http://www.w3.org/2000/svg" width="800" height="216" font-family="sans-serif" font-size="13">',
        '<rect width="800" height="216" fill="white"/>',
        *(f'<text x="200" y="{55 + 28 * i}" text-anchor="end">{row[0]}</text>' for i, row in enumerate(ROWS)),
        *panel(212, "Size, LZ4 = 1 (less is better)", [sizes[row[2]] for row in ROWS]),
        *panel(500, "Read speed (more is better)", [speeds[row[3]] if row[3] else 1.0 for row in ROWS]),
        "</svg>\n",
    ]
    (DOCS / "chart.svg").write_text("\n".join(lines), encoding="utf-8")


if __name__ == "__main__":
    main()
