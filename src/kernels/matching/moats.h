// The state of the T-join solver: a dual solution, and a matching along its tight edges.
//
// The dual packs moats around a laminar family of blossoms: sets with an odd number of terminals.
// An edge's load is the width of the moats that it crosses, and never exceeds its weight. A
// vertex's radius is the width of all moats around it. There are two kinds of blossom:
//
//   hub    a centre vertex and any number of blossoms, each linked to it by a tight edge. A lone
//          terminal is a hub, and so is a blossom that has grown over a non-terminal.
//   cycle  an odd number of blossoms, each linked to the next by a tight edge.
//
// Wherever a join enters a blossom, the links extend it inside so that it crosses each inner moat
// once. An outermost blossom is a region, and so is a bare non-terminal.
#pragma once

#include <limits>

#include "graph/graph.h"

namespace crosscut {

class Moats {
 public:
  static constexpr Weight kBlocked = std::numeric_limits<Weight>::max();
  // This vertex is in no blossom and takes any parity, so many regions can be matched to it.
  static constexpr int kBoundary = 0;

  struct Arc {
    int head, twin;
    Weight weight;  // twice the edge's, which keeps all widths integral
  };
  struct Vertex {
    Weight offset = 0;  // its radius minus its region's
    int region;
    int next = kNone;  // a blossom's vertices are consecutive in this list
  };
  // A region is named after its first vertex. It keeps the name of its largest child, so only
  // the smaller children are visited when a blossom is made or taken apart.
  struct Region {
    Weight radius = 0;  // that of its first vertex, at time zero
    int blossom = kNone;
    int match = kNone;   // arcs, leaving the region
    int parent = kNone;  // toward the root, if it is an inner region of the tree
    Sign slope = 0;      // outer regions grow with time, inner regions shrink
    bool marked = false;
  };
  // Hub v is blossom v. Cycles are numbered after the vertices.
  struct Blossom {
    Weight floor = 0;  // the radius of `first` at which the moat has no width
    int parent = kNone, child = kNone, sibling = kNone;
    int link = kNone;  // to the parent's centre, or to the next sibling
    int first = kNone, last = kNone, size = 0;
  };
  struct Child {
    int region, link;
  };

  explicit Moats(const Graph& graph);

  int tail(int arc) const { return arcs[arcs[arc].twin].head; }
  int twin(int arc) const { return arcs[arc].twin; }
  int region_of(int v) const { return vertices[v].region; }
  int region_at(int arc) const { return region_of(arcs[arc].head); }
  bool is_hub(int blossom) const { return blossom < length(vertices); }
  bool is_bare(int r) const { return regions[r].blossom == kNone; }
  bool is_exposed(int r) const {
    return region_of(r) == r && !is_bare(r) && regions[r].match == kNone;
  }
  int size(int r) const { return is_bare(r) ? 1 : blossoms[regions[r].blossom].size; }

  Weight region_radius(int r) const { return regions[r].radius + regions[r].slope * now; }
  Weight radius(int v) const { return vertices[v].offset + region_radius(region_of(v)); }
  Weight outer_width(int r) const { return region_radius(r) - blossoms[regions[r].blossom].floor; }
  Weight width(int blossom) const;
  Weight load(int arc) const;
  Vector<Weight> slack() const;  // each edge's weight less its load

  void set_slope(int r, Sign slope) {
    regions[r].radius += (regions[r].slope - slope) * now;
    regions[r].slope = slope;
  }

  void match(int arc) {
    regions[region_of(tail(arc))].match = arc;
    if (arcs[arc].head != kBoundary) regions[region_at(arc)].match = twin(arc);
  }

  // Each returns the new region: exposed, at rest, and with a moat of no width.
  int make_hub(int centre, std::span<const Child> children);
  int make_cycle(std::span<const Child> children);

  // Takes apart region r's blossom, whose moat has no width. The children are exposed and at
  // rest; a hub's centre is bare.
  void split(int r, Vector<Child>& children);

  // Matches what is left of a split hub, one child having been taken out.
  void pair_spokes(int centre, std::span<const Child> rest);
  // Matches `count` children of a split cycle in pairs, from position `from` on.
  void pair_along(std::span<const Child> cycle, int from, int count);

  template <class Visit>
  void for_each_vertex(int first, int count, Visit visit) const {
    for (int v = first; count-- > 0; v = vertices[v].next) visit(v);
  }

  Vector<int> start;  // the arcs of vertex v are start[v] .. start[v + 1]
  Vector<Arc> arcs;
  Vector<int> arc_of_edge, edge_of_arc;
  Vector<Vertex> vertices;
  Vector<Region> regions;
  Vector<Blossom> blossoms;
  // For each blossom, the arc by which the join left it when last traced; none if it is newer.
  Vector<int> exits;
  Weight now = 0;  // zero unless a tree is growing

 private:
  int merge(int id, std::span<const Child> children);

  Vector<int> unused_cycles_;
};

}  // namespace crosscut
