"""Finding the chapters, and running them through papermill."""

import json
import logging
import sys
import tempfile
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import DeadKernelError

from diapir.errors import DiapirError, require_choice
from diapir.files import write_together, write_whole
from diapir.shipped import find_notebooks
from diapir.workbook.check import assigned_names
from diapir.workbook.copies import copy_workbook as copy_workbook

# At its usual pace the garbage collector takes a good part of every import and every figure. A
# kernel that is being closed may log the interrupt and its unfinished tasks as errors; a cell's
# errors reach us by another way.
_START = """\
import gc, logging
gc.set_threshold(100_000)
logging.getLogger('asyncio').setLevel('CRITICAL')
from ipykernel import kernelapp
kernelapp.launch_new_instance()"""
_OPTIONS = ["--IPKernelApp.log_level=CRITICAL", "--HistoryManager.enabled=False"]
# One thread each, so that sums come out the same however many cores there are.
_THREADS = ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"]
_THREADS += ["TF_NUM_INTRAOP_THREADS", "TF_NUM_INTEROP_THREADS"]


class Kernel:
    """A kernel of this very interpreter, whatever `python3` means to the user's Jupyter.

    Its notebook may start `workers` processes, by default one for each core. `on_cell` is called
    with the fraction of the cells that are done.
    """

    def __init__(
        self, workers: int | None = None, on_cell: Callable[[float], object] | None = None
    ) -> None:
        # The last name stops the debugger of an older ipykernel from warning at every start.
        self._environment = dict.fromkeys([*_THREADS, "PYDEVD_DISABLE_FILE_VALIDATION"], "1")
        self._environment["MALLOC_TOP_PAD_"] = "67108864"  # or glibc returns every array's memory
        if workers:
            self._environment["LOKY_MAX_CPU_COUNT"] = str(workers)
        self._on_cell, self._stopped = on_cell, False
        self._manager: Any = None
        # A kernel that is closing may print its sockets' complaints, which mean nothing by then.
        self._stderr = tempfile.TemporaryFile()  # noqa: SIM115

    def options(self, cells: int) -> dict[str, Any]:
        """What papermill needs to run a notebook of so many cells here."""
        command = [sys.executable, "-P", "-c", _START, "-f", "{connection_file}", *_OPTIONS]
        spec, owner = KernelSpec(argv=command, language="python", env=self._environment), self

        class Manager(AsyncKernelManager):
            @property
            def kernel_spec(self) -> KernelSpec:
                owner._manager = self
                return spec

            async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
                await super().start_kernel(**options | {"stderr": owner._stderr})

        def on_cell_start(cell: Any, cell_index: int) -> None:
            if self._stopped:
                raise KeyboardInterrupt
            if self._on_cell:
                self._on_cell(cell_index / cells)

        return {"kernel_manager_class": Manager, "on_cell_start": on_cell_start}

    def last_words(self) -> str:
        """The last line that the kernel wrote to its standard error."""
        self._stderr.seek(0)
        return "".join(self._stderr.read().decode(errors="replace").strip().splitlines()[-1:])

    def stop(self) -> None:
        """End the run, from any thread."""
        self._stopped = True
        with suppress(AttributeError, OSError):  # it has not started yet, or has ended
            self._manager.provisioner.process.kill()


def find_chapters(names: Iterable[str] = ()) -> list[Path]:
    """Notebooks by name, number or title ("04_humble", "4", "humble"), in order; by default all.

    A `notebooks` folder in the working directory comes before the installed workbook.
    """
    chapters = {path.stem: path for path in find_notebooks()}
    short = {key: name for name in chapters for key in (name[:2], str(int(name[:2])), name[3:])}
    stems = (Path(name).stem for name in names)
    chosen = {require_choice("chapter", short.get(stem, stem), chapters) for stem in stems}
    return [path for name, path in chapters.items() if name in chosen or not chosen]


def parameter_names(notebook: Path) -> list[str]:
    """The names that a notebook's parameters cell sets."""
    try:
        cells = nbformat.read(notebook, as_version=4).cells
        sources = [cell.source for cell in cells if "parameters" in cell.metadata.get("tags", [])]
        return assigned_names("\n".join(sources))
    except (ValueError, SyntaxError) as error:
        raise DiapirError(f"Cannot read the parameters of {notebook}: {error}") from None


def require_known(names: Iterable[str], notebooks: Iterable[Path]) -> None:
    """Refuse a parameter that none of the notebooks has, and suggest the nearest."""
    known = dict.fromkeys(name for notebook in notebooks for name in parameter_names(notebook))
    for name in names:
        require_choice("parameter", name, known)


def run_chapter(
    notebook: Path,
    parameters: Mapping[str, Any],
    executed: Path,
    progress: bool = True,
    kernel: Kernel | None = None,
) -> list[str]:
    """Run a notebook with those `parameters` that it has, and keep it in the folder `executed`.

    A run that fails is kept as `<name>.failed.ipynb`, and the last good one stays as it was.
    Returns what the chapter wants its user to know, a line for each thing.
    """
    own = {name: parameters[name] for name in parameter_names(notebook) if name in parameters}
    draft = executed / f"{notebook.stem}.failed.ipynb"
    write_whole(draft, notebook.read_bytes())  # also shows that the folder can be written
    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    cells, kernel = len(json.loads(notebook.read_bytes())["cells"]), kernel or Kernel()
    try:
        done = papermill.execute_notebook(
            _literal(notebook),
            _literal(draft),
            own,
            kernel_name="python3",
            progress_bar=progress and sys.stderr.isatty(),
            request_save_on_cell_execute=False,
            **kernel.options(cells),
        )
    except papermill.PapermillExecutionError as error:
        if error.ename == DiapirError.__name__:
            raise DiapirError(f"{notebook.stem}: {error.evalue}") from None
        cause = f"{error.ename}: {error.evalue}"
        raise DiapirError(f"{notebook.stem} failed with {cause}. See {draft}.") from None
    except DeadKernelError:
        died = f"{notebook.stem}: the kernel died. Is memory short? {kernel.last_words()}"
        raise DiapirError(died.strip()) from None
    except OSError as error:
        raise DiapirError(f"{notebook.stem} could not be run: {error.strerror}.") from None
    except RuntimeError as error:
        cause = f"{error} {kernel.last_words()}".strip()
        raise DiapirError(f"{notebook.stem}: the kernel does not answer. {cause}") from None
    if any(cell.metadata["papermill"]["status"] != "completed" for cell in done.cells):
        raise KeyboardInterrupt  # papermill swallows it, and returns as if the run were whole
    write_together({executed / notebook.name: draft.read_bytes(), draft: None})
    outputs = [output for cell in done.cells for output in cell.get("outputs", [])]
    marks = (output.get("metadata", {}).get("diapir", {}) for output in outputs)
    return [mark["notice"] for mark in marks if "notice" in mark]


def _literal(path: Path) -> str:
    """Papermill takes a path for a template, with parameters in braces."""
    return str(path).replace("{", "{{").replace("}", "}}")
