// The crossings of a straight-line drawing, by exact predicates on integer points.
#pragma once

#include <array>

#include "graph/clock.h"
#include "graph/graph.h"

namespace crosscut {

using Point = std::array<std::int64_t, 2>;
constexpr std::int64_t kMaxCoordinate = std::int64_t{1} << 61;  // exclusive; cross products fit

struct StraightCrossings {
  enum class Outcome {
    kFound,
    kDegenerate,  // an edge touches another without crossing it, or three meet in a point
    kGaveUp,      // too many crossings, or out of time
  };
  Outcome outcome;
  Vector<int> start, crossings;  // edge e meets crossings[start[e] .. start[e + 1]] in order
};

StraightCrossings straight_crossings(const Graph& graph, std::span<const Point> points, int most,
                                     const Clock& clock);

}  // namespace crosscut
