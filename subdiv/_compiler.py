"""Shortcuts through numba's compiler, which shorten the first call and change no result."""

import gc
from typing import Any

from llvmlite import binding
from numba import types
from numba.core import codegen, compiler
from numba.core.registry import CPUDispatcher

_Dispatcher: Any = CPUDispatcher  # numba's annotations do not cover what is overridden here.


class Kernel(_Dispatcher):
    def compile(self, signature: Any) -> Any:
        """numba makes millions of objects, and collecting garbage among them takes an eighth of its time."""
        collecting = gc.isenabled()
        gc.disable()
        try:
            return super().compile(signature)
        finally:
            if collecting:
                gc.enable()


class Helper(_Dispatcher):
    def __call__(self, *args: Any) -> Any:
        return self.py_func(*args)

    def get_call_template(self, args: Any, keywords: Any) -> Any:
        """A constant argument would otherwise get a compilation of its own."""
        return super().get_call_template(tuple(map(types.unliteral, args)), keywords)


class _Unbuilt(codegen.JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        """Set the code aside for linking, and leave nothing to optimise or assemble."""
        try:
            passes, builder = binding.create_new_module_pass_manager(), self._codegen._pass_builder()
            passes.add_global_dead_code_eliminate_pass()
            module = self._final_module
        except AttributeError:  # These are internal.
            return super()._optimize_final_module()
        for function in module.functions:
            if not function.is_declaration and function.linkage.name == "external":
                function.linkage = "linkonce_odr"  # Which lets it go where nothing calls it.
        self._shared_module = module.clone()
        passes.run(module, builder)


class LinkOnly(compiler.Compiler):
    """The pipeline for code that runs only as part of a kernel, and is optimised there."""

    def define_pipelines(self) -> Any:
        self.state.library = _Unbuilt(self.state.targetctx.codegen(), self.state.func_id.func_qualname)
        return super().define_pipelines()
