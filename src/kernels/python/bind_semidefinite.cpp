#include <cstring>

#include "python/arrays.h"
#include "semidefinite/descent.h"

namespace crosscut::python {
namespace {

constexpr int kColumns = 1 + Clique::kMostLiterals;
constexpr int kMostNodes = 4096;  // with cliques
static_assert(sizeof(Clique) == kColumns * sizeof(std::int16_t));
using CliqueRows = Matrix<std::int16_t>;

Vector<Clique> to_cliques(const CliqueRows& rows, int nodes) {
  require(rows.shape(1) == kColumns && rows.shape(0) <= kMaxCount, "bad shape of the cliques");
  Vector<Clique> cliques(rows.shape(0));
  if (!cliques.empty()) std::memcpy(static_cast<void*>(cliques.data()), rows.data(), rows.nbytes());
  for (const Clique& clique : cliques) {
    require(clique.size % 2 == 1 && clique.size <= Clique::kMostLiterals, "bad size of a clique");
    for (int literal : clique.literals)
      require(0 <= literal && literal < 2 * nodes, "an index is out of range");
  }
  return cliques;
}

PricedCliques to_priced(const CliqueRows& rows, const Array<float>& prices, int nodes) {
  Vector<Clique> cliques = to_cliques(rows, nodes);
  const auto own = view(prices, length(cliques));
  return {std::move(cliques), {own.begin(), own.end()}};
}

nb::object to_python(PricedCliques priced) {
  Vector<std::int16_t> rows(priced.cliques.size() * kColumns);
  if (!rows.empty()) std::memcpy(rows.data(), priced.cliques.data(), rows.size() * sizeof(rows[0]));
  return nb::make_tuple(to_numpy(std::move(rows), kColumns), to_numpy(std::move(priced.prices)));
}

nb::object rename(CliqueRows rows, Array<float> prices, Array<int> image) {
  const Vector<int> literals = indices(image, 2 * kMostNodes);
  const PricedCliques old = to_priced(rows, prices, length(literals));
  return to_python(without_gil([&] { return rename_cliques(old, literals); }));
}

nb::object matrix(int nodes, CliqueRows rows, Array<double> prices) {
  require(0 < nodes && nodes <= kMostNodes, "bad number of nodes");
  const Vector<Clique> cliques = to_cliques(rows, nodes);
  const auto own = view(prices, length(cliques));
  return to_numpy(without_gil([&] { return clique_matrix(nodes, cliques, own); }), nodes);
}

nb::object renew(Matrix<float> gram, CliqueRows rows, Array<float> prices, int most, int trials,
                 int largest, float least_violation, std::uint64_t seed) {
  require(gram.shape(0) == gram.shape(1) && gram.shape(0) <= kMostNodes, "bad shape of the matrix");
  require(most >= 0 && largest <= Clique::kMostLiterals, "bad limits of the separation");
  const int nodes = static_cast<int>(gram.shape(0));
  const PricedCliques old = to_priced(rows, prices, nodes);
  return to_python(without_gil([&] {
    return renew_cliques(nodes, {gram.data(), gram.size()}, old,
                         {most, trials, largest, least_violation}, seed);
  }));
}

nb::object lower(Array<int> start, Array<int> columns, Array<float> values, CliqueRows rows,
                 Array<float> prices, Matrix<float> vectors, int rounds, int steps, float penalty,
                 const Clock& clock) {
  require(0 < vectors.size() && vectors.size() <= kMaxCount, "bad number of vectors");
  const int nodes = static_cast<int>(vectors.shape(0)), rank = static_cast<int>(vectors.shape(1));
  require(rank == kLowRank || rank == kHighRank, "the rank is neither 32 nor 48");
  require(rounds > 0 && steps > 0 && penalty > 0, "bad settings of the descent");
  const Vector<int> heads = indices(columns, nodes), first = indices(start, length(heads) + 1);
  require(length(first) == nodes + 1 && std::ranges::is_sorted(first), "bad starts of the rows");
  const SparseMatrix weights{first, heads, view(values, length(heads))};
  PricedCliques priced = to_priced(rows, prices, nodes);
  Vector<float> moved(vectors.data(), vectors.data() + vectors.size());
  auto diagonal =
      without_gil([&] { return descend(weights, priced, moved, {rounds, steps, penalty}, clock); });
  return nb::make_tuple(to_numpy(std::move(moved), rank), to_numpy(std::move(priced.prices)),
                        to_numpy(std::move(diagonal)));
}

}  // namespace

void bind_semidefinite(nb::module_& module) {
  module.def("rename_cliques", rename);
  module.def("clique_matrix", matrix);
  module.def("renew_cliques", renew);
  module.def("descend", lower);
}

}  // namespace crosscut::python
