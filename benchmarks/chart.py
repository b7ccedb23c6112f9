"""Draws the README's chart from a run: python benchmarks/chart.py > docs/debt.svg"""

from pyolg.data import read_workbook
from pyolg.data.template import example_folder
from pyolg.solve import run

LINES = {
    "baseline": ("Unchanged policy", "#555555"),
    "retirement_67": ("Retirement at 67", "#0072B2"),
    "sustainable": ("Spending cut by the gap", "#D55E00"),
}
FIRST, LAST, LOW, HIGH = 2006, 2100, -50, 300


def place(year: float, debt: float) -> tuple[float, float]:
    return 55 + 440 * (year - FIRST) / (LAST - FIRST), 270 - 225 * (debt - LOW) / (HIGH - LOW)


def text(x: float, y: float, words: object, style: str = "") -> None:
    print(f'<text x="{x:.0f}" y="{y:.0f}" {style}>{words}</text>')


if __name__ == "__main__":
    results = run(read_workbook(example_folder("netherlands")), list(LINES))
    print(
        '<svg xmlns="http://www.w3.org/2000/svg" width="680" height="305" font-family="sans-serif"'
    )
    print('font-size="13"><rect width="680" height="305" fill="white"/>')
    text(15, 24, "The netherlands example: public debt, % of GDP", 'font-weight="bold"')
    for level in range(0, HIGH + 1, 100):
        (left, y), (right, _) = place(FIRST, level), place(LAST, level)
        print(f'<path d="M{left:.0f} {y:.0f}H{right:.0f}" stroke="#DDDDDD"/>')
        text(left - 8, y + 4, level, 'text-anchor="end"')
    for year in range(2020, LAST + 1, 20):
        text(place(year, 0)[0], 292, year, 'text-anchor="middle"')
    for name, (label, colour) in LINES.items():
        series = results[name].by_year
        ratios = 100 * (series["public_debt"] / series["gdp"])[0, : LAST - FIRST + 1]
        points = [place(FIRST + step, ratio) for step, ratio in enumerate(ratios)]
        path = " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
        print(f'<polyline points="{path}" fill="none" stroke="{colour}" stroke-width="2.5"/>')
        text(points[-1][0] + 8, points[-1][1] + 4, label, f'fill="{colour}"')
    print("</svg>")
