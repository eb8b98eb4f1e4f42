import subprocess
import sys

CALLEE = """
from synth_evaluators.jit import subkernel

@subkernel
def factor():
    return {}
"""
CALLER = """
from callee import factor
from synth_evaluators.jit import kernel

@kernel
def scaled(value):
    return value * factor()
"""


def test_a_cached_kernel_notices_a_change_in_a_file_that_it_calls(tmp_path):
    (tmp_path / "caller.py").write_text(CALLER)
    printed = []
    for factor in (2, 30):
        (tmp_path / "callee.py").write_text(CALLEE.format(factor))
        command = [sys.executable, "-c", "import caller; print(caller.scaled(5))"]
        printed.append(subprocess.check_output(command, cwd=tmp_path, text=True).strip())
    assert printed == ["10", "150"]
