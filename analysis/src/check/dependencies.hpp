// The channel dependency graph, found by asking the routing code about every packet.
#pragma once

#include <flitloom/platforms/network/detail/output_numbers.hpp>
#include <flitloom/platforms/network/detail/router_model.hpp>
#include <vector>

namespace flitloom::detail {

struct Verdict {
  std::string proof;               ///< Empty if there is none.
  std::vector<std::string> cycle;  ///< Then, channels of which each may wait for the next.
  std::string replies;             ///< With endpoints, why no reply can be stuck behind requests.
  bool sampled = false;            ///< The routing draws numbers or reads loads.
  bool cut_short = false;          ///< A quick search has left out some pairs of nodes.
  std::uint64_t unreachable_pairs = 0;
  std::vector<std::string> unreachable;  ///< The first few.

  void add_unreachable(NodeId source, NodeId destination);
};

/// Throws ModelError for a network past the limit. If `quick`, it has no limit and takes only some
/// pairs of nodes: a cycle that it finds is real, but its proof is none.
Verdict check_deadlock(const NetworkConfig& config, bool quick = false);

}  // namespace flitloom::detail
