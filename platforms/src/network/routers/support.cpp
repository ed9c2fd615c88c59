#include <fmt/core.h>

#include <flitloom/hw/deflection/detail/deflection.hpp>
#include <flitloom/platforms/network/detail/run_plan.hpp>
#include <flitloom/platforms/network/detail/support.hpp>
#include <flitloom/testbench/tasks/detail/traffic.hpp>

#include "network/reading/structure.hpp"
#include "network/routers/flow_control.hpp"
#include "network/sources/endpoints.hpp"
#include "network/sources/service.hpp"

namespace flitloom::detail {
namespace {

/// Empty if the need comes from no key that was given, as the links of a graph's file do.
std::string given_key(const Settings& settings, const Need& need) {
  if (need.key.empty() || settings.given(need.key)) {
    return need.key;
  }
  if (need.feature != Feature::long_links && need.feature != Feature::very_long_links) {
    return first_key_in(settings, need.key);
  }
  Names keys = {"network.die_link_cycles"};
  for (const char* table : {"link", "subnetwork"}) {
    for (const std::string& name : settings.members(table)) {
      for (const char* last : {"cycles", "ns", "link_cycles", "node_link_cycles"}) {
        keys.push_back(fmt::format("{}.{}.{}", table, name, last));
      }
    }
  }
  std::erase_if(keys, [&](const std::string& key) { return !settings.given(key); });
  return keys.empty() ? "" : std::ranges::max(keys, {}, [&](const std::string& key) {
    return key.ends_with(".ns")
               ? settings.peek<double>(key) * settings.peek<double>("network.clock_ghz")
               : settings.peek<unsigned>(key);
  });
}

/// The one that was given, or else all that can ask for it.
std::string named_keys(const Settings& settings, const Need& need) {
  const std::string key = given_key(settings, need);
  return key.empty() ? ability(need.feature).keys : key;
}

struct Clash {
  const Need* other;
  std::string refusal;
};

std::optional<Clash> find_clash(const Settings& settings, Feature feature,
                                const std::vector<Need>& others) {
  const auto conflict = std::ranges::find(conflicts(), feature, &Conflict::feature);
  if (conflict == conflicts().end()) {
    return std::nullopt;
  }
  const auto other = std::ranges::find_first_of(others, conflict->rules_out, {}, &Need::feature);
  if (other == others.end()) {
    return std::nullopt;
  }
  return Clash{&*other, fmt::format(fmt::runtime(conflict->refusal),
                                    fmt::arg("name", ability(other->feature).name),
                                    fmt::arg("key", named_keys(settings, *other)))};
}

/// The key that chooses a kind, and the kind in words.
std::pair<std::string, std::string> choice_of(const Settings& settings, NetworkKind kind) {
  switch (kind) {
    case NetworkKind::tiles:
      return {"engine.routers", "tiles (engine.routers)"};
    case NetworkKind::rtl:
      return {"rtl.nodes", "the library's RTL (rtl.nodes)"};
    case NetworkKind::generated:
      return {"router.kind", "generated RTL"};
    case NetworkKind::described: {
      const std::string key = first_key_in(settings, "verilog");
      return {key, fmt::format("the RTL of [{}]", key.substr(0, key.find('.', key.find('.') + 1)))};
    }
    default:
      return {"router.kind", "router.kind=" + settings.peek<std::string>("router.kind")};
  }
}

/// The first key that gives some endpoint a bandwidth or a limited queue.
std::string limiting_key(const Settings& settings) {
  Names tables = {"endpoint"};
  for (const std::string& group : settings.members("group")) {
    tables.push_back("group." + group);
  }
  for (const std::string& table : tables) {
    for (const char* name : {".bytes_per_cycle", ".read_bytes_per_cycle", ".queue"}) {
      if (settings.given(table + name)) {
        return table + name;
      }
    }
  }
  return "endpoint";
}

}  // namespace

NetworkKind kind_of(const NetworkConfig& config) {
  if (config.own_routers && deflection_routing(*config.own_routers) != nullptr) {
    return NetworkKind::deflection;
  }
  return config.plan->described                            ? NetworkKind::described
         : config.own_routers                              ? NetworkKind::own
         : std::holds_alternative<VcDesign>(config.design) ? NetworkKind::vc_modules
                                                           : NetworkKind::cut_through;
}

std::vector<Need> needs_of(const Settings& settings, const NetworkConfig& config) {
  std::vector<Need> needs;
  if (config.subnetworks.count > 1) {
    needs.push_back({Feature::subnetworks,
                     settings.given("network.subnetworks") ? "network.subnetworks" : "subnetwork"});
  }
  if (!config.plan->parts.empty()) {
    needs.push_back({Feature::unequal_subnetworks,
                     settings.members("subnetwork").empty() ? "link" : "subnetwork"});
  }
  if (const auto& classes = config.workload.classes; !classes.empty()) {
    needs.push_back(
        {Feature::classes,
         "class." + classes[classes[1].class_name == default_class ? 0 : 1].class_name});
  }
  for (const auto& [feature, key] : {std::pair(Feature::guarantees, guarantee_key(settings)),
                                     std::pair(Feature::link_depths, link_depth_key(settings))}) {
    if (!key.empty()) {
      needs.push_back({feature, key});
    }
  }
  TopologySurvey survey;
  survey.add(config.topology());
  std::ranges::copy(survey.needs(), std::back_inserter(needs));
  if (config.plan->endpoints) {
    needs.push_back({Feature::endpoints, endpoint_key(settings)});
  }
  if (has_endpoint_limits(config)) {
    needs.push_back({Feature::endpoint_limits, limiting_key(settings)});
  }
  if (!config.plan->trees.empty()) {
    needs.push_back({Feature::trees, endpoint_key(settings)});
  }
  return needs;
}

bool has_endpoint_limits(const NetworkConfig& config) {
  return config.plan->endpoints &&
         std::ranges::any_of(config.plan->endpoints->plan.designs, [](const EndpointDesign& one) {
           return one.bytes_per_cycle > 0 || one.read_bytes_per_cycle > 0 || one.queue > 0;
         });
}

void require_for_messages(const Settings& settings, const NetworkConfig& config) {
  for (const Need& need : needs_of(settings, config)) {
    if (need.feature == Feature::classes || need.feature == Feature::subnetworks) {
      require(settings, kind_of(config), {{Feature::parted_messages, need.key}});
    }
  }
}

std::string describe(const Settings& settings, const Need& need) {
  return fmt::format("{} ({})", ability(need.feature).name, named_keys(settings, need));
}

void require(const Settings& settings, NetworkKind kind, const std::vector<Need>& needs) {
  for (const Need& lack : lacks_of(kind, needs)) {
    const auto [kind_key, words] = choice_of(settings, kind);
    const std::string key = given_key(settings, lack);
    settings.refuse(key.empty() ? kind_key : key,
                    fmt::format("{} cannot have {}; {}", words,
                                key.empty() ? describe(settings, lack) : ability(lack.feature).name,
                                kind == NetworkKind::cut_through || kind == NetworkKind::own ||
                                        kind == NetworkKind::deflection
                                    ? "set router.kind=virtual-channel"
                                    : "the model of router.kind=virtual-channel can"));
  }
}

std::string conflict_of(const Settings& settings, Feature feature,
                        const std::vector<Need>& others) {
  const std::optional<Clash> clash = find_clash(settings, feature, others);
  return clash ? clash->refusal : "";
}

void refuse_conflicts(const Settings& settings, const Need& asked,
                      const std::vector<Need>& others) {
  if (const std::optional<Clash> clash = find_clash(settings, asked.feature, others)) {
    const std::string key = asked.key.empty() ? given_key(settings, *clash->other) : asked.key;
    settings.refuse(key.empty() ? "network.topology" : key, clash->refusal);
  }
}

}  // namespace flitloom::detail
