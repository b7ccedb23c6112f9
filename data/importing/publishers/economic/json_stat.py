"""A JSON-stat dataset, as the rows that Eurostat's SDMX-CSV would have."""

import json
import math
from collections.abc import Iterator
from typing import IO, Any

from .... import limits
from ....problems import refuse


def rows_of(text: IO[str], place: str) -> Iterator[list[Any]]:
    # It cannot be streamed, so it has a workbook's limit.
    content = text.read(limits.WORKBOOK.file_bytes + 1)
    if len(content) > limits.WORKBOOK.file_bytes:
        most = limits.WORKBOOK.file_bytes // limits.MB
        raise refuse(place, f"holds over {most} MB of JSON; download one country, or CSV")
    try:
        yield from _rows(json.loads(content))
    except json.JSONDecodeError as error:
        raise refuse(place, f"its JSON is damaged or cut short in line {error.lineno}") from None
    except (ArithmeticError, AttributeError, LookupError, RecursionError, TypeError, ValueError):
        text_of = "is not a JSON-stat dataset whose id, size, dimension and value fit each other"
        raise refuse(place, text_of) from None


def _rows(data: dict[str, Any]) -> Iterator[list[Any]]:
    names, values = data["id"], data["value"]
    codes = [_codes(data["dimension"][name]["category"]) for name in names]
    count = math.prod(data["size"])
    if [*map(len, codes)] != data["size"] or (isinstance(values, list) and len(values) != count):
        raise ValueError
    about = data.get("extension", {}).get("id", ""), data.get("updated", "")
    yield ["dataflow", "last_update", *names, "value"]
    for key, value in values.items() if isinstance(values, dict) else enumerate(values):
        position, labels = int(key), []
        if not 0 <= position < count:
            raise ValueError
        for each in reversed(codes):
            position, at = divmod(position, len(each))
            labels.append(each[at])
        yield [*about, *reversed(labels), value]


def _codes(category: dict[str, Any]) -> list[str]:
    if "index" not in category:
        return list(category["label"])
    index = category["index"]
    return sorted(index, key=index.__getitem__) if isinstance(index, dict) else index
