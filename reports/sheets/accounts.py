"""The total accounts as report sheets: one block per scenario, region and year."""

from typing import Any

from ...model.measures.accounts import BALANCES, CHANGES, FLOWS, PORTFOLIO
from ...solve.results import Results
from .book import Book, print_extract, title_of

_ABOUT = {
    FLOWS: "Receipts are positive and payments negative.",
    CHANGES: "Saving, migration and revaluation add up to the change in financial wealth.",
    PORTFOLIO: "Purchases of shares and bonds are negative, and issues positive.",
    BALANCES: "At the end of the year. Assets are negative, and liabilities positive.",
}
_SECTORS = ("households", "pension_funds", "government", "firms", "authority", "capital", "abroad")


def write_accounts(book: Book, results: Results) -> None:
    for table, about in _ABOUT.items():
        blocks = [
            (x.name, each)
            for x in results.values()
            for each in x.accounts
            if each["table"] == table
        ]
        if not blocks:
            continue
        present = {sector for _, each in blocks for row in each["cells"].values() for sector in row}
        sectors = [*(x for x in _SECTORS if x in present), *sorted(present - set(_SECTORS))]
        page = book.page(
            title_of(table), f"% of GDP. {about} The setting accounts_year picks a year."
        )
        page.write_row(3, 0, [""], book.header)
        page.write_row(3, 1, [*map(title_of, sectors), "Sum"], book.number_header)
        page.set_column(0, 0, 44)
        page.set_column(1, len(sectors) + 1, 14)
        page.freeze_panes(4, 1)
        row = 4
        for number, (name, each) in enumerate(blocks):
            title = f"{name}, {each['region']}, {each['year']}"
            page.write_row(row, 0, [title] + [""] * (len(sectors) + 1), book.section)
            row = _write_cells(book, page, row + 1, each["cells"], sectors) + 1
            if not number:
                print_extract(page, row - 2, len(sectors) + 1)


def _write_cells(book: Book, page: Any, row: int, cells: dict[str, Any], sectors: list[str]) -> int:
    sums = {sector: sum(each.get(sector, 0) for each in cells.values()) for sector in sectors}
    shown = {name: each for name, each in cells.items() if any(each.values())}
    for name, amounts in {**shown, "sum": sums}.items():
        page.write_string(row, 0, title_of(name))
        for column, amount in enumerate([*map(amounts.get, sectors), sum(amounts.values())], 1):
            book.put(page, row, column, None if amount is None else (amount, "share of GDP"), None)
        row += 1
    return row
