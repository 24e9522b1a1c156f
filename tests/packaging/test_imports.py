import subprocess
import sys

IMPORT_ALL = """
import importlib, pkgutil, sys
import isoline.review as package
for module in pkgutil.iter_modules(package.__path__, "isoline.review."):
    importlib.import_module(module.name)
print(*sys.modules)
"""


def test_the_review_state_imports_no_widgets():
    modules = subprocess.run([sys.executable, "-c", IMPORT_ALL], capture_output=True, text=True, check=True)
    assert "isoline.review.review" in modules.stdout.split()
    assert "PySide6.QtWidgets" not in modules.stdout.split()
