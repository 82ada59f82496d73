"""Make .venv as `python -m venv` does, but some seconds sooner.

Nearly all of that command's time goes to pip installing itself and compiling every file. Its wheel
only needs unpacking. A Python that keeps the wheel elsewhere, as Debian's does, takes the slow way.
"""

import subprocess
import sys
import sysconfig
import venv
import zipfile
from pathlib import Path

PIP = '#!/bin/sh\nexec "$(dirname "$0")/python" -m pip "$@"\n'


def main(folder: Path) -> None:
    wheels = sorted(Path(sysconfig.get_path("stdlib"), "ensurepip", "_bundled").glob("pip-*.whl"))
    if not wheels:
        sys.exit(subprocess.call([sys.executable, "-m", "venv", folder]))
    venv.create(folder, symlinks=True)
    with zipfile.ZipFile(wheels[-1]) as wheel:
        wheel.extractall(sysconfig.get_path("purelib", "venv", {"base": str(folder)}))
    for name in ("pip3", "pip"):  # make takes the last as the sign that all is done
        (folder / "bin" / name).write_text(PIP)
        (folder / "bin" / name).chmod(0o755)


if __name__ == "__main__":
    main(Path(".venv"))
