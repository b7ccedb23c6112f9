"""IPOPT as the last word on Newton's point, as a solver of its own, and as a rescue."""

import subprocess
import sys

PROGRAM = """
import sys
from pyolg.solve.numerics.ipopt import library
assert library().Problem and "cyipopt.scipy_interface" not in sys.modules
import cyipopt.exceptions
assert cyipopt.minimize_ipopt and cyipopt.Problem is library().Problem
assert cyipopt.exceptions.CyIpoptEvaluationError is library().CyIpoptEvaluationError
"""


def test_ipopt_loads_without_its_scipy_interface_and_leaves_the_package_whole():
    assert subprocess.run([sys.executable, "-c", PROGRAM], check=False).returncode == 0
