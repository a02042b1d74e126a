// Chooses messages: coordinate ascent on the bound, smoothed by a temperature.
//
// A row's *mass* is exp(-slack / temperature). An update gives all bags of a separator the same
// masses on its patterns. With the minimum in place of that sum the ascent would stall.
#pragma once

#include "tables/tables.h"

namespace crosscut {

// Updates each separator so many times, and then the tables. Returns the entries of a round.
std::int64_t diffuse(Tables& tables, double temperature, int rounds, const Clock& clock);

}  // namespace crosscut
