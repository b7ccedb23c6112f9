"""Templates for the standard blocks: each rule is called once, with placeholders.

A rule can treat a placeholder differently from a real index and raise nothing: `s == "male"` is
simply false. So the call is watched, and any doubt sends the rule down the scalar route. That is
quick and catches slips, but proves nothing; a modeller's own rules go through `proof` instead.
"""

import dis
import gc
import logging
import sys
from types import CodeType, FrameType
from typing import Any

from pyomo.core.expr import template_expr

from .templates import NoTemplate, Rule, Template

_TRUSTED = {*sys.stdlib_module_names, "pyomo", "numpy"}
_MODEL = __name__.rsplit(".", 2)[0]
_MACHINERY = tuple(f"{_MODEL}.{name}." for name in ("block", "components", "layout", "rules"))
_TESTS = ("CONTAINS_OP", "IS_OP", "PUSH_EXC_INFO")
# These accept a placeholder, and answer for it rather than for an index.
_INSPECTING = {"isinstance", "type", "repr", "hasattr", "id", "next"}
_QUESTIONS = {"__eq__", "__ne__", "__str__"}
# By id, since hashing code is slow. Holding the code keeps its id from being used again.
_kinds: dict[int, tuple[str, CodeType]] = {}


def _branches(code: CodeType) -> bool:
    names = (instruction.opname for instruction in dis.get_instructions(code))
    tests = any("_IF_" in name or name in _TESTS for name in names)
    return tests or not _INSPECTING.isdisjoint(code.co_names)


def _kind(code: CodeType, module: str) -> str:
    if module.partition(".")[0] not in _TRUSTED and not f"{module}.".startswith(_MACHINERY):
        return "branching" if _branches(code) else ""
    if code.co_name in _QUESTIONS:
        return "asking"
    return "looping" if code.co_name == "__next__" and module == template_expr.__name__ else ""


def _doubt(kind: str, frame: FrameType) -> str | None:
    """What is wrong with this call, made while the rule runs."""
    if kind == "branching":
        return "it contains a Python condition"
    if kind == "asking":
        is_index = isinstance(frame.f_locals.get("self"), template_expr.IndexTemplate)
        return "it compares or prints an index" if is_index else None
    consumer = frame.f_back and frame.f_back.f_back
    is_summed = consumer and consumer.f_code.co_name == "sum_template"
    return None if is_summed else "it loops over a set outside sum()"


def watched(rule: Rule, component: Any) -> Template:
    try:
        return _watched(rule, component)
    except NoTemplate:
        # A program's signal handler may have run meanwhile, and been taken for part of the rule.
        return _watched(rule, component)


def _watched(rule: Rule, component: Any) -> Template:
    doubts: list[str] = []

    def watch(frame: FrameType, event: str, argument: Any) -> None:
        if (known := _kinds.get(id(code := frame.f_code))) is None:
            known = _kinds[id(code)] = _kind(code, frame.f_globals.get("__name__", "")), code
        if known[0] and (doubt := _doubt(known[0], frame)):
            doubts.append(doubt)

    def call(block: Any, index: tuple[Any, ...]) -> Any:
        # Code that the garbage collector happens to call would be taken for part of the rule.
        tracer, collecting = sys.gettrace(), gc.isenabled()
        gc.disable()
        sys.settrace(watch)
        try:
            return rule(block, *index)
        finally:
            sys.settrace(tracer)
            if collecting:
                gc.enable()

    # Pyomo logs an error before it raises, but here a failure only picks the other route.
    logger = logging.getLogger(template_expr.__name__)
    was_disabled, logger.disabled = logger.disabled, True
    try:
        result = template_expr.templatize_rule(
            component.parent_block(), call, component.index_set()
        )
    except Exception as error:
        raise NoTemplate("it needs the value of an index") from error
    finally:
        logger.disabled = was_disabled
    if doubts:
        raise NoTemplate(doubts[0])
    return Template(*result)
