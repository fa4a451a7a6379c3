"""A table that is its own mirror image holds sets of members that are one norm. Only the largest ID of each stays."""

from collections.abc import Iterator

import numpy as np

from normscope.core.interface.arrays import Bools, Ints
from normscope.core.sets.families import Families
from normscope.core.sets.orders import all_orders

Box = tuple[int, ...]  # a set of outcomes for each cell, as bits
Symmetry = tuple[list[int], list[int]]  # where each cell comes from, and each reputation's new name


def without_repeats(families: Families, mirrored: Bools) -> tuple[Families, Ints]:
    """The rows after cutting the `mirrored` ones down, and the earlier number of each."""
    copies, boxes = np.ones(len(families), int), []
    for row, box, symmetries in _mirrored_rows(families, mirrored):
        parts = [box]
        for symmetry in symmetries[1:]:
            parts = [piece for part in parts for piece in _not_below_image(part, len(part) - 1, *symmetry)]
        copies[row] = len(parts)
        boxes += parts
    rows = np.repeat(np.arange(len(families)), copies)
    result = families[rows]
    result.other[mirrored[rows]] = np.array(boxes, np.uint8).reshape(-1, families.donors, families.k)
    return result, rows


def largest_images(families: Families, mirrored: Bools) -> Ints:
    """`other` for rows of one norm each, with each `mirrored` one replaced by its image with the largest ID."""
    other = families.other.copy()
    for row, box, symmetries in _mirrored_rows(families, mirrored):
        images = ([1 << renamed[box[cell].bit_length() - 1] for cell in source] for source, renamed in symmetries)
        other[row].flat = max(images, key=lambda image: image[::-1])
    return other


def _mirrored_rows(families: Families, mirrored: Bools) -> Iterator[tuple[int, Box, list[Symmetry]]]:
    orders, some = all_orders(families.k), families[mirrored]
    sources = orders.cells if families.donors > 1 else orders.old
    for row, table, other in zip(
        np.flatnonzero(mirrored).tolist(), 8 * some.follow + some.lapse, some.other, strict=True
    ):
        images = np.take_along_axis(orders.codes, table.ravel()[sources], axis=1)
        unchanged = np.flatnonzero((images == table.ravel()).all(axis=1))
        yield row, tuple(other.ravel().tolist()), [(sources[p].tolist(), orders.new[p].tolist()) for p in unchanged]


def _not_below_image(box: Box, cell: int, source: list[int], renamed: list[int]) -> Iterator[Box]:
    """The members whose ID is at least that of their image, given that the two agree in all cells after `cell`."""
    if cell < 0:
        yield box
        return

    def outcomes(at: int) -> list[int]:
        return [z for z in range(len(renamed)) if box[at] >> z & 1]

    def narrowed(*choices: tuple[int, list[int]]) -> list[Box]:
        sets = {at: sum(1 << z for z in chosen) for at, chosen in choices}
        return [tuple(sets.get(at, old) for at, old in enumerate(box))] if all(sets.values()) else []

    there, above, level = source[cell], [], []
    if there == cell:
        above += narrowed((cell, [z for z in outcomes(cell) if z > renamed[z]]))
        level += narrowed((cell, [z for z in outcomes(cell) if z == renamed[z]]))
    else:
        for mine in outcomes(cell):
            above += narrowed((cell, [mine]), (there, [z for z in outcomes(there) if mine > renamed[z]]))
            level += narrowed((cell, [mine]), (there, [z for z in outcomes(there) if mine == renamed[z]]))
    yield from above
    for part in level:
        yield from _not_below_image(part, cell - 1, source, renamed)
