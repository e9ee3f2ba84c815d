import os
import shutil
import subprocess
import sys

import pytest

from phasesync_app.catalogue import headline_experiments
from phasesync_core import run
from phasesync_core.numerics import jit

KERNEL = "from phasesync_core.numerics.jit import kernel\n"
CALLEE = KERNEL + "@kernel\ndef constant():\n    return {}\n"
CALLER = KERNEL + (
    "from phasesync_core.callee import constant\n@kernel\ndef twice():\n    return 2 * constant()\n"
)
CALL = "from phasesync_core.caller import twice; print(twice(), len(twice.stats.cache_hits))"


def python(code, cwd, **env):
    command = [sys.executable, "-B", "-c", code]
    return subprocess.check_output(command, cwd=cwd, env=os.environ | env, text=True).split()


@pytest.fixture
def core(tmp_path):
    """A core of two kernels in two files, found before the real one from this folder."""
    package = tmp_path / "phasesync_core"
    (package / "numerics").mkdir(parents=True)
    (package / "__init__.py").touch()
    shutil.copy(jit.__file__, package / "numerics")
    (package / "callee.py").write_text(CALLEE.format(1))
    (package / "caller.py").write_text(CALLER)
    return tmp_path


def test_a_read_only_cache_is_used_until_a_callee_in_another_file_changes(core):
    cache = core / "cache"
    assert python(CALL, core, PHASESYNC_CACHE_DIR=str(cache)) == ["2", "0"]
    files = sorted(cache.rglob("*"))
    # Root can write whatever the permissions say.
    read_only = (
        "from phasesync_core.numerics import jit; real = jit._is_writable;"
        "jit._is_writable = lambda folder: folder.name != 'cache' and real(folder);"
    )
    assert python(read_only + CALL, core, PHASESYNC_CACHE_DIR=str(cache)) == ["2", "1"]
    (core / "phasesync_core/callee.py").write_text(CALLEE.format(4))
    assert python(read_only + CALL, core, PHASESYNC_CACHE_DIR=str(cache)) == ["8", "0"]
    assert sorted(cache.rglob("*")) == files


def test_kernels_run_when_no_folder_can_be_written(core):
    # Nobody can make a folder inside a file.
    nowhere = str(core / "phasesync_core/caller.py/folder")
    (core / "phasesync_core/__pycache__").touch()
    no_temporary = f"import tempfile; tempfile.tempdir = {nowhere!r};"
    env = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "PHASESYNC_CACHE_DIR"], nowhere)
    assert python(no_temporary + CALL, core, **env) == ["2", "0"]


def test_a_second_start_compiles_nothing(tmp_path):
    names = headline_experiments()
    for name in names:
        run(name)
    code = f"""
from numba.core import event
with event.install_recorder("numba:run_pass") as passes:
    from phasesync_core import run
    ran = [run(name) for name in {names}]
print(len(ran), *{{happened.data["qualname"] for _, happened in passes.buffer}})
"""
    assert python(code, tmp_path, PHASESYNC_CACHE_DIR=str(jit.cache_root())) == ["5"]
