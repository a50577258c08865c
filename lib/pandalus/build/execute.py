"""Run one chapter's notebook through papermill."""

import os
import sys
import tempfile
from pathlib import Path
from typing import Any

import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import DeadKernelError
from papermill.exceptions import PapermillExecutionError

from pandalus.build.report_file import ChapterPlan
from pandalus.errors import BuildError, InputError
from pandalus.records.source import BUILD_FOLDER


def executed_path(plan: ChapterPlan, folder: Path) -> Path:
    """Where a build keeps the chapter's executed notebook."""
    return folder / "notebooks" / plan.notebook.name


def run_chapter(plan: ChapterPlan, project: Path, folder: Path, *, progress: bool = False) -> None:
    """Run the notebook in the ``project`` folder, writing its tables, figures and itself into ``folder``."""
    output = executed_path(plan, folder)
    output.parent.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as sockets:
        try:
            papermill.execute_notebook(
                _literal(plan.notebook),
                _literal(output),
                parameters=plan.given,
                kernel_name="python3",
                language="python",
                kernel_manager_class=_own_kernel(project, folder, Path(sockets)),
                request_save_on_cell_execute=False,
                progress_bar=progress and {"desc": f"  {plan.name}", "leave": False},
            )
        except PapermillExecutionError as error:
            if error.ename == InputError.__name__:
                raise InputError(f"{plan.name}: {line}" for line in error.evalue.splitlines()) from None
            raise BuildError(_failed_cell(plan, error)) from None
        except DeadKernelError:
            raise BuildError(f"{plan.name}: Python stopped without a word. Did it run out of memory?") from None
    notebook = nbformat.read(output, as_version=4)
    notebook.metadata.pop("papermill", None)  # it holds this machine's paths
    nbformat.write(notebook, output)


def _literal(path: Path) -> str:
    """Papermill fills in whatever stands between braces in a path."""
    return str(path).replace("{", "{{").replace("}", "}}")


def _own_kernel(project: Path, folder: Path, sockets: Path) -> type[AsyncKernelManager]:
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
            options |= {"cwd": str(project), "env": os.environ | {BUILD_FOLDER: str(folder)}}
            await super().start_kernel(**options)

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
