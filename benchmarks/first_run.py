"""A new user's first `make`, in a fresh clone with cold caches, beside that of release 0.2.

It needs a git checkout and the package index. Name other commits as arguments to time those.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

REPOSITORY = Path(__file__).resolve().parents[1]
LAST_RELEASE = "9fbcf49"


def first_make(commit: str, folder: Path) -> dict[str, float]:
    clone, log = folder / "clone", folder / "log"
    subprocess.run(["git", "clone", "--quiet", REPOSITORY, clone], check=True)
    subprocess.run(["git", "checkout", "--quiet", commit], cwd=clone, check=True)
    plain = {k: v for k, v in os.environ.items() if not k.startswith(("MAKE", "MFLAGS"))}
    cold = {name: str(folder / name) for name in ("PIP_CACHE_DIR", "UV_CACHE_DIR", "MPLCONFIGDIR")}
    began = time.time()
    with log.open("w") as output:
        done = subprocess.run("make", cwd=clone, env=plain | cold, stdout=output, stderr=output)
    if done.returncode:
        sys.exit(f"make failed at {commit}:\n{log.read_text()[-2000:]}")
    seconds, written = (
        time.time() - began,
        (p.stat().st_mtime for p in clone.glob("figures/*/*.png")),
    )
    installed = (path for path in (clone / ".venv").rglob("*") if not path.is_symlink())
    return {
        "s in all": seconds,
        "s to install": (clone / ".venv" / "ready").stat().st_mtime - began,
        "s to the first figure": min(when for when in written if when > began) - began,
        "lines of output": len(log.read_text().splitlines()),
        "MB installed": sum(path.stat().st_size for path in installed) / 1e6,
    }


def main() -> None:
    times = []
    for commit in sys.argv[1:] or [LAST_RELEASE, "HEAD"]:
        with tempfile.TemporaryDirectory() as folder:
            figures = first_make(commit, Path(folder))
        print(f"{commit}:", ", ".join(f"{n:.0f} {name}" for name, n in figures.items()), flush=True)
        times.append(figures["s in all"])
    print(f"The last took {times[-1] / times[0]:.2f} of the time of the first.")


if __name__ == "__main__":
    main()
