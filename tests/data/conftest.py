"""Small workbooks to edit, and the public statistics that some tests read."""

import itertools
import shutil
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from pyolg.data import InputError, read_workbook
from pyolg.data.demography import project
from pyolg.data.template import example_folder, write_example

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("seeded")

SHARED = Path(__file__).resolve().parents[3] / "shared"

# A made-up country in five-year groups, in the shape of a rich one.
GROUPS = [f"{age}-{age + 4}" for age in range(0, 100, 5)] + ["100+"]
SIZES = [50, 52, 55, 57, 60, 66, 64, 61, 63, 68, 70, 64, 57, 51, 45, 33, 22, 12, 5, 1.2, 0.2]
COUNTRY = {
    "population": "age,sex,2020\n"
    + "".join(
        f"{group},{sex},{size * scale}\n"
        for sex, scale in (("female", 1000), ("male", 980))
        for group, size in zip(GROUPS, SIZES, strict=True)
    ),
    "life_expectancy": "sex,2020,2060\nfemale,84,89\nmale,80,86\n",
    "total_fertility": "year,value\n2020,1.6\n2060,1.75\n",
    "total_net_migration": "value\n6000\n",
}


class Book:
    """A CSV folder that starts as a copy of ak-closed."""

    def __init__(self, path):
        self.path = Path(shutil.copytree(example_folder("ak-closed"), path))

    def text(self, name):
        return (self.path / f"{name}.csv").read_text()

    def write(self, **sheets):
        """A sheet given as None is removed."""
        for name, content in sheets.items():
            file = self.path / f"{name}.csv"
            if content is None:
                file.unlink()
            else:
                file.write_bytes(content if isinstance(content, bytes) else content.encode())
        return self

    def replace(self, name, old, new):
        assert old in self.text(name)
        return self.write(**{name: self.text(name).replace(old, new, 1)})

    def append(self, name, rows):
        return self.write(**{name: self.text(name) + rows + "\n"})

    def scenario(self, *rows):
        columns = "scenario,parameter,operation,value,from_year,to_year,ages,sex,announced"
        return self.write(Scenarios="\n".join([columns, *(f"s,{row}" for row in rows)]))

    def read(self, **overrides):
        return read_workbook(self.path, overrides=overrides)

    def population(self, scenario="baseline", **overrides):
        book = self.read(**overrides)
        return project(book.inputs(book.changes(scenario)))

    def errors(self, **overrides):
        with pytest.raises(InputError) as caught:
            self.read(**overrides)
        return [str(each) for each in caught.value.problems if each.severity == "error"]


@pytest.fixture
def new_book(tmp_path):
    numbers = itertools.count()
    return lambda: Book(tmp_path / f"book{next(numbers)}")


@pytest.fixture
def book(new_book):
    return new_book()


@pytest.fixture
def new_country(new_book):
    def make():
        book = new_book().write(mortality=None, Scenarios=None, **COUNTRY)
        book.replace("Settings", "first_year,1,", "first_year,2020,")
        return book.replace("Parameters", "total_population,", "# total_population,")

    return make


@pytest.fixture
def country(new_country):
    return new_country()


@pytest.fixture(scope="session")
def written_example(tmp_path_factory):
    path = tmp_path_factory.mktemp("example") / "book.xlsx"
    write_example("ak-closed", path)
    return path


@pytest.fixture
def xlsx(written_example, tmp_path):
    return Path(shutil.copy(written_example, tmp_path))


@pytest.fixture
def public():
    if not (SHARED / "public-data").is_dir():
        pytest.skip("needs the third-party statistics in ../shared/public-data")
    return SHARED / "public-data"
