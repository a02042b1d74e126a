// The energy as a sum of tables on small bags of nodes. The sum of their minima is a lower bound.
//
// Each edge's weight is shared out among the bags that hold it. Messages shift cost between the
// bags of a separator. They are integers that sum to zero for each of its patterns, so the tables
// always add up to the energy exactly, whatever chose the messages.
#pragma once

#include <array>

#include "tables/cover.h"

namespace crosscut {

// The spins of some nodes, up to a flip of all: bit i is set if node i differs from the first.
using Pattern = std::uint32_t;

constexpr int kLargestBag = 16;
constexpr Weight kMaxTableWeight = Weight{1} << 40;  // of all edges; the rest is for messages
constexpr Weight kForbidden = Weight{1} << 62;       // the slack of a row that is ruled out

// For each edge, a state of its two ends that is ruled out: each end's spin times the hub's, or 0.
using Conflicts = Vector<std::array<Sign, 2>>;

Pattern pattern_of(std::span<const int> nodes, std::span<const Sign> spins);

// The patterns of a bag that have no conflict, in ascending order; at most `most` + 1 of them.
Vector<Pattern> allowed_rows(const Graph& graph, const Adjacency& out, const Conflicts& conflicts,
                             std::span<const int> bag, int most);

class Tables {
 public:
  struct Share {
    bool is_cut(Pattern row) const { return (row >> first ^ row >> second) & 1; }

    int edge, first, second;  // the ends' places in the bag
    Weight weight;
  };
  struct Bag {
    Vector<int> nodes, links;
    Vector<Share> shares;
    Vector<Pattern> rows;
    Vector<Weight> cost;   // of the shares alone
    Vector<Weight> slack;  // with the messages, and less their minimum
    Weight least = 0;
  };
  struct Separator {
    Vector<int> nodes, links;
    Vector<Pattern> patterns;  // those that some bag has
  };
  struct Link {
    int bag, separator;
    Vector<std::uint16_t> entry;  // of each row, among the separator's patterns
    Vector<Weight> message;
  };

  // Every edge must lie in a bag.
  Tables(Graph graph, std::span<const Weight> weight, const Conflicts& conflicts,
         const NodeSets& bags);

  const Graph& graph() const { return graph_; }
  const Conflicts& conflicts() const { return conflicts_; }
  const Vector<Sign>& fixed() const { return fixed_; }
  const Vector<Bag>& bags() const { return bags_; }
  const Vector<Separator>& separators() const { return separators_; }
  const Vector<Link>& links() const { return links_; }
  std::int64_t entries() const;  // rows times links, which is the work of one pass

  // Rules out the rows that go against these edge states, where they are not 0, and no others.
  void fix(std::span<const Sign> states);
  // Adds to the messages of one pattern, for each link but the last, which takes the balance.
  void shift(int separator, int entry, std::span<const Weight> amounts);
  Vector<Weight> messages() const;
  void set_messages(std::span<const Weight> messages);

  // Brings the slacks up to date with the calls above. The bound is kForbidden if no row is left.
  void update();
  Weight bound() const { return bound_; }

  // The least total slack with each edge uncut and with it cut, up to `most`.
  Vector<Weight> edge_slacks(Weight most) const;
  // Of each bag.
  Vector<Weight> slacks_at(std::span<const Sign> spins) const;

 private:
  void share_out(std::span<const Weight> weight, const Adjacency& out);
  void connect(std::span<const int> nodes, std::span<const int> holders, Vector<int>& entry_of);

  Graph graph_;
  Conflicts conflicts_;
  Vector<Bag> bags_;
  Vector<Separator> separators_;
  Vector<Link> links_;
  Vector<Sign> fixed_;
  Weight bound_ = 0;
};

}  // namespace crosscut
