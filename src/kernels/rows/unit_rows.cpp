#include "rows/unit_rows.h"

#include <algorithm>

namespace crosscut {
namespace {

// A member has heavy edges to this share of the others. The objective may cancel the rest.
constexpr double kJoined = 0.85;
constexpr int kCrowd = 256, kStray = 16;  // a stray has edges to less than a sixteenth of a crowd
// Failures may take this much work, so much for each edge, and so many times that of the successes.
constexpr std::int64_t kLeastPatience = 100'000, kPatiencePerEdge = 2, kPatiencePerSuccess = 3;

class Peeler {
 public:
  Peeler(const Graph& graph, std::span<const Weight> weight, Weight heavy)
      : graph_(graph),
        out_(graph),
        left_(weight.begin(), weight.end()),
        heavy_(heavy),
        sign_(graph.nodes),
        votes_(graph.nodes),
        edges_(graph.nodes) {}

  // A row that a rival hides may stand out once that is gone, so the passes go on while they gain.
  UnitRows peel(const Clock& clock) && {
    std::int64_t patience = kLeastPatience + kPatiencePerEdge * graph_.edges();
    for (int before = -1; std::exchange(before, length(rows_.level)) < length(rows_.level);) {
      for (Dart d : out_.items()) {
        if (d.is_reversed() || !pull(d)) continue;
        if (patience < 0) break;
        work_ = 0;
        const bool is_row = try_row(d);
        patience += is_row ? kPatiencePerSuccess * work_ : -work_;
        if (is_row || work_ > kLeastPatience) clock.check();
      }
    }
    return std::move(rows_);
  }

 private:
  // The sign of a heavy edge, and else 0.
  int pull(Dart d) const { return (left_[d.edge()] >= heavy_) - (left_[d.edge()] <= -heavy_); }

  // Adds a member, or with -1 takes it out. Its neighbours get a vote for the sign that suits it.
  void count(int v, int times) {
    work_ += length(out_[v]);
    for (Dart d : out_[v]) {
      const int head = graph_.head(d);
      if (!pull(d)) continue;
      if (!edges_[head]) seen_.push_back(head);
      votes_[head] += times * sign_[v] * pull(d);
      edges_[head] += times;
    }
    if (times < 0) sign_[v] = 0;
  }

  void join(int v, int sign) {
    sign_[v] = static_cast<Sign>(sign);
    members_.push_back(v);
    count(v, 1);
  }

  // Lets in all that have votes from so many members.
  void admit(double votes) {
    Vector<std::pair<int, int>> chosen;
    for (int v : seen_)
      if (!sign_[v] && std::abs(votes_[v]) >= votes) chosen.emplace_back(v, votes_[v] > 0 ? 1 : -1);
    for (const auto& [v, sign] : chosen)
      if (!sign_[v]) join(v, sign);
  }

  void drop_loose_members() {
    const auto support = [&](int v) { return sign_[v] * votes_[v]; };
    while (true) {
      // Between two hubs, one at a time would take quadratic time.
      if (const int size = length(members_); size > kCrowd) {
        const auto strays =
            std::ranges::partition(members_, [&](int v) { return kStray * support(v) >= size; });
        for (int v : strays) count(v, -1);
        members_.erase(strays.begin(), strays.end());
        if (members_.empty()) return;
      }
      const auto loosest = std::ranges::min_element(members_, {}, support);
      work_ += length(members_);
      if (support(*loosest) >= kJoined * (length(members_) - 1)) return;
      count(*loosest, -1);
      members_.erase(loosest);
    }
  }

  // The cliques of a lattice or a random graph have outsiders that nearly belong. Rows have none.
  bool stands_out() const {
    const int size = length(members_), nearly = std::max(2, size - 2);
    const auto is_rival = [&](int v) { return !sign_[v] && edges_[v] >= nearly; };
    return size >= 3 && std::ranges::none_of(seen_, is_rival);
  }

  void take_off() {
    Vector<std::pair<Weight, int>> inner;  // weights as the signs turn them, and edges
    const auto turn = [&](int e) {
      const auto [u, v] = graph_.ends_of(e);
      return sign_[u] * sign_[v];
    };
    for (int v : members_)
      for (Dart d : out_[v])
        if (const int e = d.edge(); !d.is_reversed() && turn(e))
          inner.emplace_back(turn(e) * left_[e], e);
    const auto median = inner.begin() + (inner.size() - 1) / 2;
    std::ranges::nth_element(inner, median);
    const Weight level = std::max(median->first, heavy_);
    for (const auto& [weight, e] : inner) left_[e] = turn(e) * std::max(weight - level, Weight{0});
    for (int v : members_) {
      rows_.nodes.push_back(v);
      rows_.signs.push_back(sign_[v]);
    }
    rows_.start.push_back(length(rows_.nodes));
    rows_.level.push_back(level);
  }

  bool try_row(Dart seed) {
    join(graph_.tail(seed), 1);
    join(graph_.head(seed), pull(seed));
    admit(2);
    drop_loose_members();
    admit(kJoined * length(members_));
    const bool is_row = stands_out();
    if (is_row) take_off();
    for (int v : seen_) sign_[v] = 0, votes_[v] = edges_[v] = 0;
    seen_.clear();
    members_.clear();
    return is_row;
  }

  const Graph& graph_;
  DartBuckets out_;
  Vector<Weight> left_;
  Weight heavy_;
  UnitRows rows_;
  // Of the row that is being tried. A node with an edge to a member is in `seen_`, maybe twice.
  Vector<Sign> sign_;
  Vector<int> votes_, edges_, members_, seen_;
  std::int64_t work_ = 0;
};

}  // namespace

UnitRows unit_rows(const Graph& graph, std::span<const Weight> weight, Weight heavy,
                   const Clock& clock) {
  return Peeler(graph, weight, heavy).peel(clock);
}

}  // namespace crosscut
