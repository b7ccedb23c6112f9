"""How large an input may be. Each limit lies well above real use."""

from dataclasses import dataclass

from .problems import refuse

MB = 1_000_000


@dataclass(frozen=True)
class Limits:
    file_bytes: int
    unpacked_bytes: int
    cells: int

    def check_file(self, place: str, size: int) -> None:
        if size > self.file_bytes:
            raise refuse(
                place, f"holds {size / MB:,.0f} MB; the limit is {self.file_bytes // MB} MB"
            )

    def check_unpacked(self, place: str, size: int) -> None:
        if size > self.unpacked_bytes:
            raise refuse(place, f"unpacks to more than the limit of {self.unpacked_bytes // MB} MB")

    def check_cells(self, place: str, count: int) -> None:
        if count > self.cells:
            raise refuse(place, f"has more than the limit of {self.cells:,} cells")


WORKBOOK = Limits(50 * MB, 150 * MB, 2_000_000)
# Downloads cover every country. They are streamed, and only one country's rows are kept.
DOWNLOAD = Limits(2000 * MB, 4000 * MB, 500_000_000)

SHEETS = 500
REGIONS = 300
GROUPS = 20
SCENARIO_ROWS = 20_000
BASED_ON_DEPTH = 100
# Regions, times two sexes, times income groups, times ages, times years.
MODEL_CELLS = 5_000_000
