// What an embedded network has found so far, for programs and for people.
#pragma once

#include "hosted_network.hpp"

namespace flitloom::embed::detail {

Results results_of(HostedNetwork& hosted);

/// The totals at some cycle, from which figures can be counted.
struct Mark {
  Cycle cycle = 0;
  PacketCounts counts{};
  std::uint64_t latency_cycles = 0;
  std::uint64_t network_cycles = 0;
  std::uint64_t hops = 0;
};

Mark mark_of(const HostedNetwork& hosted);

/// Writes the means since a mark to standard output, under the names that BookSim gives them.
void print_means(const HostedNetwork& hosted, const Mark& since);

void print_notices(const HostedNetwork& hosted);

}  // namespace flitloom::embed::detail
