"""A fault planted in one of the model's own formulas makes the check that guards it fail."""

from functools import wraps

import pytest
from economies import BEQUESTS, FUNDED, OCCUPATIONAL, SMALL_OPEN, TWO_SEXES, mixed, solve_small
from test_accounting_model import world

from pyolg.model import Block

SHORT = {"settings": {"horizon": 12}}
LEAK = 1.001


def plant(monkeypatch, name):
    """On the path, the formula `name` or the right side of that equation is a little too large."""
    planted = []

    def leaky(original, spoil):
        def declare(block, *where, **options):
            def decorate(rule):
                label = where[2] if where[2:] and isinstance(where[2], str) else rule.__name__
                if f"{block.name}.{label}" != name or block.model().steady:
                    return original(block, *where, **options)(rule)
                planted.append(name)
                spoilt = wraps(rule)(lambda *arguments: spoil(rule(*arguments)))
                return original(block, *where, **options)(spoilt)

            return decorate

        return declare

    monkeypatch.setattr(Block, "Expression", leaky(Block.Expression, lambda x: LEAK * x))
    monkeypatch.setattr(
        Block, "Constraint", leaky(Block.Constraint, lambda x: x.args[0] == LEAK * x.args[1])
    )
    return planted


def small(*variants):
    return mixed(SMALL_OPEN, SHORT, *variants)


INDIVIDUAL = {"settings": {"occupational_scheme": "defined_contribution"}}
ACCOUNTING = world({"horizon": 12, "sexes": "pooled"})


@pytest.mark.parametrize(
    ("check", "name", "economy"),
    [
        ("bequests", "family.left", small()),
        ("bequests", "households.budget", small()),
        ("bequests", "family.estates", small(BEQUESTS)),
        ("funded_accounts", "funded.pooling", small(FUNDED, TWO_SEXES)),
        ("funded_accounts", "funded.opening", small(FUNDED)),
        ("pension_fund", "fund.budget", small(OCCUPATIONAL)),
        ("pension_fund", "fund.valuation", small(OCCUPATIONAL)),
        ("pension_fund", "occupational.occupational_pension", small(OCCUPATIONAL)),
        ("pension_fund", "fund.bought", small(OCCUPATIONAL, INDIVIDUAL)),
        ("capital_formation", "portfolios.asset_market", ACCOUNTING),
        ("national_saving", "portfolios.firm_saving", ACCOUNTING),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_leak_fails_its_check(tmp_path, monkeypatch, check, name, economy):
    planted = plant(monkeypatch, name)
    result = solve_small(tmp_path, expect=False, **economy)["baseline"]
    assert planted
    assert not result.solved
    assert result.max_residual < 1e-8 < 1e-7 < result.checks[check]
    assert check in result.message
