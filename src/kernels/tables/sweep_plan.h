// What each step of a sweep reads. Step v gives node v its spin.
#pragma once

#include "tables/tables.h"

namespace crosscut {

struct SweepPlan {
  // Over the `chosen` bags. With no `weight`, the cost is the sum of their tables.
  SweepPlan(const Tables& tables, std::span<const bool> chosen, std::span<const Weight> weight);

  struct Bond {
    int slot;
    Weight weight;
  };
  // The messages that a separator's bags in the sweep got from those outside.
  struct Border {
    Vector<int> slots;
    Vector<Weight> cost;  // by pattern
  };
  struct Place {
    int bag, place;
  };
  // Flipping this key node adds at most `risk` to the later costs. It may not be flipped to a bit
  // (against the hub's) that is in a later conflict.
  struct Flip {
    int slot;
    Weight risk;
    bool barred[2];
  };
  struct Step {
    Vector<Bond> bonds;  // to earlier nodes
    Vector<Border> borders;
    Vector<Place> places;   // in bags that have an earlier node
    Vector<int> leave_key;  // the slots on which no later cost depends
    Vector<Flip> flips;     // next to those, where a flip is likeliest to have become better
  };

  Vector<int> nodes;   // those in a chosen bag, but for the hub
  Vector<Step> steps;  // by node
  // A node's bit in a state, until its last bag is complete. The hub's is bit 0.
  Vector<int> slot;
  int slots = 1;
  Weight least = 0;  // the sum of the bags' minima
};

}  // namespace crosscut
