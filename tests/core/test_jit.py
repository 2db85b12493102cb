import subprocess
import sys

CALLEE = "from pend.core.jit import kernel\n@kernel\ndef inner():\n    return {}\n"
CALLER = """from pend.core.jit import kernel
from callee import inner
@kernel
def outer():
    return inner()
"""


def test_a_kernel_is_compiled_again_when_one_that_it_imports_changes(tmp_path):
    (tmp_path / "caller.py").write_text(CALLER)
    command = [sys.executable, "-B", "-c", "import caller; print(caller.outer())"]
    for value in ("1", "22"):
        (tmp_path / "callee.py").write_text(CALLEE.format(value))
        assert subprocess.check_output(command, cwd=tmp_path, text=True).strip() == value
