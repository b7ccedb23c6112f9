"""Draws the README's chart from a run: python benchmarks/chart.py > docs/germany.svg"""

from pyolg.data.countries.published import Country
from pyolg.data.countries.sheets import country_sheets
from pyolg.data.workbook.reader import workbook_of
from pyolg.solve import run

# The scenarios of the demo.
LINES = {
    "baseline": ("Today's rules", "#555555"),
    "higher_taxes": ("Higher taxes", "#D55E00"),
    "later_retirement": ("Pension age two years higher, with less tax", "#0072B2"),
}
# A series: its title, and the levels that are marked.
PANELS = {
    "age_related_spending": ("Pensions, health, care and education", range(20, 36, 5)),
    "public_revenue": ("Public revenue", range(40, 56, 5)),
    "public_debt": ("Public debt", range(0, 601, 200)),
}
FIRST, LAST, WIDTH = 2023, 2070, 270


def text(x: float, y: float, words: object, style: str = "") -> None:
    print(f'<text x="{x:.0f}" y="{y:.0f}" {style}>{words}</text>')


def panel(left: int, title: str, levels: range, lines: dict[str, list[float]]) -> None:
    def place(year: float, value: float) -> tuple[float, float]:
        height = (value - levels[0]) / (levels[-1] - levels[0])
        return left + 45 + (WIDTH - 60) * (year - FIRST) / (LAST - FIRST), 225 - 155 * height

    text(left + 15, 52, title)
    for level in levels:
        (start, y), (end, _) = place(FIRST, level), place(LAST, level)
        print(f'<path d="M{start:.0f} {y:.0f}H{end:.0f}" stroke="#DDDDDD"/>')
        text(start - 8, y + 4, level, 'text-anchor="end"')
    for year in range(2030, LAST + 1, 20):
        text(place(year, 0)[0], 248, year, 'text-anchor="middle"')
    for colour, values in lines.items():
        points = " ".join("{:.1f},{:.1f}".format(*place(*x)) for x in enumerate(values, FIRST))
        print(f'<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="2.5"/>')


if __name__ == "__main__":
    results = run(workbook_of(country_sheets(Country("Germany")), "Germany"), list(LINES))
    print('<svg xmlns="http://www.w3.org/2000/svg" width="820" height="290" font-size="13"')
    print('font-family="sans-serif"><rect width="820" height="290" fill="white"/>')
    text(15, 24, "Germany, % of GDP", 'font-weight="bold"')
    for number, (series, (title, levels)) in enumerate(PANELS.items()):
        panels = {colour: results[name].by_year for name, (_, colour) in LINES.items()}
        shares = {x: 100 * (y[series] / y["gdp"])[0, : LAST - FIRST + 1] for x, y in panels.items()}
        panel(number * WIDTH, title, levels, {x: y.tolist() for x, y in shares.items()})
    for number, (label, colour) in enumerate(LINES.values()):
        text(15 + 130 * number, 277, f"&#9644; {label}", f'fill="{colour}"')
    print("</svg>")
