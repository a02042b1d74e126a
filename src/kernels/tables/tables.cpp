#include "tables/tables.h"

#include <algorithm>
#include <bit>
#include <cstdlib>

namespace crosscut {
namespace {

int place_of(int node, std::span<const int> bag) {
  const auto at = std::ranges::lower_bound(bag, node);
  return at != bag.end() && *at == node ? static_cast<int>(at - bag.begin()) : kNone;
}

// Calls visit(edge, first, second) for the edges within a bag, by ascending second place.
void for_each_edge(const Adjacency& out, std::span<const int> bag, auto visit) {
  for (int second = 1; second < length(bag); ++second)
    for (const auto& [head, edge] : out[bag[second]])
      if (const int first = place_of(head, bag.first(second)); first != kNone)
        visit(edge, first, second);
}

// Rows ascend, so each differs from the last in few places, whose edges alone are read.
Vector<Weight> costs_of(const Tables::Bag& bag) {
  Vector<std::pair<int, Weight>> around[kLargestBag];
  Weight cost = 0;
  for (const auto [edge, first, second, weight] : bag.shares) {
    around[first].emplace_back(second, weight);
    around[second].emplace_back(first, weight);
    cost += weight;
  }
  Vector<Weight> costs(bag.rows.size());
  Pattern now = 0;
  for (int r = 0; r < length(costs); costs[r++] = cost) {
    while (now != bag.rows[r]) {
      const int place = std::countr_zero(now ^ bag.rows[r]);
      now ^= Pattern{1} << place;
      for (const auto& [other, weight] : around[place])
        cost += 2 * weight - 4 * weight * ((now >> place ^ now >> other) & 1);
    }
  }
  return costs;
}

}  // namespace

Pattern pattern_of(std::span<const int> nodes, std::span<const Sign> spins) {
  Pattern pattern = 0;
  for (int i = 1; i < length(nodes); ++i)
    pattern |= Pattern{spins[nodes[i]] != spins[nodes[0]]} << i;
  return pattern;
}

Vector<Pattern> allowed_rows(const Graph& graph, const Adjacency& out, const Conflicts& conflicts,
                             std::span<const int> bag, int most) {
  // For each place and its bit, the earlier places that must then be set, and clear.
  Pattern set[kLargestBag][2] = {}, clear[kLargestBag][2] = {};
  for_each_edge(out, bag, [&](int edge, int first, int second) {
    auto [early, late] = conflicts[edge];
    if (bag[0] != kHub || first == 0 || early == 0) return;
    if (graph.ends_of(edge).first != bag[first]) std::swap(early, late);
    (early > 0 ? set : clear)[second][late < 0] |= Pattern{1} << first;
  });
  Vector<Pattern> rows{0}, longer;
  for (int place = 1; place < length(bag) && length(rows) <= most; ++place) {
    longer.clear();
    for (Pattern bit : {0, 1})
      for (Pattern row : rows)
        if (!(~row & set[place][bit]) && !(row & clear[place][bit]))
          longer.push_back(row | bit << place);
    std::swap(rows, longer);
  }
  return rows;
}

Tables::Tables(Graph graph, std::span<const Weight> weight, const Conflicts& conflicts,
               const NodeSets& bags)
    : graph_(std::move(graph)), conflicts_(conflicts), bags_(bags.count()), fixed_(graph_.edges()) {
  const Adjacency out(graph_);
  for (int b = 0; b < bags.count(); ++b) bags_[b].nodes.assign(bags[b].begin(), bags[b].end());
  share_out(weight, out);
  for (Bag& bag : bags_) {
    checkpoint();
    bag.rows = allowed_rows(graph_, out, conflicts, bag.nodes, 1 << kLargestBag);
    bag.cost = costs_of(bag);
  }
  const Separators found = find_separators(graph_.nodes, bags);
  Vector<int> entry_of(1 << kLargestBag, kNone);
  for (int s = 0; s < found.nodes.count(); ++s) {
    checkpoint();
    connect(found.nodes[s], found.bags[s], entry_of);
  }
  update();
}

void Tables::share_out(std::span<const Weight> weight, const Adjacency& out) {
  Vector<int> holders(graph_.edges());
  for (Bag& bag : bags_) {
    for_each_edge(out, bag.nodes, [&](int edge, int first, int second) {
      bag.shares.push_back({edge, first, second, 0});
      ++holders[edge];
    });
  }
  require(std::ranges::count(holders, 0) == 0, "an edge lies in no bag");
  Vector<Weight> left(weight.begin(), weight.end());
  for (Bag& bag : bags_) {
    for (Share& share : bag.shares) {
      share.weight = left[share.edge] / holders[share.edge]--;
      left[share.edge] -= share.weight;
    }
  }
}

void Tables::connect(std::span<const int> nodes, std::span<const int> holders,
                     Vector<int>& entry_of) {
  Separator separator{{nodes.begin(), nodes.end()}, {}, {}};
  Vector<Pattern> seen;
  for (int b : holders) {
    Bag& bag = bags_[b];
    seen.assign(bag.rows.size(), 0);
    const int first = place_of(nodes[0], bag.nodes);
    for (int i = 1; i < length(nodes); ++i) {
      const int place = place_of(nodes[i], bag.nodes);
      std::ranges::transform(seen, bag.rows, seen.begin(), [=](Pattern so_far, Pattern row) {
        return so_far | ((row >> place ^ row >> first) & 1) << i;
      });
    }
    Link link{b, length(separators_), Vector<std::uint16_t>(seen.size()), {}};
    for (int r = 0; r < length(seen); ++r) {
      if (entry_of[seen[r]] == kNone) {
        entry_of[seen[r]] = length(separator.patterns);
        separator.patterns.push_back(seen[r]);
      }
      link.entry[r] = static_cast<std::uint16_t>(entry_of[seen[r]]);
    }
    bag.links.push_back(length(links_));
    separator.links.push_back(length(links_));
    links_.push_back(std::move(link));
  }
  for (Pattern pattern : separator.patterns) entry_of[pattern] = kNone;
  for (int l : separator.links) links_[l].message.resize(separator.patterns.size());
  separators_.push_back(std::move(separator));
}

std::int64_t Tables::entries() const {
  std::int64_t count = 0;
  for (const Bag& bag : bags_) count += length(bag.rows) * (length(bag.links) + 1);
  return count;
}

void Tables::fix(std::span<const Sign> states) { fixed_.assign(states.begin(), states.end()); }

void Tables::shift(int separator, int entry, std::span<const Weight> amounts) {
  // So all messages together stay within the kernels' limit, and no sum of them overflows.
  const Weight limit = kMaxTotalWeight / length(links_);
  const Vector<int>& links = separators_[separator].links;
  const auto message = [&](int i) -> Weight& { return links_[links[i]].message[entry]; };
  Weight balance = 0;
  for (int i = 0; i + 1 < length(links); ++i) {
    if (amounts[i] > limit - message(i) || amounts[i] < -limit - message(i)) return;
    balance -= message(i) + amounts[i];
  }
  if (std::abs(balance) > limit) return;
  for (int i = 0; i + 1 < length(links); ++i) message(i) += amounts[i];
  message(length(links) - 1) = balance;
}

Vector<Weight> Tables::messages() const {
  Vector<Weight> all;
  for (const Link& link : links_) all.insert(all.end(), link.message.begin(), link.message.end());
  return all;
}

// Through `shift`, which keeps them balanced and within the limit whatever is passed.
void Tables::set_messages(std::span<const Weight> messages) {
  std::size_t count = 0;
  for (const Link& link : links_) count += link.message.size();
  require(messages.size() == count, "the messages are other tables'");
  Vector<Weight> amounts;
  for (int s = 0; s < length(separators_); ++s) {
    const auto& [nodes, links, patterns] = separators_[s];
    for (int l : links) std::ranges::fill(links_[l].message, 0);
    for (int k = 0; k < length(patterns); ++k) {
      amounts.clear();
      for (int i = 0; i < length(links); ++i) amounts.push_back(messages[i * patterns.size() + k]);
      shift(s, k, amounts);
    }
    messages = messages.subspan(links.size() * patterns.size());
  }
}

void Tables::update() {
  bound_ = 0;
  bool feasible = true;
  for (Bag& bag : bags_) {
    bag.slack = bag.cost;
    const int rows = length(bag.rows);
    Weight* const slack = bag.slack.data();
    for (int l : bag.links) {
      const Weight* const message = links_[l].message.data();
      const std::uint16_t* const entry = links_[l].entry.data();
      for (int r = 0; r < rows; ++r) slack[r] += message[entry[r]];
    }
    for (const Share share : bag.shares)
      if (const Sign state = fixed_[share.edge])
        for (int r = 0; r < rows; ++r)
          if (share.is_cut(bag.rows[r]) != (state < 0)) slack[r] = kForbidden;
    Weight least = kForbidden;
    for (int r = 0; r < rows; ++r) least = std::min(least, slack[r]);
    for (int r = 0; r < rows; ++r) slack[r] -= slack[r] == kForbidden ? 0 : least;
    feasible &= least != kForbidden;
    bag.least = least == kForbidden ? 0 : least;
    bound_ += bag.least;
  }
  if (!feasible) bound_ = kForbidden;
}

Vector<Weight> Tables::edge_slacks(Weight most) const {
  Vector<Weight> total(2 * graph_.edges());
  Vector<int> low_rows;
  for (const Bag& bag : bags_) {
    low_rows.clear();
    for (int r = 0; r < length(bag.rows); ++r)
      if (bag.slack[r] < most) low_rows.push_back(r);
    for (const Share share : bag.shares) {
      Weight least[2] = {most, most};
      for (int r : low_rows) {
        Weight& own = least[share.is_cut(bag.rows[r])];
        own = std::min(own, bag.slack[r]);
      }
      for (int cut : {0, 1})
        total[2 * share.edge + cut] = std::min(total[2 * share.edge + cut] + least[cut], most);
    }
  }
  return total;
}

Vector<Weight> Tables::slacks_at(std::span<const Sign> spins) const {
  Vector<Weight> slacks;
  for (const Bag& bag : bags_) {
    const Pattern pattern = pattern_of(bag.nodes, spins);
    const auto row = std::ranges::lower_bound(bag.rows, pattern);
    const bool allowed = row != bag.rows.end() && *row == pattern;
    slacks.push_back(allowed ? bag.slack[row - bag.rows.begin()] : kForbidden);
  }
  return slacks;
}

}  // namespace crosscut
