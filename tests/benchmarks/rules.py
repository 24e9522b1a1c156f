"""Whether every rule of the default method is proved: `python -m tests.benchmarks.rules [WORD ...]`.

A rule is a named number. Each is made a thousand times smaller, and then larger, one of which switches it
off, and the tests of its stage run until one fails. Numbers that index or size an array, and those that are
worked out from others, are no rules. Words choose rules by part of their name, such as `beats.labels` or
`_MIN_BEATS`. The exit status is 1 if a rule is unproved. Needs `fork`, so not Windows.
"""

import argparse
import ast
import gc
import importlib
import json
import os
import resource
import signal
import sys
import tempfile
import time
from collections import Counter
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numba
import pytest
from _pytest.runner import runtestprotocol
from numba.extending import is_jitted

from stcore.simulate import Scenario, write_holter
from tests.support.altered import HeldRecording, analyse

ROOT = Path(__file__).parents[2]
STAGES = ("beats", "measure", "reference", "episodes")
FACTORS = (0.001, 1000)
SIZING_CALLS = {"range", "slice", "arange", "empty", "zeros", "ones", "full", "reshape", "repeat", "pad"}
# The test that last failed without each rule. It is tried first.
MEMORY = ROOT / ".pytest_cache" / "rules.json"
MAX_TEST_S = 120
MAX_MEMORY_BYTES = 8 << 30


@cache
def trees():
    paths = sorted(path for stage in STAGES for path in (ROOT / "stcore" / stage).rglob("[!_]*.py"))
    return {
        ".".join(path.relative_to(ROOT).with_suffix("").parts): ast.parse(path.read_bytes()) for path in paths
    }


def names_in(*nodes):
    return {each.id for node in nodes for each in ast.walk(node) if isinstance(each, ast.Name)}


def imported(tree, module):
    imports = [node for node in tree.body if isinstance(node, ast.ImportFrom) and node.module == module]
    return {alias.name for node in imports for alias in node.names}


def sizes_in(tree):
    """Return the names that stand in an index, a range, the shape of an array or a whole division."""
    names = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Slice):
            names |= names_in(node)
        elif isinstance(node, ast.Subscript) and not any(isinstance(x, ast.Compare) for x in ast.walk(node)):
            names |= names_in(node.slice)
        elif isinstance(node, ast.BinOp) and isinstance(node.op, ast.FloorDiv | ast.Mod):
            names |= names_in(node.right)
        elif isinstance(node, ast.Call) and ast.unparse(node.func).split(".")[-1] in SIZING_CALLS:
            names |= names_in(*node.args[:1])
    return names


@dataclass(frozen=True)
class Rule:
    module: str
    name: str

    def __str__(self):
        return f"{self.module.removeprefix('stcore.')}.{self.name}"

    def scale(self, factor):
        """Change the number in this process, with all that is worked out or compiled from it."""
        value = getattr(importlib.import_module(self.module), self.name)
        scaled = [type(each)(each * factor) for each in (value if isinstance(value, tuple) else [value])]
        _replace(self.module, self.name, tuple(scaled) if isinstance(value, tuple) else scaled[0])


def _replace(module, name, value):
    space = vars(importlib.import_module(module))
    space[name] = value
    for node in trees()[module].body:
        if isinstance(node, ast.Assign) and name in names_in(node.value):
            exec(compile(ast.Module([node], []), module, "exec"), space)
            for derived in names_in(*node.targets):
                _replace(module, derived, space[derived])
        elif (
            isinstance(node, ast.FunctionDef) and is_jitted(space[node.name]) and name in names_in(*node.body)
        ):
            # Not through `kernel`, whose cache must never hold a changed rule.
            _replace(module, node.name, numba.jit(**space[node.name].targetoptions)(space[node.name].py_func))
    for other, tree in trees().items():
        if name in imported(tree, module):
            _replace(other, name, value)


def all_rules():
    for module, tree in trees().items():
        sizes = sizes_in(tree).union(*(sizes_in(each) & imported(each, module) for each in trees().values()))
        for node in tree.body:
            if isinstance(node, ast.Assign) and not names_in(node.value):
                name = ast.unparse(node.targets[0])
                value = getattr(importlib.import_module(module), name, None)
                parts = value if isinstance(value, tuple) else [value]
                is_number = all(type(each) in (int, float) for each in parts) and any(parts)
                if name.isupper() and is_number and name not in sizes and not name.startswith("NO_"):
                    yield Rule(module, name)


def run_forked(items, change=None):
    """Return the processor's seconds for each test that passed, and the first test that did not."""
    with tempfile.TemporaryFile("w+", buffering=1) as log:
        if not (child := os.fork()):
            try:
                resource.setrlimit(resource.RLIMIT_AS, (MAX_MEMORY_BYTES, MAX_MEMORY_BYTES))
                os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stderr.fileno())
                if change:
                    change()
                for item, following in zip(items, [*items[1:], None], strict=True):
                    signal.setitimer(signal.ITIMER_PROF, MAX_TEST_S)
                    start = time.process_time()
                    if any(each.failed for each in runtestprotocol(item, False, following)):
                        break
                    print(time.process_time() - start, file=log)
            finally:
                os._exit(0)
        os.waitpid(child, 0)
        log.seek(0)
        seconds = dict(zip(items, map(float, log), strict=False))
    return seconds, next(iter(items[len(seconds) :]), None)


class Trial:
    """A pytest plugin that runs the collected tests once for each change, in a copy of this process."""

    def __init__(self, rules):
        self.rules, self.unproved = rules, []
        self.caught_by = json.loads(MEMORY.read_text()) if MEMORY.exists() else {}

    def pytest_runtestloop(self, session):
        # Once, so that no copy has to load the kernels.
        with tempfile.TemporaryDirectory() as folder:
            analyse(HeldRecording.of(write_holter(Scenario(duration_s=300), Path(folder))[0]))
        gc.freeze()
        for stage in STAGES:
            if rules := [rule for rule in self.rules if rule.module.split(".")[1] == stage]:
                items = [item for item in session.items if item.nodeid.startswith(f"tests/stcore/{stage}/")]
                seconds, failed = run_forked(items)
                if failed:
                    pytest.exit(f"{failed.nodeid} fails with every rule in place")
                for rule in rules:
                    self.try_rule(rule, seconds)
        return True

    def try_rule(self, rule, seconds):
        for factor in FACTORS:
            key, catches = f"{rule} x {factor}", Counter(self.caught_by.values())
            # Quick tests go first, and those that have caught other rules.
            items = sorted(seconds, key=lambda item: (seconds[item] + 0.01) / (0.1 + catches[item.nodeid]))
            items.sort(key=lambda item: item.nodeid != self.caught_by.get(key))
            _, failed = run_forked(items, lambda factor=factor: rule.scale(factor))
            print(f"{key:<64}{failed.name if failed else 'UNPROVED'}", flush=True)
            if failed:
                self.caught_by[key] = failed.nodeid
                MEMORY.parent.mkdir(exist_ok=True)
                MEMORY.write_text(json.dumps(self.caught_by, indent=0))
            else:
                self.unproved.append(rule)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("words", nargs="*", metavar="WORD", default=[""])
    parser.add_argument("--list", action="store_true", help="name the rules, and run nothing")
    parser.add_argument("-k", default="", help="run only these tests of the stage, as with pytest")
    arguments = parser.parse_args()
    trial = Trial([rule for rule in all_rules() if any(word in str(rule) for word in arguments.words)])
    if not trial.rules:
        parser.error("no rule has such a name")
    if arguments.list:
        return print(*trial.rules, sep="\n")
    folders = {str(ROOT / "tests" / "stcore" / rule.module.split(".")[1]) for rule in trial.rules}
    status = pytest.main(
        [*sorted(folders), "-k", arguments.k, "-qq", "-s", "--tb=no", "-p", "no:faulthandler"], [trial]
    )
    if not status:
        print(f"{len(set(trial.unproved))} of {len(trial.rules)} rules are unproved")
    return status or bool(trial.unproved)


if __name__ == "__main__":
    sys.exit(main())
