"""The cache of compiled code, tried on a copy of the engine that has one small kernel."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import stcore

SCALED = """
from stcore.factor import FACTOR
from stcore.runtime.kernels import kernel

@kernel
def scaled(x):
    return FACTOR * x
"""
RUN = "from stcore.scaled import scaled; print(scaled(21), sum(scaled.stats.cache_hits.values()))"
COMPILED, LOADED = ["42", "0"], ["42", "1"]


@pytest.fixture
def engine(tmp_path):
    folder = tmp_path / "stcore"
    folder.mkdir()
    for name in ("runtime", "files"):
        source = Path(stcore.__file__).with_name(name)
        shutil.copytree(source, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name, text in {"__init__": "", "factor": "FACTOR = 2", "scaled": SCALED}.items():
        (folder / f"{name}.py").write_text(text)
    return folder


def run(engine, before=""):
    """Return the kernel's result, and how many times its code came from the cache."""
    environment = os.environ | {"XDG_CACHE_HOME": str(engine.parent / "cache"), "NUMBA_CACHE_DIR": ""}
    code = f"import sys; sys.path.insert(0, {str(engine.parent)!r}); {before}\n{RUN}"
    return subprocess.check_output([sys.executable, "-B", "-c", code], env=environment, text=True).split()


def test_a_change_to_another_file_of_the_engine_compiles_anew(engine):
    assert [run(engine), run(engine)] == [COMPILED, LOADED]
    (engine / "factor.py").write_text("FACTOR = 3")
    assert run(engine) == ["63", "0"]


def test_a_damaged_file_is_compiled_again_and_replaced(engine):
    run(engine)
    (stored,) = engine.rglob("*.nbc")
    whole = stored.read_bytes()
    for damaged in (b"", whole[:1000] + bytes([whole[1000] ^ 1]) + whole[1001:]):
        stored.write_bytes(damaged)
        assert run(engine) == COMPILED
    assert run(engine) == LOADED


def test_a_read_only_install_uses_the_cache_of_the_user_or_none(engine):
    # A file in the way makes the place unwritable even for root.
    (engine / "__pycache__").touch()
    assert [run(engine), run(engine)] == [COMPILED, LOADED]
    shutil.rmtree(engine.parent / "cache")
    (engine.parent / "cache").touch()
    assert run(engine) == COMPILED


@pytest.mark.skipif(sys.platform == "win32", reason="a limit on file size is POSIX only")
def test_a_full_disk_leaves_neither_old_code_nor_an_error(engine):
    run(engine)
    (engine / "scaled.py").write_text(SCALED.replace("* x", "* x + 1"))
    full_disk = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))"
    assert [run(engine, full_disk), run(engine)] == [["43", "0"], ["43", "0"]]


@pytest.mark.parametrize(
    "removal",
    [
        "import numba.core.ccallback; del numba.core.caching.NullCache",
        "del numba.core.compiler.CompileResult._reduce, numba.core.compiler.CompileResult._rebuild",
        "del numba.core.codegen.CPUCodegen.magic_tuple",
    ],
)
def test_a_numba_without_one_of_the_private_parts_compiles_plainly(engine, removal):
    assert run(engine, f"import numba; {removal}") == COMPILED
    assert not list(engine.rglob("*.nbc"))
