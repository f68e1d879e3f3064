"""Which of a file's blocks of rows could be the table that the user means."""

from collections.abc import Callable
from itertools import pairwise

from .cells import DAMAGED, TEXT, VALUE
from .finder import LEAST_ROWS, Block, Sheet, header_cells

Found = tuple[Sheet, Block]

_MOST_SETTINGS = 200  # rows
_MOST_LISTED = 8  # tables


def chosen(
    found: list[Found], choice: str | None, is_usable: Callable[[Sheet, Block], bool]
) -> tuple[Found, list[str]]:
    """The table that --table names, and any warning. Tables are numbered in the file's order, short ones too.

    Release 0.1 numbered every long block, settings too, and no short one. That numbering still holds where it alone
    gives a table that `is_usable`.
    """
    tables = _candidates(found, joining=choice == "all")
    long = [table for table in tables if _is_long(table[1])]
    number = int(choice) if choice and choice.isdecimal() else 0
    if len(tables) == 1:
        # Blocks of settings above it may have been counted as tables.
        sheet, block = tables[0]
        settings = sum(own is sheet and above.rows[0] < block.rows[0] and _is_long(above) for own, above in found)
        if choice in (None, "all") or 1 <= number <= 1 + settings:
            return tables[0], []
    elif choice is None and len(long) == 1:
        return long[0], [f"warning: the file holds {_listed(tables)}; the long one was read, or choose with --table K"]

    table = _numbered(tables, number)
    former = _numbered(_long_tables(found), number)
    if former and former != table and not (table and is_usable(*table)) and is_usable(*former):
        return former, [f"warning: --table {number} counts only long blocks here, as it fits none of {_listed(tables)}"]
    if table:
        is_shifted = _numbered(long, number) not in (None, table)
        return table, [f"warning: --table {number} counts short tables too, of {_listed(tables)}"] * is_shifted
    join = "" if choice == "all" or len(tables) == 1 else ", or join those with the same columns with --table all"
    raise ValueError(f"the file holds {_listed(tables)}; choose one with --table K{join}")


def _numbered(tables: list[Found], number: int) -> Found | None:
    """The table with this number, counted from 1, if there is one."""
    return tables[number - 1] if 1 <= number <= len(tables) else None


def _listed(tables: list[Found]) -> str:
    several_sheets = len({id(sheet) for sheet, _ in tables}) > 1
    listed = "; ".join(
        f"{k}: {sheet.origin + ', ' if several_sheets else ''}lines {block.rows[0] + 1}-{block.rows[-1] + 1}"
        for k, (sheet, block) in enumerate(tables[:_MOST_LISTED], 1)
    )
    return f"{len(tables)} table{'s' * (len(tables) > 1)} ({listed})"


def _candidates(found: list[Found], joining: bool) -> list[Found]:
    """The tables, without the numbers of preambles and footers. Short ones count, unless the user is `joining`."""
    last_rows = {id(sheet): block.rows[0] for sheet, block in found if _leads_with_value(block) and _is_long(block)}
    found = [
        (sheet, block)
        for sheet, block in found
        if not (block.rows[0] < last_rows.get(id(sheet), 0) and _are_settings(sheet, block))
    ]
    tables = _long_tables(found)
    if joining:
        return tables
    taken = {id(block) for _, block in tables}
    first_names = {names[0] for item in tables if (names := _names(*item))}

    def is_short_table(sheet: Sheet, block: Block) -> bool:
        """Whether a short block is a table, such as a step that was cut short.

        Beside a lone table a preamble could pass for one, so there it needs two rows and that table's first name.
        """
        names = _names(sheet, block)
        if not (_leads_with_value(block) and len(names) >= block.values):
            return False
        return len(tables) > 1 or (len(block.rows) > 1 and names[0] in first_names)

    return [(sheet, block) for sheet, block in _wide(found) if id(block) in taken or is_short_table(sheet, block)]


def _long_tables(found: list[Found]) -> list[Found]:
    """The main block, and the other long ones that have a header or start with a value."""
    main = _main_block(found)
    return [
        (sheet, block)
        for sheet, block in _wide(found)
        if block is main or (_is_long(block) and (_leads_with_value(block) or block.header))
    ]


def _wide(found: list[Found]) -> list[Found]:
    """The blocks with two columns of values or more; or all, if the main block has only one."""
    least = min(_main_block(found).values, 2)
    return [(sheet, block) for sheet, block in found if block.values >= least]


def _main_block(found: list[Found]) -> Block:
    """The block with the most rows, among the long ones with two columns of values if there are any."""
    return max((block for _, block in found), key=lambda b: (min(b.values, 2) * _is_long(b), len(b.rows)))


def _is_long(block: Block) -> bool:
    return len(block.rows) >= LEAST_ROWS


def _leads_with_value(block: Block) -> bool:
    return block.pattern.lstrip()[:1] in (VALUE, DAMAGED)


def _names(sheet: Sheet, block: Block) -> list[str]:
    worded = [line for line in block.header if VALUE not in sheet.patterns[line]]
    return [name for name in header_cells(sheet, worded[0], block.pattern) if name] if worded else []


def _are_settings(sheet: Sheet, block: Block) -> bool:
    """Whether each row is a key with its value for each channel: no key recurs, and no column could be an x."""
    if block.pattern[0] != TEXT or len(block.rows) > _MOST_SETTINGS:
        return False
    keys, *columns = zip(*map(sheet.cells, block.rows), strict=False)
    columns = [column for column in columns if any(column)]
    alike = len(set(columns)) == 1
    return len(set(keys)) == len(keys) and (alike or not any(map(_is_ordered, columns)))


def _is_ordered(cells: tuple[str, ...]) -> bool:
    try:
        x = [float(cell.replace(",", ".")) for cell in cells]
    except ValueError:  # dates of one form may be in order, and a mixture is not
        return len({"".join(filter(lambda c: not c.isalnum(), cell)) for cell in cells}) == 1
    return all(a < b for a, b in pairwise(x)) or all(a > b for a, b in pairwise(x))
