"""Numbers written as text, in the ways that different countries and programs write them."""

import math
import re
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

_NUMBER = re.compile(r"([+-]?)\s?([\d.,'\u2019\s]+?)([eE][+-]?\d{1,4})?\s*(%?)")
# One mark with three digits after it may be a decimal mark or a thousands separator.
_EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_SPACES = re.compile(r"['\u2019\s]")
_FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}
_FORMS = {
    ".": re.compile(r"(\d*|[1-9]\d{0,2}((,\d{3})+|( \d{3})+))(\.\d*)?"),
    ",": re.compile(r"(\d*|[1-9]\d{0,2}((\.\d{3})+|( \d{3})+))(,\d+)?"),
}


def parse_number(text: str, decimal: str = ".") -> float:
    """`decimal` is "." or "," where the sheet shows which it uses, and "" where it does not.

    The ValueError's text completes a sentence that starts with the number.
    """
    if not text.isascii():
        # East Asian keyboards type digits and marks at full width.
        text = text.translate(_FULL_WIDTH)
    found = _NUMBER.fullmatch(text) if len(text) < 400 else None
    if not found or not any(map(str.isdigit, found[2])):
        raise ValueError("is not a number")
    sign, digits, exponent, percent = found.groups("")
    digits = _SPACES.sub(" ", digits)
    marks = [mark for mark, form in _FORMS.items() if form.fullmatch(digits)]
    if not marks:
        raise ValueError("is not a number")
    if _EITHER.fullmatch(digits):
        marks = [digits[-4]]
        if marks[0] != decimal and not exponent:
            whole = digits[:-4] + digits[-3:]
            raise ValueError(
                f"is ambiguous: '{marks[0]}' may mark thousands or decimals; "
                f"write {whole} or {digits}0"
            )
    digits = re.sub(r"[ ,]" if marks[0] == "." else r"[ .]", "", digits).replace(",", ".")
    # Decimal arithmetic makes 7.3% exactly the number that 0.073 is.
    written = sign + digits + exponent
    number = float(Decimal(written).scaleb(-2) if percent else written)
    if not math.isfinite(number):
        raise ValueError("is too large")
    return number


def decimal_mark(rows: Iterable[Iterable[Any]], usual: str = ".") -> str:
    """The mark of the numbers that can be read one way only; `usual` if there are none."""
    seen: set[str] = set()
    for row in rows:
        for value in row:
            if isinstance(value, str) and len(value) < 40 and ("," in value or "." in value):
                found = _NUMBER.fullmatch(value.strip())
                if found and not _EITHER.fullmatch(found[2]):
                    digits = _SPACES.sub(" ", found[2])
                    seen.update(mark for mark, form in _FORMS.items() if form.fullmatch(digits))
    return usual if not seen else seen.pop() if len(seen) == 1 else ""
