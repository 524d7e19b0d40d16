"""Tables of results, and their places in docs/validation.md."""

import dataclasses
import re

from program import RunError


@dataclasses.dataclass
class Table:
    name: str
    headings: list[str]
    note: str = ""
    rows: list[list[str]] = dataclasses.field(default_factory=list)
    misses: int = 0

    def add(self, *cells: object) -> None:
        self.rows.append([str(cell) for cell in cells])

    def judge(self, matches: bool, *cells: object) -> None:
        """Adds a row whose last cell is the verdict."""
        self.misses += not matches
        self.add(*cells, "match" if matches else "**miss**")

    def markdown(self) -> str:
        lines = [f"| {' | '.join(cells)} |" for cells in (self.headings, *self.rows)]
        lines.insert(1, "|---" * len(self.headings) + "|")
        return "\n".join(lines + (["", self.note] if self.note else [])) + "\n"


def with_table(page: str, table: Table) -> str:
    opening, closing = f"<!-- table: {table.name} -->\n", "<!-- end -->"
    place = re.search(f"{re.escape(opening)}(.*?){closing}", page, re.DOTALL)
    if not place:
        raise RunError(f"the page has no place for the table '{table.name}'")
    return f"{page[:place.start(1)]}\n{table.markdown()}\n{page[place.end(1):]}"


def deviation(measured: float, reference: float, decimals: int = 0) -> str:
    return f"{round(100 * (measured / reference - 1), decimals) + 0.0:+.{decimals}f} %"
