#!/usr/bin/env python3
"""Draws docs/chart.svg from the tables in docs/benchmarks.md."""

from pathlib import Path
from typing import NamedTuple

DOCS: Path = Path(__file__).resolve().parent.parent / "docs"
OURS: str = "#1f6fb2"
OTHERS: str = "#8a8f98"
BAR: int = 170
ROW: int = 24
COLUMN: int = 420


class Bar(NamedTuple):
    label: str
    colour: str
    value: float


def cell(page: str, title: str, row: str, column: str) -> float:
    """One figure of the table with this title."""
    table: str = page[page.index(f"| {title} |") :].split("\n\n")[0]
    rows: list[list[str]] = [[text.strip() for text in line.split("|")[1:]] for line in table.splitlines()]
    return float(next(cells for cells in rows if cells[0] == row)[rows[0].index(column)])


def panel(left: int, top: int, title: str, bars: list[Bar], digits: int) -> list[str]:
    shapes: list[str] = [f'<text x="{left + 10}" y="{top}" font-weight="bold">{title}</text>']
    for i, bar in enumerate(bars):
        width: int = round(BAR * bar.value / max(other.value for other in bars))
        x, y = left + 190, top + 12 + ROW * i
        shapes.append(f'<text x="{x - 8}" y="{y + 14}" text-anchor="end">{bar.label}</text>')
        shapes.append(f'<rect x="{x}" y="{y}" width="{width}" height="18" fill="{bar.colour}"/>')
        shapes.append(f'<text x="{x + width + 6}" y="{y + 14}">{bar.value:.{digits}f}</text>')
    return shapes


def main() -> None:
    page: str = (DOCS / "benchmarks.md").read_text(encoding="utf-8")

    def bars(title: str, column: str, rows: list[tuple[str, str, str]]) -> list[Bar]:
        return [Bar(label, colour, cell(page, title, row, column)) for label, colour, row in rows]

    messages: list[Bar] = bars(
        "Bytes a message",
        "Mean of four",
        [
            ("Plain CBOR", OURS, "Plain"),
            ("LZ4 with a dictionary", OTHERS, "LZ4, no id"),
            ("zstd, naming its dictionary", OTHERS, "zstd, with its id"),
            ("zstd, with no name", OTHERS, "zstd, no id"),
            ("Codec, naming its dictionary", OURS, "`Codec`, with its fingerprint"),
            ("Codec, with no name", OURS, "`Codec`, implicit"),
        ],
    )
    rivals: list[tuple[str, str, str]] = [
        ("LZ4 with a dictionary", OTHERS, "LZ4"),
        ("zstd with a dictionary", OTHERS, "zstd"),
        ("Codec, naming its dictionary", OURS, "`Codec`, with its fingerprint"),
        ("Codec, with no name", OURS, "`Codec`, implicit"),
    ]
    reading: list[Bar] = bars("Read", "Mean of four", rivals)
    writing: list[Bar] = bars("Write", "Mean of four", rivals)
    parts: list[Bar] = bars(
        "Read a field or two of each record",
        "Mean",
        [
            ("Plain CBOR behind LZ4", OTHERS, "LZ4, then plain"),
            ("Plain CBOR", OURS, "plain"),
            ("pack", OURS, "pack"),
            ("Effort::Best", OURS, "best"),
        ],
    )
    ways: list[tuple[str, str, str, str]] = [
        ("Plain CBOR behind zstd", OTHERS, "zstd-3", "zstd-3, then plain"),
        ("Plain CBOR behind LZ4", OTHERS, "LZ4", "LZ4, then plain"),
        ("Plain CBOR", OURS, "Plain", "plain"),
        ("pack", OURS, "`pack`", "pack"),
        ("Effort::Best", OURS, "`Effort::Best`", "best"),
    ]
    sizes: list[Bar] = bars("Size, LZ4 = 1", "Mean of six", [(label, colour, row) for label, colour, row, _ in ways])
    speeds: list[Bar] = bars(
        "Read owned structs", "Mean of six", [(label, colour, row) for label, colour, _, row in ways]
    )
    lines: list[str] = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{2 * COLUMN}" height="505" font-family="sans-serif" font-size="12">',
        f'<rect width="{2 * COLUMN}" height="505" fill="white"/>',
        *panel(0, 24, "Small messages: bytes each (less is better)", messages, 0),
        *panel(0, 214, "Small messages: read speed, serde_cbor_2 = 1", reading, 2),
        *panel(0, 380, "Small messages: write speed, serde_cbor_2 = 1", writing, 2),
        *panel(COLUMN, 24, "Large documents: size, LZ4 = 1 (less is better)", sizes, 2),
        *panel(COLUMN, 380, "A field or two of each record: read speed, serde_cbor_2 = 1", parts, 2),
        *panel(COLUMN, 214, "Large documents: read speed, serde_cbor_2 = 1", speeds, 2),
        "</svg>\n",
    ]
    (DOCS / "chart.svg").write_text("\n".join(lines), encoding="utf-8")


if __name__ == "__main__":
    main()
