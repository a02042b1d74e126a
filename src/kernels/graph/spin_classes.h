// Union-find over spins that are tied to each other, equal or opposite.
#pragma once

#include <utility>

#include "graph/graph.h"

namespace crosscut {

class SpinClasses {
 public:
  struct Member {
    int root;
    Sign sign;  // the node's spin times its root's
  };

  explicit SpinClasses(int nodes) : parent_(nodes, -1), sign_(nodes, 1) {}

  Member find(int v) {
    int sign = 1;
    for (; parent_[v] >= 0; v = parent_[v]) {
      if (const int up = parent_[v]; parent_[up] >= 0) {
        sign_[v] = static_cast<Sign>(sign_[v] * sign_[up]);
        parent_[v] = parent_[up];
      }
      sign *= sign_[v];
    }
    return {v, static_cast<Sign>(sign)};
  }

  // Ties s_u * s_v to `state`. Returns false, and does nothing, if they are tied already.
  bool join(int u, int v, Sign state = 1) {
    auto a = find(u), b = find(v);
    if (a.root == b.root) return false;
    if (parent_[a.root] > parent_[b.root]) std::swap(a, b);
    parent_[a.root] += parent_[b.root];
    parent_[b.root] = a.root;
    sign_[b.root] = static_cast<Sign>(a.sign * b.sign * state);
    return true;
  }

 private:
  Vector<int> parent_;  // at a root, minus the size of its class
  Vector<Sign> sign_;
};

}  // namespace crosscut
