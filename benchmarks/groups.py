"""Times OG-Core's economy and ten income groups against `ak-closed`, as whole processes.

python benchmarks/groups.py [--rounds N] [--olg PROGRAM]
"""

import argparse
import sys
import tempfile
from pathlib import Path
from statistics import median

from measure import olg, program


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--olg", help="another release's olg, to hold OG-Core's economy against")
    options = parser.parse_args()
    other = [options.olg] if options.olg else [sys.executable, "-m", "pyolg.cli"]
    script = [sys.executable, str(Path(__file__).with_name("og_core.py"))]
    with tempfile.TemporaryDirectory() as folder:
        book, out = Path(folder, "book.xlsx"), ("--out", Path(folder, "results"))
        program(other, "new", "ak-closed", book)
        run, ten = ("run", book, "--scenario", "ageing", *out), ",".join("abcdefghij")
        pairs = {
            "OG-Core / `ak-closed`": (lambda: program(script, *out), lambda: program(other, *run)),
            "`ak-closed`: 10 groups / 1": (
                lambda: olg(*run, "--set", f"groups={ten}"),
                lambda: olg(*run),
            ),
        }
        print("| Comparison | Seconds | Ratio | Processor seconds | Ratio | MB | Ratio |")
        print("|---" * 7 + "|")
        for name, pair in pairs.items():
            sides = list(
                zip(*([each() for each in pair] for _ in range(options.rounds)), strict=True)
            )
            cells = [name]
            for measure, digits in (("seconds", 1), ("processor_seconds", 1), ("memory", 0)):
                one, two = (median(getattr(cost, measure) for cost in side) for side in sides)
                cells += [f"{one:.{digits}f} / {two:.{digits}f}", f"{one / two:.1f}"]
            print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
