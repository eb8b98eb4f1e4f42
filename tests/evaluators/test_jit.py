import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest

from synth_evaluators import cores, jit, precompile, warm_up, watch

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


def compiled(folder, factor=2):
    """A kernel as a new process would make it, from a file that imports a constant."""
    path = folder / "scaling.py"
    if not path.exists():
        path.write_text(
            "from factors import (\n    FACTOR,\n)\n\ndef scaled(value):\n    return value * FACTOR\n"
        )
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(sys.modules, "factors", SimpleNamespace(FACTOR=factor))
        patch.setattr(jit, "_digest_by_module", {})
        patch.setattr("numba.config.CACHE_DIR", "")
        names = {"__name__": __name__}
        exec(compile(path.read_text(), path, "exec"), names)
        return jit.kernel(names["scaled"])


def is_reused(folder):
    kernel = compiled(folder)
    assert kernel(5) == 10
    return bool(kernel.stats.cache_hits)


def test_a_cached_kernel_notices_a_change_in_an_imported_constant(tmp_path):
    assert [compiled(tmp_path, factor)(5) for factor in (2, 30, np.int64(7))] == [10, 150, 35]
    assert is_reused(tmp_path)


@pytest.mark.parametrize("share", [0, 0.5])
@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
def test_a_truncated_cache_is_rebuilt(tmp_path, pattern, share):
    assert not is_reused(tmp_path)
    (file,) = tmp_path.rglob(pattern)
    file.write_bytes(file.read_bytes()[: int(file.stat().st_size * share)])
    assert [is_reused(tmp_path), is_reused(tmp_path)] == [False, True]


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
def test_a_cache_that_cannot_be_written_is_done_without(tmp_path, pattern):
    assert not is_reused(tmp_path)
    (file,) = tmp_path.rglob(pattern)
    file.unlink()
    file.mkdir()  # which stops root too
    notices = []
    with watch.watching(SimpleNamespace(notice=notices.append)):
        assert not is_reused(tmp_path)
    assert "set NUMBA_CACHE_DIR" in notices[-1]


def test_a_kernel_that_a_second_process_is_compiling_is_waited_for(monkeypatch):
    started, popen = [], subprocess.Popen

    def sleeper(command, **_):
        started.append((command[4:], popen([sys.executable, "-c", "import time; time.sleep(60)"])))
        return started[-1][1]

    monkeypatch.setattr(cores, "_of_machine", lambda: 2)
    monkeypatch.setattr(subprocess, "Popen", sleeper)
    with cores.at_most(1), warm_up.expecting(lambda: ["connectivity", "flows"]):
        assert not warm_up.is_coming("synth_evaluators.connectivity.beam")
        assert not warm_up.is_coming("synth_evaluators.flows.sweep")
    with warm_up.expecting(lambda: ["connectivity", "flows"]):
        assert not warm_up.is_coming("synth_evaluators.connectivity.beam")
        assert warm_up.is_coming("synth_evaluators.flows.sweep")
        assert warm_up.is_coming("synth_evaluators.connectivity.layers")
        assert not warm_up.is_coming("synth_evaluators.connectivity.pairs")
    ((parts, process),) = started
    assert parts == ["connectivity.layers", "flows"]
    assert process.poll() is not None


def test_the_second_process_reaches_each_subpackages_kernels():
    from synth_evaluators.connectivity.layers import advance
    from synth_evaluators.flows.sweep import admit_slice
    from synth_evaluators.graph.cut_kernel import list_cuts

    for package, kernel in (("connectivity", advance), ("flows", admit_slice), ("graph", list_cuts)):
        precompile.compile_kernels(package)
        assert kernel.signatures


def test_a_module_that_is_compiled_apart_gets_the_signature_that_scores_use():
    code = """
from synth_evaluators.connectivity.layers import advance
from synth_evaluators.precompile import compile_kernels
for part in ("connectivity.layers", "connectivity"):
    compile_kernels(part)
    print(len(advance.signatures))
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == ["1", "1"]


def test_working_out_the_expected_kernels_may_need_a_kernel():
    module, inner = "synth_evaluators.flows.router", []

    def expected():
        inner.append(warm_up.is_coming(module))
        return ["flows"]

    with warm_up.expecting(expected):
        assert not warm_up.is_coming(module)
    assert inner == [False]
