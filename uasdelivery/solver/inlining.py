"""Compile a function only as a part of the kernels that call it.

numba optimises every function with all that it calls, and makes machine code for it. For a
function that is always inlined, that work is thrown away.
"""

from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class StepCompiler(Compiler):
    """numba's own pipeline, which ends in LLVM's intermediate code."""

    def define_pipelines(self) -> Any:
        self.state.library = _Library(self.state.targetctx.codegen(), self.state.func_id.func_name)
        return super().define_pipelines()


class _Library(JITCodeLibrary):
    """If numba stops calling either method, compiling gets slower but stays right."""

    def _optimize_final_module(self) -> None:
        """Leave optimising to the kernel."""

    def _finalize_specific(self) -> None:
        """Make machine code for none of the functions."""
        linkages = [(function, function.linkage) for function in self.get_defined_functions()]
        for function, _ in linkages:
            function.linkage = "available_externally"
        super()._finalize_specific()
        for function, linkage in linkages:
            function.linkage = linkage
