#include "matching/moats.h"

#include <algorithm>

namespace crosscut {

Moats::Moats(const Graph& graph)
    : start(graph.nodes + 1),
      arc_of_edge(graph.edges()),
      vertices(graph.nodes),
      regions(graph.nodes) {
  const DartBuckets out(graph);
  ByDart<int> arc_of_dart(graph.darts());
  for (int a = 0; a < graph.darts(); ++a) arc_of_dart[out.items()[a]] = a;
  arcs.reserve(graph.darts());
  edge_of_arc.reserve(graph.darts());
  for (Dart dart : out.items()) {
    arcs.push_back({graph.head(dart), arc_of_dart[dart.twin()], 0});
    edge_of_arc.push_back(dart.edge());
  }
  for (int e = 0; e < graph.edges(); ++e) arc_of_edge[e] = arc_of_dart[Dart::of(e)];
  for (int v = 0; v <= graph.nodes; ++v) start[v] = out.start(v);
  for (int v = 0; v < graph.nodes; ++v) vertices[v].region = v;
  blossoms.reserve(graph.nodes + graph.nodes / 2);  // a cycle has three children or more
  blossoms.resize(graph.nodes);
  exits.resize(graph.nodes, kNone);
}

Weight Moats::width(int blossom) const {
  const Blossom& own = blossoms[blossom];
  if (own.parent == kNone) return outer_width(own.first);
  const Blossom& up = blossoms[own.parent];
  return up.floor + vertices[own.first].offset - vertices[up.first].offset - own.floor;
}

Weight Moats::load(int arc) const {
  const int u = tail(arc), v = arcs[arc].head;
  if (region_of(u) != region_of(v)) return radius(u) + radius(v);
  int a = u, b = v;
  while (a != b) {
    int& smaller = blossoms[a].size < blossoms[b].size ? a : b;
    smaller = blossoms[smaller].parent;
  }
  const Weight shared = radius(blossoms[a].first) - blossoms[a].floor;
  return radius(u) + radius(v) - 2 * shared;
}

// Blossoms can nest as deep as they are large, so `load` on each edge could take quadratic time.
// A depth-first walk finds the smallest blossom around an edge on its path instead.
Vector<Weight> Moats::slack() const {
  struct Ancestor {
    int entered;
    Weight shared;  // the width of its moat and all outer ones
  };
  Vector<Weight> slack(arc_of_edge.size());
  Vector<int> entered(vertices.size(), kNone);
  Vector<Ancestor> path{{0, 0}};  // from the whole graph down
  int time = 0;
  const auto visit = [&](int v) {
    entered[v] = time;
    for (int a = start[v]; a < start[v + 1]; ++a) {
      const auto [head, twin, weight] = arcs[a];
      if (entered[head] == kNone) continue;
      // The last ancestor entered before the head. Branches here would take half of the time.
      const Ancestor* both = path.data();
      for (auto count = path.size(); count > 1; count -= count / 2)
        both += (both[count / 2].entered <= entered[head]) * (count / 2);
      slack[edge_of_arc[a]] = weight - (radius(v) + radius(head) - 2 * both->shared);
    }
  };
  for (int r = 0; r < length(regions); ++r) {
    if (region_of(r) != r) continue;
    ++time;
    if (is_bare(r)) visit(r);
    for (int b = regions[r].blossom; b != kNone;) {
      path.push_back({++time, radius(blossoms[b].first) - blossoms[b].floor});
      if (is_hub(b)) visit(b);
      int next = blossoms[b].child;
      for (; next == kNone && path.size() > 1; b = blossoms[b].parent) {
        path.pop_back();
        if (path.size() > 1) next = blossoms[b].sibling;
      }
      b = next;
    }
  }
  return slack;
}

int Moats::make_hub(int centre, std::span<const Child> children) { return merge(centre, children); }

int Moats::make_cycle(std::span<const Child> children) {
  if (unused_cycles_.empty()) {
    unused_cycles_.push_back(length(blossoms));
    blossoms.emplace_back();
    exits.push_back(kNone);
  }
  const int id = unused_cycles_.back();
  unused_cycles_.pop_back();
  return merge(id, children);
}

int Moats::merge(int id, std::span<const Child> children) {
  Blossom whole{.first = id, .last = id, .size = children.empty()};
  for (const Child& child : children) {
    const Blossom& part = blossoms[regions[child.region].blossom];
    if (part.size > whole.size) whole = {.first = part.first, .last = part.last, .size = part.size};
  }
  whole.floor = region_radius(whole.first);
  const auto absorb = [&](int first, int last, int count) {
    const Weight shift = region_radius(first) - whole.floor;
    for_each_vertex(first, count, [&](int v) {
      vertices[v].offset += shift;
      vertices[v].region = whole.first;
    });
    regions[first] = {};
    vertices[whole.last].next = first;
    whole.last = last;
    whole.size += count;
  };
  int* slot = &whole.child;
  for (const Child& child : children) {
    Blossom& part = blossoms[*slot = regions[child.region].blossom];
    part.parent = id;
    part.link = child.link;
    slot = &part.sibling;
    if (part.first != whole.first) absorb(part.first, part.last, part.size);
  }
  *slot = kNone;
  if (is_hub(id) && !children.empty()) absorb(id, id, 1);
  blossoms[id] = whole;
  regions[whole.first] = {.radius = whole.floor, .blossom = id};
  return whole.first;
}

void Moats::split(int r, Vector<Child>& children) {
  const int id = regions[r].blossom;
  const Weight floor = blossoms[id].floor;
  children.clear();
  for (int b = blossoms[id].child; b != kNone; b = blossoms[b].sibling) {
    Blossom& part = blossoms[b];
    part.parent = kNone;
    const Weight shift = vertices[part.first].offset;
    if (part.first != r) {
      for_each_vertex(part.first, part.size, [&](int v) {
        vertices[v].offset -= shift;
        vertices[v].region = part.first;
      });
    }
    regions[part.first] = {.radius = floor + shift, .blossom = b};
    children.push_back({part.first, part.link});
  }
  blossoms[id] = {};
  exits[id] = kNone;
  if (is_hub(id)) {
    vertices[id] = {.region = id};
    regions[id] = {};
  } else {
    unused_cycles_.push_back(id);
  }
}

void Moats::pair_spokes(int centre, std::span<const Child> rest) {
  if (rest.empty()) return;
  make_hub(centre, rest.subspan(1));
  match(rest.front().link);
}

void Moats::pair_along(std::span<const Child> cycle, int from, int count) {
  for (int i = from; i < from + count; i += 2) match(cycle[i % cycle.size()].link);
}

}  // namespace crosscut
