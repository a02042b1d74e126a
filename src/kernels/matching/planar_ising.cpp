#include "matching/planar_ising.h"

#include <algorithm>
#include <cstdlib>

#include "graph/spin_classes.h"

namespace crosscut {
namespace {

// A face with more edges becomes a path of dual vertices joined at weight zero. Whole, it would be
// scanned by every tree that touches it, in quadratic time.
constexpr int kMaxDualDegree = 16;

}  // namespace

DualGraph::DualGraph(const Graph& primal, const Rotation& rotation, bool is_plane)
    : graph{1, {}}, edge_of(primal.edges(), kNone), face_of(primal.darts()) {
  check_rotation(primal, rotation);
  const Faces faces(rotation);
  require(!is_plane || genus(primal, faces) == 0, "the rotation is not planar");

  // The largest face of each component is the outer one, and they all share the boundary vertex.
  SpinClasses components(primal.nodes);
  for (int e = 0; e < primal.edges(); ++e) {
    const auto [u, v] = primal.ends_of(e);
    components.join(u, v);
  }
  Vector<int> outer(primal.nodes, kNone);
  for (int f = 0; f < faces.count(); ++f) {
    int& best = outer[components.find(primal.tail(faces.first[f])).root];
    if (best == kNone || faces.size[f] > faces.size[best]) best = f;
  }
  Vector<char> is_outer(faces.count());
  for (int f : outer)
    if (f != kNone) is_outer[f] = true;

  graph.ends.reserve(primal.darts());
  for (int f = 0; f < faces.count(); ++f) {
    checkpoint(f);
    const int first = is_outer[f] ? Moats::kBoundary : graph.nodes++;
    int vertex = first, degree = 0;
    Dart d = faces.first[f];
    for (int left = faces.size[f]; left-- > 0; d = rotation[d.twin()]) {
      face_of[d] = first;
      if (faces.of_dart[d.twin()] == f) continue;
      if (first != Moats::kBoundary && ++degree > kMaxDualDegree) {
        graph.add_edge(vertex, graph.nodes);
        vertex = graph.nodes++;
        degree = 1;
      }
      if (int& edge = edge_of[d.edge()]; edge == kNone) {
        edge = graph.add_edge(vertex, kNone);
      } else {
        graph.ends[Dart::of(edge).twin().number()] = vertex;
      }
    }
  }
}

PlanarIsing::PlanarIsing(const Graph& graph, const Rotation& rotation, bool is_plane)
    : dual_(graph, rotation, is_plane),
      join_(dual_.graph),
      weight_(graph.edges()),
      fixed_(graph.edges()),
      wanted_(graph.edges(), 1) {
  dual_.graph.ends = Vector<int>();
}

void PlanarIsing::set(int edge, Weight weight, Sign fixed) {
  const Weight room = kMaxTotalWeight - total_ + std::abs(weight_[edge]);
  require(-room <= weight && weight <= room, "the weights' magnitudes sum to more than 2^60");
  load(edge, weight, fixed);
}

void PlanarIsing::set_all(std::span<const Weight> weights, std::span<const Sign> fixed) {
  for (int e = 0; e < edges(); ++e)
    if (weights[e] != weight_[e] || fixed[e] != fixed_[e]) load(e, weights[e], fixed[e]);
}

void PlanarIsing::load(int edge, Weight weight, Sign fixed) {
  fixed = static_cast<Sign>((fixed > 0) - (fixed < 0));
  total_ += std::abs(weight) - std::abs(weight_[edge]);
  weight_[edge] = weight;
  fixed_[edge] = fixed;
  const Sign wanted = fixed ? fixed : weight == 0 ? wanted_[edge] : weight > 0 ? -1 : 1;
  const bool turned = std::exchange(wanted_[edge], wanted) != wanted;
  const int dual_edge = dual_.edge_of[edge];
  if (dual_edge == kNone) return;
  // A face is a terminal when an odd number of its edges want to be cut.
  if (turned) join_.toggle_terminals(dual_edge);
  join_.set_weight(dual_edge, fixed ? TJoin::kBlocked : std::abs(weight));
}

Status PlanarIsing::solve(const Clock& clock) { return join_.solve(clock); }

Weight PlanarIsing::bound() const {
  Weight bound = 0;
  for (int e = 0; e < edges(); ++e) bound += weight_[e] * wanted_[e];
  // Only an infeasible problem can pack more than its weight, and then any bound holds.
  for (Weight width : moats().width) bound = std::min(bound + width, total_);
  return bound;
}

void PlanarIsing::reduced_costs(std::span<Weight> reduced) const {
  const Vector<Weight> slack = join_.slack();
  for (int e = 0; e < edges(); ++e) {
    const int d = dual_.edge_of[e];
    reduced[e] = fixed_[e] ? 0 : -wanted_[e] * (d == kNone ? 2 * std::abs(weight_[e]) : slack[d]);
  }
}

Vector<Sign> PlanarIsing::states() const {
  Vector<Sign> states = wanted_;
  const Vector<char>& join = join_.join();
  for (int e = 0; e < edges(); ++e)
    if (const int d = dual_.edge_of[e]; d != kNone) states[e] *= static_cast<Sign>(1 - 2 * join[d]);
  return states;
}

}  // namespace crosscut
