"""Results: the command's JSON with its keys as attributes, its text, and its report."""

from __future__ import annotations

import copy
import html
from collections.abc import Callable
from typing import Any

from ._errors import Error, UsageError


class Record:
    """An object of the JSON. A key that is a word of Python is reached as `record["from"]`."""

    def __init__(self, values: dict[str, Any]) -> None:
        self._values = values

    def __getitem__(self, key: str) -> Any:
        return with_attributes(self._values[key])

    def __getattr__(self, key: str) -> Any:
        # Unpickling asks for attributes before there are any values.
        values = vars(self).get("_values", {})
        if key not in values:
            raise AttributeError(f"there is no '{key}' here, only {', '.join(values)}")
        return self[key]

    def __contains__(self, key: str) -> bool:
        return key in self._values

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._values]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Record) and self._values == other._values

    def __repr__(self) -> str:
        return repr(self._values)

    def to_dict(self) -> dict[str, Any]:
        """A copy as plain dictionaries and lists, equal to what `--format json` prints."""
        return copy.deepcopy(self._values)


def with_attributes(value: Any) -> Any:
    if isinstance(value, dict):
        return Record(value)
    if isinstance(value, list):
        return [with_attributes(item) for item in value]
    return value


class Result(Record):
    """The result of a command. It prints as the command's text, and a notebook shows its report."""

    def __init__(
        self, values: dict[str, Any], text: str, csv: str, table: dict[str, Any], make_page: Callable[[], str] | None
    ) -> None:
        super().__init__(values)
        self._text = text
        self._csv = csv
        self._table = table
        self._make_page = make_page
        self._page: str | None = None

    def __repr__(self) -> str:
        return self._text.rstrip("\n")

    def to_csv(self) -> str:
        """The table that `--format csv` prints."""
        return self._csv

    def to_frame(self) -> Any:
        """That table as a DataFrame: a row for each distance of a curve, or each group, pair, hot spot or job."""
        try:
            import pandas
        except ImportError:
            raise ImportError("to_frame() gives a DataFrame. Install pandas, or use to_csv().") from None
        rows = [[None if cell == "" else cell for cell in row] for row in self._table["rows"]]
        return pandas.DataFrame(rows, columns=self._table["names"])

    def to_html(self) -> str:
        """The report, or the plot of curves. It is made when first asked for, from what the result has kept."""
        if self._page is None:
            if self._make_page is None:
                raise UsageError("This result has no report, or was pickled before its report was made.")
            self._page = self._make_page()
            self._make_page = None
        return self._page

    def _repr_html_(self) -> str | None:
        try:
            page = self.to_html()
        except Error:
            return None
        # A frame keeps the page's styles and the notebook's apart.
        style = "width: 100%; height: 48em; border: 0; background: white"
        return f'<iframe sandbox title="nearstat" style="{style}" srcdoc="{html.escape(page)}"></iframe>'

    def __getstate__(self) -> dict[str, Any]:
        """Leaves out the layers, so that a result is cheap to send between processes."""
        return {**vars(self), "_make_page": None}
