"""Compiles the scanner of numbers where there is a C compiler. Without it, dryout reads long logs more slowly."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from setuptools import Distribution, Extension

_MODULE, _SOURCE = "dryout.formats._scanner", "pipeline/dryout/formats/_scanner.c"


class CompileScanner(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._scratch = TemporaryDirectory()
        extension = Extension(_MODULE, [_SOURCE], optional=True, py_limited_api=True)
        build = Distribution({"ext_modules": [extension]}).get_command_obj("build_ext")
        build.build_temp, build.force = self._scratch.name, True
        build.build_lib = "pipeline" if version == "editable" else self._scratch.name
        build.ensure_finalized()
        build.run()
        compiled = build.get_ext_fullpath(_MODULE)
        if version != "editable" and Path(compiled).exists():
            build_data["force_include"][compiled] = build.get_ext_filename(_MODULE)
            build_data.update(pure_python=False, infer_tag=True)

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._scratch.cleanup()
