"""The bundle's program."""

import os
import sys

# The kernels that ship are compiled for this level of processor, which dates from 2013.
_X86_LEVEL = "x86-64-v3"
_X86_FEATURES = "avx", "avx2", "bmi", "bmi2", "f16c", "fma", "lzcnt", "movbe"


def portable_processor() -> dict[str, str]:
    """Return numba's settings for the shipped kernels; none on a processor too old to run them."""
    from llvmlite import binding

    if not binding.get_process_triple().startswith("x86_64"):
        return {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""}
    features = binding.get_host_cpu_features()
    is_recent = all(features.get(name) for name in _X86_FEATURES)
    return {"NUMBA_CPU_NAME": _X86_LEVEL, "NUMBA_CPU_FEATURES": ""} if is_recent else {}


if __name__ == "__main__":
    os.environ.update(portable_processor())
    from isoline.cli import main

    sys.exit(main())
