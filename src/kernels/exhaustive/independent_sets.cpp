#include "exhaustive/independent_sets.h"

#include <algorithm>
#include <bit>
#include <limits>

namespace crosscut {

IndependentSets::IndependentSets(std::span<const Weight> weight, std::span<const bool> conflicts)
    : words_(length(weight) / 64 + 1),
      weight_(weight.begin(), weight.end()),
      uncovered_(weight_),
      conflicts_(weight.size() * words_),
      left_(words_),
      fitting_(words_),
      clique_(weight.size()),
      levels_(weight.size() + 1, Level{Vector<Word>(words_), {}}) {
  const std::size_t nodes = weight.size();
  for (std::size_t u = 0; u < nodes; ++u) {
    levels_[0].allowed[u / 64] |= Word{1} << u % 64;
    for (std::size_t v = 0; v < nodes; ++v)
      conflicts_[u * words_ + v / 64] |= Word{u != v && conflicts[u * nodes + v]} << v % 64;
  }
}

// A set has one node at most of each clique of conflicts. So cliques with prices that cover each
// node's weight are a bound. The nodes that are covered for `enough` or less need no branch.
void IndependentSets::cover(Level& level, Weight enough) {
  const int words = words_;
  Word *const left = left_.data(), *const fitting = fitting_.data();
  std::ranges::copy(level.allowed, left);
  level.branches.clear();
  Weight total = 0;
  for (int first = 0; first < words;) {
    if (!left[first]) {
      ++first;
      continue;
    }
    int size = 0;
    Weight price = std::numeric_limits<Weight>::max();
    std::copy(left + first, left + words, fitting + first);
    for (int k = first; k < words; ++k) {
      for (Word word = fitting[k]; word;) {
        const int v = clique_[size++] = 64 * k + std::countr_zero(word);
        price = std::min(price, uncovered_[v]);
        const Word* const own = conflicts(v);
        word &= own[k];
        for (int later = k + 1; later < words; ++later) fitting[later] &= own[later];
      }
    }
    total += price;
    work_ += size * (4 + words - first);
    for (int v : std::span(clique_).first(size)) {
      if (uncovered_[v] -= price) continue;
      uncovered_[v] = weight_[v];
      left[v / 64] ^= Word{1} << v % 64;
      if (total > enough) level.branches.push_back({v, total});
    }
  }
}

Weight IndependentSets::bound() {
  require(!has_begun_, "the search has begun");
  cover(levels_[0], 0);
  return levels_[0].branches.empty() ? 0 : -levels_[0].branches.back().bound;
}

Stretch IndependentSets::resume(Weight most, std::int64_t work) {
  const Weight enough = -most - 1;  // no set of this weight is wanted
  work_ = 0;
  if (!std::exchange(has_begun_, true)) {
    if (weight_.empty() && enough < 0) return {false, Vector<int>(), 0};
    cover(levels_[depth_ = 0], enough);
  }
  while (depth_ >= 0 && work_ < work) {
    Level& level = levels_[depth_];
    if (level.branches.empty() || level.weight + level.branches.back().bound <= enough) {
      --depth_;
      continue;
    }
    const int v = level.branches.back().node;
    level.branches.pop_back();
    level.allowed[v / 64] ^= Word{1} << v % 64;
    Level& below = levels_[++depth_];
    below.chosen = v;
    below.weight = level.weight + weight_[v];
    Word any = 0;
    for (int k = 0; k < words_; ++k) any |= below.allowed[k] = level.allowed[k] & ~conflicts(v)[k];
    cover(below, enough - below.weight);
    work_ += 20;
    if (any || below.weight <= enough) continue;
    Vector<int> set;
    for (int depth = 1; depth <= depth_; ++depth) set.push_back(levels_[depth].chosen);
    return {false, std::move(set), work_};
  }
  return {depth_ < 0, std::nullopt, work_};
}

}  // namespace crosscut
