"""Blocks as wide as the text, and how they fall onto pages."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from PySide6.QtCore import QRectF

from .sheet import HEAVY, Sheet
from .text import BODY, HEADING, Style, wrapped

# The same on A4 and Letter, which differ only in their margins and in how much fits on a page.
WIDTH_MM = 180.0
BOX_INSET_MM = 2.0


@dataclass(frozen=True)
class Block:
    """Something that is never cut. It draws itself from (0, 0), and only when its page is painted."""

    height_mm: float
    draw: Callable[[Sheet], object]
    # Left out at the top of a page.
    space_above_mm: float = 0
    stays_with_next: bool = False
    # Put above it when it falls at the top of a page, as a table's header is.
    repeated: "Block | None" = None


Page = list[tuple[float, Block]]


def paginate(blocks: Sequence[Block], page_mm: float) -> list[Page]:
    """Return, for each page, its blocks with their distance from the top."""
    pages: list[Page] = [[]]
    y = 0.0
    for index, block in enumerate(blocks):
        is_first_of_group = index == 0 or not blocks[index - 1].stays_with_next
        needed_mm = block.height_mm + block.space_above_mm
        if is_first_of_group:
            # A group that must be cut anyway still needs room for its title and a good start.
            group_mm = _group_height(blocks, index)
            needed_mm = group_mm if group_mm <= page_mm else max(needed_mm, page_mm / 2)
        if pages[-1] and y + needed_mm > page_mm + 1e-6:
            pages.append([(0.0, block.repeated)] if block.repeated else [])
            y = block.repeated.height_mm if block.repeated else 0
        elif pages[-1]:
            y += block.space_above_mm
        pages[-1].append((y, block))
        y += block.height_mm
    return pages


def _group_height(blocks: Sequence[Block], first: int) -> float:
    last = next((k for k in range(first, len(blocks)) if not blocks[k].stays_with_next), len(blocks) - 1)
    return total_height(blocks[first : last + 1])


def total_height(blocks: Sequence[Block]) -> float:
    return sum(block.space_above_mm + block.height_mm for block in blocks)


def together(blocks: Sequence[Block]) -> list[Block]:
    """Keep blocks on one page, if a page can hold them."""
    return [*(replace(block, stays_with_next=True) for block in blocks[:-1]), *blocks[-1:]]


def side_by_side(columns: Sequence[tuple[float, Sequence[Block]]], space_above_mm: float = 0) -> Block:
    """Make one block of several stacks, each given with its distance from the left."""

    def draw(sheet: Sheet) -> None:
        for x, blocks in columns:
            y = 0.0
            for block in blocks:
                with sheet.at(x, y + block.space_above_mm):
                    block.draw(sheet)
                y += block.space_above_mm + block.height_mm

    return Block(max(total_height(blocks) for _, blocks in columns), draw, space_above_mm)


def stacked(blocks: Sequence[Block]) -> Block:
    """Make one block of several, so that no page break can part them."""
    return side_by_side([(0, blocks)])


def boxed(blocks: Sequence[Block]) -> Block:
    """Frame blocks that leave `BOX_INSET_MM` free on both sides, so that they cannot be overlooked."""
    content = side_by_side([(BOX_INSET_MM, blocks)])
    height_mm = content.height_mm + BOX_INSET_MM

    def draw(sheet: Sheet) -> None:
        sheet.box(QRectF(0, 0, WIDTH_MM, height_mm), HEAVY)
        with sheet.at(0, BOX_INSET_MM / 2):
            content.draw(sheet)

    return Block(height_mm, draw, space_above_mm=2)


def space(height_mm: float) -> Block:
    return Block(height_mm, lambda sheet: None)


def heading(text: str, width_mm: float = WIDTH_MM, space_above_mm: float = 7) -> Block:
    def draw(sheet: Sheet) -> None:
        sheet.text(0, 0, text, HEADING, most_mm=width_mm)
        sheet.rule(0, width_mm, HEADING.line_mm + 0.3, HEAVY)

    return Block(HEADING.line_mm + 1.8, draw, space_above_mm, stays_with_next=True)


def paragraph(
    text: str, style: Style = BODY, space_above_mm: float = 0, most_lines: int | None = None
) -> list[Block]:
    """Return a block a line, so that a long text can run on to the next page."""

    def block(number: int, line: str) -> Block:
        return Block(
            style.line_mm, lambda sheet: sheet.text(0, 0, line, style), 0 if number else space_above_mm
        )

    return [block(*numbered) for numbered in enumerate(wrapped(text, style, WIDTH_MM, most_lines))]
