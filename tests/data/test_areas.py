"""Countries by name and code, and examples that build on others."""

import subprocess
import sys

import pytest

from pyolg.data.countries.published import country_names
from pyolg.data.importing.areas import area_name, is_country, is_known, is_small
from pyolg.data.template import EXAMPLES, example_folder, find_country

LABELS = {
    "Netherlands": ["NL", "nld", "528", "528.0", "the Netherlands"],
    "Czechia": ["Czech Republic"],
    "United Kingdom": ["UK", "GBR_NP"],
    "Greece": ["EL", "GR"],
    "Bolivia": ["Bolivia (Plurinational State of)", "068", "68"],
    "South Korea": ["Republic of Korea"],
    "Türkiye": ["Turkey", "Turkiye"],
    "United States": ["United States of America"],
    "Vietnam": ["Viet Nam"],
}


@pytest.mark.parametrize("name", LABELS)
def test_publishers_labels_lead_to_one_name(name):
    assert {find_country(label).name for label in LABELS[name]} == {name}


def test_every_country_with_figures_goes_by_its_usual_name():
    assert all(is_country(x) and area_name(x.lower()) == x for x in country_names())


def test_groups_and_unknown_labels_are_no_countries():
    assert area_name("900") == "World" and is_known("EU27_2020")
    assert not any(map(is_country, ["World", "EU27_2020", "Atlantis", "", "-"]))
    assert is_small("Malta") and not is_small("Spain")


def test_a_country_given_by_name_does_not_load_the_list():
    code = (
        "import sys; from pyolg.data.template import find_country\n"
        "assert find_country('germany').listed and 'pycountry' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_an_example_takes_from_its_base_only_the_sheets_that_it_lacks():
    def sheets(folder):
        return {file.name: file.read_bytes() for file in folder.iterdir()}

    base, own = sheets(EXAMPLES / "ak-closed"), sheets(EXAMPLES / "ak-open")
    assert "mortality.csv" not in own and own["Settings.csv"] != base["Settings.csv"]
    assert sheets(example_folder("ak-open")) == base | own
