// The left-right planarity test of de Fraysseix and Rosenstiehl, in Brandes's formulation.
// Linear time and no recursion.
#pragma once

#include <optional>

#include "planarity/embedding.h"

namespace crosscut {

bool is_planar(const Graph& graph);

// A planar rotation system, if there is one.
std::optional<Rotation> embed(const Graph& graph);

}  // namespace crosscut
