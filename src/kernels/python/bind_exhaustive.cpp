#include "exhaustive/assignments.h"
#include "exhaustive/independent_sets.h"
#include "python/arrays.h"

namespace crosscut::python {
namespace {

template <class T>
std::span<const T> square(const Matrix<T>& matrix, std::size_t size) {
  require(matrix.shape(0) == size && matrix.shape(1) == size, "a matrix has the wrong shape");
  return {matrix.data(), matrix.size()};
}

Weight to_limit(Weight most) { return std::clamp(most, -2 * kMaxTotalWeight, 2 * kMaxTotalWeight); }

nb::tuple to_python(Stretch stretch) {
  const nb::object found = stretch.found ? to_numpy(std::move(*stretch.found)) : nb::none();
  return nb::make_tuple(stretch.is_over, found, stretch.work);
}

void construct_sets(IndependentSets* self, Array<Weight> weights, Matrix<bool> matrix) {
  const auto weight = to_weights(weights, length(weights));
  const auto conflicts = square(matrix, weight.size());
  require(std::ranges::all_of(weight, [](Weight w) { return w > 0; }), "a weight is not positive");
  new (self) IndependentSets(weight, conflicts);
}

void construct_assignments(Assignments* self, Matrix<Weight> singles, Matrix<Weight> pairs) {
  const std::size_t size = singles.shape(0);
  require(1 <= size && size <= kMostItems, "bad number of items");
  const auto single = square(singles, size), pair = square(pairs, size * size);
  // Then no total is above 2^53, which leaves room for the Hungarian method's sums.
  const auto fits = [](Weight cost) { return 0 <= cost && cost < Weight{1} << 43; };
  require(std::ranges::all_of(single, fits) && std::ranges::all_of(pair, fits), "a bad cost");
  for (std::size_t a = 0; a < size * size; ++a)
    for (std::size_t b = 0; b < a; ++b) require(pairs(a, b) == pairs(b, a), "it is not symmetric");
  new (self) Assignments(static_cast<int>(size), single, pair);
}

}  // namespace

void bind_exhaustive(nb::module_& module) {
  nb::class_<IndependentSets>(module, "IndependentSets")
      .def("__init__", construct_sets)
      .def("bound", [](IndependentSets& self, Weight, const Clock&) { return self.bound(); })
      .def("resume", [](IndependentSets& self, Weight most, std::int64_t work, const Clock&) {
        return to_python(without_gil([&] { return self.resume(to_limit(most), work); }));
      });
  nb::class_<Assignments>(module, "Assignments")
      .def("__init__", construct_assignments)
      .def("bound",
           [](Assignments& self, Weight most, const Clock& clock) {
             return without_gil([&] { return self.bound(to_limit(most), clock); });
           })
      .def("resume", [](Assignments& self, Weight most, std::int64_t work, const Clock& clock) {
        return to_python(without_gil([&] { return self.resume(to_limit(most), work, clock); }));
      });
}

}  // namespace crosscut::python
