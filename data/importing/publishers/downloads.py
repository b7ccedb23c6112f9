"""Opens a download, and recognises its layout by its header row."""

import gzip
import io
import re
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path
from typing import IO, Any
from zipfile import ZipFile

from ... import limits
from ...files import text_files, xlsx
from ...files.cells import plain, tidy
from ...files.numerals import decimal_mark
from ...files.sheets import first_bytes
from ...problems import InputError, refuse
from ..series.collector import Collector
from ..series.dataset import Dataset
from ..series.options import Options
from ..series.releases import Release
from ..series.variants import matching, variant_name
from . import eurostat, human_databases, national, un_package, un_sheets, un_tables, world_bank
from .crosstab import Crosstab
from .economic import accounts, ameco, json_stat, nta, weo
from .table import Download

_LAYOUTS = (
    (ameco.is_table, ameco.read_table),
    (weo.is_table, weo.read_table),
    (nta.is_table, nta.read_table),
    (accounts.is_table, accounts.read_table),
    (world_bank.is_table, world_bank.read_table),
    (un_sheets.is_sheet, un_sheets.read_sheet),
    (un_tables.is_portal, un_tables.read_portal),
    (un_tables.is_bulk, un_tables.read_bulk),
    (un_package.is_long, un_package.read_long),
    (un_package.is_wide, un_package.read_wide),
    (eurostat.is_table, eurostat.read_table),
)
_DATABASES = (
    (human_databases.is_mortality, human_databases.read_mortality),
    (human_databases.is_fertility, human_databases.read_fertility),
)
_TITLE_ROWS = 60
_SAMPLE_ROWS = 2000
_LONGEST_LINE = 1 << 20
# A table of no known layout is held whole.
_MOST_CELLS = 2_000_000


def read_download(path: Path, options: Options) -> list[Dataset | Release]:
    found = Collector(path, options)
    try:
        start = _first_bytes(path)
        if start.startswith(xlsx.ARCHIVE):
            recognised = _read_workbook(path, found)
        else:
            recognised = _read_text(path, start.startswith(b"\x1f\x8b"), found)
    except (OSError, EOFError, zlib.error, UnicodeError) as error:
        reason = getattr(error, "strerror", None) or "it is damaged or cut short"
        raise refuse(str(path), f"cannot be read: {reason}") from None
    if found.lacks_home:
        return read_download(path, replace(options, home=None))
    if not recognised:
        raise refuse(
            str(path),
            "has no header row of a UN World Population Prospects, UN data portal, "
            "Human Mortality Database, Human Fertility Database, Eurostat or World Bank table, "
            "nor of AMECO, the World Economic Outlook or National Transfer Accounts, "
            "and no row or column of ages or years with figures beside it",
        )
    return found.datasets()


def _first_bytes(path: Path) -> bytes:
    try:
        return first_bytes(path, limits.DOWNLOAD)
    except InputError:
        if path.suffix.lower() != ".xls" or not path.is_file():
            raise
        # The IMF gives this ending to text with tabs.
        with path.open("rb") as file:
            start = file.read(4096)
        if not re.match(rb"[^\n<]{0,8}(WEO|ISO|Country)[ -~]*\t", start.replace(b"\0", b"")):
            raise
    limits.DOWNLOAD.check_file(str(path), path.stat().st_size)
    return start


def _read_workbook(path: Path, found: Collector) -> bool:
    recognised, wanted = False, variant_name(found.options.variant or "")
    with xlsx.damage_refused(path):
        with ZipFile(path) as archive:
            xlsx.survey(path, archive, limits.DOWNLOAD)
        for name, rows in xlsx.stream_sheets(path):
            # The UN puts each variant on a sheet of its own, and they are large.
            central = plain(name).startswith(("estimates", "medium"))
            if not recognised or central or (wanted and matching(wanted, [name])):
                rows = islice(rows, 1 << 20)
                recognised |= _read_table(path, f"{path.name} {name}", rows, ".", found)
        if not recognised:
            tables = [_whole(f"{path.name} {name}", x) for name, x in xlsx.stream_sheets(path)]
    return recognised or national.read_tables(path, tables, ".", found)


def _whole(name: str, rows: Iterator[Sequence[Any]]) -> Crosstab:
    kept, width = [], 1
    for row in rows:
        kept.append(row)
        width = max(width, len(row))
        if width * len(kept) > _MOST_CELLS:
            text = f"has no header row of a known publisher, and over {_MOST_CELLS:,} cells"
            raise refuse(name, f"{text}; cut it down to the area and years that you need")
    return Crosstab(name, kept)


def _read_text(path: Path, packed: bool, found: Collector) -> bool:
    place = str(path)
    file: Any
    with gzip.open(path) if packed else path.open("rb") as file:
        encoding = text_files.encoding_of(file.read(1 << 22), place, whole=False)
        file.seek(0)
        # Only names can be affected, and countries can be picked by code.
        with io.TextIOWrapper(file, encoding, errors="replace", newline="") as text:
            start = text.read(100_000)
            if start.lstrip().startswith("{"):
                text.seek(0)
                return _read_table(path, path.name, json_stat.rows_of(text, place), ".", found)
            separator = text_files.separator_of(start)
            usual = "" if separator == ";" else "."

            def rows() -> Iterator[list[str]]:
                text.seek(0)
                return text_files.split_rows(_lines(text, place), separator, place)

            if _read_table(path, path.name, rows(), usual, found):
                return True
            return national.read_tables(path, [_whole(path.name, rows())], usual, found)


def _lines(text: IO[str], place: str) -> Iterator[str]:
    size = 0
    while line := text.readline(_LONGEST_LINE):
        size += len(line)
        limits.DOWNLOAD.check_unpacked(place, size)
        if len(line) == _LONGEST_LINE:
            raise refuse(place, "has a line of over a million characters, so it is not a table")
        yield line.rstrip("\x1a\0")


def _read_table(
    path: Path, sheet: str, rows: Iterator[Sequence[Any]], usual: str, found: Collector
) -> bool:
    banner: list[str] = []
    for number, values in enumerate(islice(rows, _TITLE_ROWS), 1):
        header = [tidy(value) for value in values]
        names = [plain(name) for name in header]
        theirs = any(names) and human_databases.is_theirs(header, " ".join(banner), path.name)
        for matches, read in (*_LAYOUTS, *_DATABASES * theirs) if any(names) else ():
            if matches(names):
                sample = list(islice(rows, _SAMPLE_ROWS))
                below = enumerate(chain(sample, rows), number + 1)
                decimal = decimal_mark(sample, usual)
                read(Download(path, sheet, "\n".join(banner), header, below, decimal), found)
                return True
        if any(header) and not header[0].casefold().startswith(("sep=", "sep =")):
            banner.append(", ".join(filter(None, header)))
    return False
