"""A result's table as a DataFrame."""

from __future__ import annotations

import csv
import io
import json
from collections.abc import Iterator
from typing import Any

# Columns that may hold the user's own labels, which stay text even if they look like numbers.
LABELS = {"name", "group", "zone", "type", "from", "to"}


def texts_in(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from texts_in(item)


def typed(cells: list[str]) -> list[Any] | None:
    """The numbers or truth values that all the cells spell, if they do."""
    try:
        values = [json.loads(cell) if cell else None for cell in cells]
    except ValueError:
        return None
    return values if all(isinstance(value, int | float | None) for value in values) else None


def frame_of_table(table: str, values: dict[str, Any]) -> Any:
    """`values` are the result's JSON, which tells the labels from the numbers."""
    try:
        import pandas
    except ImportError:
        raise ImportError("to_frame() gives a DataFrame. Install pandas, or use to_csv().") from None

    texts = set(texts_in(values))
    header, *rows = csv.reader(io.StringIO(table))
    columns = {}
    for position, name in enumerate(header):
        cells = [row[position] for row in rows]
        # The CSV puts an apostrophe before text that a spreadsheet would run.
        cells = [cell[1:] if cell.startswith("'") and cell not in texts else cell for cell in cells]
        is_label = name in LABELS and all(cell in texts for cell in cells if cell)
        columns[name] = (None if is_label else typed(cells)) or [cell or None for cell in cells]
    return pandas.DataFrame(columns)
