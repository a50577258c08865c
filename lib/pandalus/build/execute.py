"""Run one chapter's notebook through papermill."""

import logging
import os
import sys
import tempfile
from contextlib import closing
from pathlib import Path
from typing import Any, Self

import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from jupyter_core.utils import ensure_event_loop
from nbclient.exceptions import DeadKernelError
from papermill.exceptions import PapermillExecutionError

from pandalus.build.report_file import ChapterPlan
from pandalus.errors import BuildError, InputError, NotebookError
from pandalus.records.source import BUILD_FOLDER, SIMULATED_INPUT
from pandalus.simulated import is_marked

# Sums then come out the same on any number of cores, and the cores go to chapters instead.
_ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")
# Its log repeats, with tracebacks, what the errors below say in a few lines.
logging.getLogger("papermill").setLevel(logging.CRITICAL)


def executed_path(plan: ChapterPlan, folder: Path) -> Path:
    """Where a build keeps the chapter's executed notebook."""
    return folder / "notebooks" / plan.notebook.name


class Kernels:
    """The kernels of one build. Leaving the block stops any that still run, so that a failure is told at once."""

    def __init__(self) -> None:
        self.managers: list[AsyncKernelManager] = []
        self.stopped = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def stop(self) -> None:
        self.stopped = True
        for manager in self.managers:
            if process := getattr(manager.provisioner, "process", None):
                process.kill()


def run_chapter(plan: ChapterPlan, project: Path, folder: Path, kernels: Kernels) -> None:
    """Run the notebook in the ``project`` folder, writing its tables, figures and itself into ``folder``."""
    output = executed_path(plan, folder)
    output.parent.mkdir(exist_ok=True)
    # Jupyter gives this thread an event loop, and would never close it.
    with closing(ensure_event_loop()), tempfile.TemporaryDirectory() as sockets:
        try:
            papermill.execute_notebook(
                _literal(plan.notebook),
                _literal(output),
                parameters=plan.given,
                kernel_name="python3",
                language="python",
                kernel_manager_class=_own_kernel(project, _environment(plan, project, folder), Path(sockets), kernels),
                request_save_on_cell_execute=False,
                progress_bar=False,
                shutdown_kernel="immediate",
            )
        except PapermillExecutionError as error:
            if error.ename == InputError.__name__:
                raise InputError(f"{plan.name}: {line}" for line in error.evalue.splitlines()) from None
            raise NotebookError(_failed_cell(plan, error), output) from None
        except DeadKernelError:
            raise BuildError(f"{plan.name}: Python stopped without a word. Did it run out of memory?") from None
    notebook = nbformat.read(output, as_version=4)
    notebook.metadata.pop("papermill", None)  # it holds this machine's paths
    nbformat.write(notebook, output)


def _literal(path: Path) -> str:
    """Papermill fills in whatever stands between braces in a path."""
    return str(path).replace("{", "{{").replace("}", "}}")


def _environment(plan: ChapterPlan, project: Path, folder: Path) -> dict[str, str]:
    sources = plan.origins
    homes = [folder / "tables" / one.chapter if one.chapter else (project / one.path()).parent for one in sources]
    simulated = any(one.simulated for one in sources) or any(is_marked(home) for home in homes)
    return os.environ | _ONE_THREAD | {BUILD_FOLDER: str(folder), SIMULATED_INPUT: "1" * simulated}


def _own_kernel(
    project: Path, environment: dict[str, str], sockets: Path, kernels: Kernels
) -> type[AsyncKernelManager]:
    """A kernel on this very interpreter, whatever kernels the user has registered with Jupyter."""
    command = [sys.executable, "-P", "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    spec = KernelSpec(argv=[*command, "--InteractiveShellApp.ignore_cwd=True"], language="python")

    class OwnKernel(AsyncKernelManager):
        @property
        def kernel_spec(self) -> KernelSpec:
            return spec

        async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
            # Local sockets open no port, but Windows lacks them and their paths must be short.
            if os.name == "posix" and len(str(sockets)) < 90:
                self.transport, self.ip = "ipc", str(sockets / "kernel")
            options |= {"cwd": str(project), "env": environment}
            await super().start_kernel(**options)
            kernels.managers.append(self)
            if kernels.stopped:
                kernels.stop()

    return OwnKernel


def _failed_cell(plan: ChapterPlan, error: PapermillExecutionError) -> str:
    code = error.source.strip().splitlines()
    cause = f"{error.ename}: {error.evalue}".strip().splitlines()
    return "\n".join(
        [
            f"Chapter {plan.name} failed in cell [{error.exec_count}] of {plan.notebook.name}:",
            *(f"    {line}" for line in code[:3]),
            *["    ..."] * (len(code) > 3),
            *(line[:300] for line in cause[:4]),
        ]
    )
