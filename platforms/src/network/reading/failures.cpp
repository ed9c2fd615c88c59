#include "network/reading/failures.hpp"

#include <fmt/core.h>

#include "network/reading/structure.hpp"
#include "network/sources/endpoints.hpp"

namespace flitloom::detail {
namespace {

void set_losses(Workload& workload, bool loses) {
  workload.loses_packets = loses;
  for (Workload& own : workload.classes) {
    own.loses_packets = loses;
  }
}

}  // namespace

std::vector<LinkFailure> read_failures(const Settings& settings,
                                       const std::shared_ptr<const Topology>& topology) {
  std::vector<LinkFailure> failures;
  for (const std::string& name : settings.members("failure")) {
    const std::string table = "failure." + name;
    const std::string links = table + ".between";
    const std::string end = table + ".until_cycle";
    if (!settings.given(links) || settings.get<Pairs>(links).empty() ||
        !settings.given(table + ".from_cycle")) {
      settings.refuse(
          first_key_in(settings, table),
          fmt::format("[{}] needs between, with at least one link, and from_cycle", table));
    }
    const auto from = settings.get<Cycle>(table + ".from_cycle");
    const Cycle until = settings.given(end) ? settings.get<Cycle>(end) : never;
    if (until <= from) {
      settings.refuse(
          end, fmt::format("a link can come back only after it has failed, in cycle {}", from));
    }
    for (const auto& [one, other] : settings.get<Pairs>(links)) {
      const RouterPair routers = {static_cast<RouterId>(one), static_cast<RouterId>(other)};
      // That refuses two routers which no link joins.
      settings.blaming(links, [&] { return with_failed_links(topology, {&routers, 1}); });
      failures.push_back({routers, from, until});
    }
  }
  return failures;
}

void choose_losses(const Settings& settings, NetworkConfig& config) {
  const Workload& workload = config.workload;
  if (has_endpoints(settings) || config.plan->hosted || workload.sends(PacketKind::read_request) ||
      (workload.trace && workload.trace->has_dependencies) ||
      settings.given("traffic.collective")) {
    keep_caught_packets(settings, config);
  } else {
    set_losses(config.workload, !config.plan->routing.failures.empty());
  }
}

void keep_caught_packets(const Settings& settings, NetworkConfig& config) {
  set_losses(config.workload, false);
  if (!config.plan->routing.failures.empty()) {
    settings.add_notice(
        "this traffic would wait for ever for a lost packet, so a link that fails still carries "
        "the few that are on it or have no other way left; all others go round it");
  }
}

}  // namespace flitloom::detail
