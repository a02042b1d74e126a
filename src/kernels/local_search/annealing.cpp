// Simulated annealing of several replicas at once, one in each lane of a vector.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <random>

#include "graph/random.h"
#include "graph/registers.h"
#include "local_search/cooling.h"
#include "local_search/landscape.h"

namespace crosscut {
namespace {

constexpr int kReplicas = 16;  // they fill the widest register

struct alignas(sizeof(float) * kReplicas) Replicas : std::array<float, kReplicas> {};

// Nodes of like number tend to be neighbours, and each would wait for the last one's flip.
Vector<int> interleaved(int nodes) {
  constexpr int kStreams = 8;
  const int part = (nodes + kStreams - 1) / kStreams;
  Vector<int> order;
  for (int first = 0; first < part; ++first)
    for (int v = first; v < nodes; v += part) order.push_back(v);
  return order;
}

}  // namespace

Spins Landscape::anneal(double hot, double cold, int sweeps, std::uint64_t seed,
                        const Clock& clock) const {
  std::mt19937_64 random(seed);
  std::uint64_t state = random();
  std::vector<Replicas> replicas(nodes());
  for (Replicas& spins : replicas)
    for (float& spin : spins) spin = random_bits(state, 1) ? 1 : -1;
  const auto replica = [&](int lane) {
    Spins spins(nodes());
    for (int v = 0; v < nodes(); ++v) spins[v] = static_cast<Sign>(replicas[v][lane]);
    return spins;
  };
  const Vector<float> thresholds = shuffled_thresholds(random, kReplicas);
  Vector<std::pair<int, float>> rounded;
  for (const auto& [head, weight] : bonds_) rounded.emplace_back(head, static_cast<float>(weight));
  const Vector<int> order = interleaved(nodes());

  for (Cooling cooling(hot, cold, sweeps, clock); cooling.goes_on(length(bonds_) + nodes());) {
    const float half_temperature = cooling.half_temperature();
    in_widest_registers([&]<int kFloats>() {
      using Lanes = Register<float, kFloats>;
      constexpr int kParts = kReplicas / kFloats;
      Replicas* const all = replicas.data();
      for (int v : order) {
        Lanes fields[kParts] = {}, spins, allowed;
        for (const auto& [head, weight] : std::span(rounded).subspan(start_[v], bonds(v).size())) {
          for (int k = 0; k < kParts; ++k) {
            std::memcpy(&spins, &all[head][k * kFloats], sizeof spins);
            fields[k] += weight * spins;
          }
        }
        const float* const drawn = &thresholds[random_bits(state, kThresholdBits)];
        for (int k = 0; k < kParts; ++k) {
          std::memcpy(&spins, &all[v][k * kFloats], sizeof spins);
          std::memcpy(&allowed, drawn + k * kFloats, sizeof allowed);
          spins = -spins * fields[k] < half_temperature * allowed ? -spins : spins;
          std::memcpy(&all[v][k * kFloats], &spins, sizeof spins);
        }
      }
    });
  }

  Spins best = replica(0);
  descend(best);
  for (int lane = 1; lane < kReplicas && !clock.expired(); ++lane)
    best = recombine(std::move(best), replica(lane));
  return best;
}

}  // namespace crosscut
