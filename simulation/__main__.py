"""Rewrite ``data/simulated``: every module's ``example()``, or those of the modules named."""

import pkgutil
import sys
from importlib import import_module
from pathlib import Path

FOLDER = Path(__file__).parents[1] / "data" / "simulated"

for name in sys.argv[1:] or [module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)])]:
    if name != "__main__" and hasattr(module := import_module(f"simulation.{name}"), "example"):
        for file, content in module.example().items():
            text = content if isinstance(content, str) else content.to_csv(index=False, lineterminator="\n")
            (FOLDER / file).write_text(text, encoding="utf-8")
            print(file)
