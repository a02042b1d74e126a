// crosscut._kernels. The functions are described in src/crosscut/_kernels.pyi.
#include "python/arrays.h"

namespace crosscut::python {
void bind_graph(nb::module_& module);
void bind_planar(nb::module_& module);
void bind_drawing(nb::module_& module);
void bind_search(nb::module_& module);
void bind_presolve(nb::module_& module);
void bind_tables(nb::module_& module);
void bind_rows(nb::module_& module);
void bind_exhaustive(nb::module_& module);
void bind_semidefinite(nb::module_& module);
void bind_elimination(nb::module_& module);
void bind_counting(nb::module_& module);
}  // namespace crosscut::python

NB_MODULE(_kernels, module) {
  using namespace crosscut::python;
  bind_graph(module);
  bind_planar(module);
  bind_drawing(module);
  bind_search(module);
  bind_presolve(module);
  bind_tables(module);
  bind_rows(module);
  bind_exhaustive(module);
  bind_semidefinite(module);
  bind_elimination(module);
  bind_counting(module);
}
