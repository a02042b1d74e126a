// What each step of a sum by elimination multiplies.
#pragma once

#include "graph/graph.h"

namespace crosscut::counting {

// A set bit is a spin of -1. The node has the bit `width`, and its scope the lower ones, in turn.
using Row = std::uint64_t;

struct Bucket {
  struct Link {
    int edge;
    Row bit;  // of its other end; 0 for the pinned node
  };
  struct Child {
    int bucket;
    Row mask;  // the bits that its table depends on
  };
  int node = 0, width = 0;
  Vector<Link> links;
  Vector<Child> children;
};

// The order has all nodes but one, which is pinned at +1. The graph has no loop.
Vector<Bucket> buckets_along(const Graph& graph, std::span<const int> order);

// The bits of `row` that the mask has, moved together. The loop is over the gaps, which are few.
inline Row extract(Row row, Row mask) {
  row &= mask;
  while (const Row above = mask & (mask + 1)) {
    const Row below = mask ^ above;
    const int gap = __builtin_ctzll(above) - __builtin_ctzll(~mask);
    row = (row & below) | (row & above) >> gap;
    mask = below | above >> gap;
  }
  return row;
}

}  // namespace crosscut::counting
