"""Optimising each kernel once, as a whole.

Numba optimises every function three times and turns it into machine code, and then does so again
inside each of its callers. Helpers are never called from Python, so here they are only linked.
"""

from types import SimpleNamespace
from typing import Any

from llvmlite import binding
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _HelperLibrary(JITCodeLibrary):
    @property
    def codegen(self) -> Any:
        if self._finalized:  # There is no machine code to give a Python environment to.
            return SimpleNamespace(set_env=lambda *_: None)
        return self._codegen

    def get_pointer_to_function(self, _name: str) -> int:
        self._ensure_finalized()
        return 0

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _OutlinedLibrary(_HelperLibrary):
    def _optimize_functions(self, module: Any) -> None:
        super()._optimize_functions(module)
        for function in module.functions:
            if not function.is_declaration:
                function.add_function_attribute("noinline")


class _KernelLibrary(JITCodeLibrary):
    _optimize_functions = _HelperLibrary._optimize_functions

    def _optimize_final_module(self) -> None:
        options = binding.create_pipeline_tuning_options(speed_level=3)
        options.loop_vectorization = True
        builder = binding.create_pass_builder(self._codegen._tm, options)
        builder.getModulePassManager().run(self._final_module, builder)


class HelperCompiler(Compiler):
    """For functions that only kernels call."""

    library_class: Any = _HelperLibrary

    def __init__(self, typing: Any, target: Any, _library: Any, *others: Any) -> None:
        library = self.library_class(target.codegen(), "kernel")
        library.enable_object_caching()
        super().__init__(typing, target, library, *others)


class OutlinedCompiler(HelperCompiler):
    """For helpers that must not become part of their callers."""

    library_class = _OutlinedLibrary


class KernelCompiler(HelperCompiler):
    """For functions that Python calls."""

    library_class = _KernelLibrary
