import os
import subprocess
import sys

MODULE = """
from stcore.kernels import kernel

@kernel
def twice(x):
    return 2 * x

print(twice(21), sum(twice.stats.cache_hits.values()))
"""


def run_from_read_only_install(folder, cache):
    """Return the kernel's result, and how many times its code came from a cache."""
    (folder / "module.py").write_text(MODULE)
    # A file in the way makes the place unwritable even for root.
    (folder / "__pycache__").touch()
    environment = {**os.environ, "XDG_CACHE_HOME": str(cache), "HOME": str(cache), "NUMBA_CACHE_DIR": ""}
    return subprocess.check_output([sys.executable, folder / "module.py"], env=environment, text=True).split()


def test_only_the_first_run_of_a_read_only_install_compiles(tmp_path):
    assert [run_from_read_only_install(tmp_path, tmp_path / "cache") for _ in range(2)] == [
        ["42", "0"],
        ["42", "1"],
    ]


def test_kernels_run_where_nothing_can_be_written(tmp_path):
    (tmp_path / "cache").touch()
    assert run_from_read_only_install(tmp_path, tmp_path / "cache") == ["42", "0"]
