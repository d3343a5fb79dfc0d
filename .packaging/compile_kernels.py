"""A build hook that compiles the kernels at installation, so that the first run is as quick as the rest.

Numba passes over a cache from another processor or version, and then compiles at first use.
"""

import compileall
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from shutil import copytree, ignore_patterns
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class CompileKernels(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        root = Path(self.root)
        if version == "editable":
            self._compile_in(root)
            for package in self.build_config.packages:
                compileall.compile_dir(root / package, quiet=2)
            return
        # In a copy, so that no stale cache of the source tree is shipped.
        self._folder = tempfile.TemporaryDirectory()
        copy = Path(self._folder.name)
        copytree(root / "algorithms", copy / "algorithms", ignore=ignore_patterns("__pycache__"))
        self._compile_in(copy)
        build_data["force_include"] |= {str(file): file.relative_to(copy).as_posix() for file in copy.rglob("*.nb[ic]")}

    def _compile_in(self, folder: Path) -> None:
        environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
        if subprocess.run([sys.executable, "-m", "algorithms.kernels"], cwd=folder, env=environment).returncode:
            self.app.display_warning("The kernels could not be compiled now, so the first run will do it.")
