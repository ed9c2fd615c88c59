// The [traffic] table.
#include <fmt/core.h>

#include <algorithm>
#include <flitloom/config/names.hpp>
#include <flitloom/hw/virtual_channel/design.hpp>
#include <flitloom/platforms/network/detail/support.hpp>

#include "network/reading/built_in.hpp"
#include "network/sources/service.hpp"
#include "network/sources/source.hpp"

namespace flitloom::detail {
namespace {

PatternParameters read_parameters(const Settings& settings, std::string_view pattern) {
  PatternParameters parameters;
  if (pattern == "uniform" || pattern == "hot-spot") {
    parameters.include_source = settings.get<bool>("traffic.include_source");
  }
  if (pattern == "hot-spot") {
    parameters.hot_spot_nodes = settings.get<std::vector<NodeId>>("traffic.hot_spot_nodes");
    parameters.hot_spot_fraction = settings.get<double>("traffic.hot_spot_fraction");
  } else if (pattern == "local") {
    parameters.local_radius = settings.get<std::uint32_t>("traffic.local_radius");
  } else if (pattern == "random-permutation") {
    parameters.permutation_seed = settings.get<std::uint64_t>("traffic.permutation_seed");
  }
  return parameters;
}

std::vector<PacketLength> read_lengths(const Settings& settings) {
  if (!settings.has("traffic.packet_mix")) {
    return {{settings.get<std::uint16_t>("traffic.packet_flits")}};
  }
  constexpr std::size_t max_lengths = 256;
  const auto mix = settings.get<Pairs>("traffic.packet_mix");
  std::vector<PacketLength> lengths;
  for (const auto& [flits, weight] : mix) {
    if (flits > 0) {
      lengths.push_back({static_cast<std::uint16_t>(flits), static_cast<std::uint32_t>(weight)});
    }
  }
  if (lengths.size() != mix.size() || lengths.size() > max_lengths ||
      std::ranges::all_of(mix, [](const auto& pair) { return pair[1] == 0; })) {
    settings.refuse("traffic.packet_mix",
                    "give up to 256 pairs [flits, weight], with no length of 0 and some weight");
  }
  return lengths;
}

RequestReply read_request_reply(const Settings& settings) {
  RequestReply messages{.write_fraction = settings.get<double>("traffic.write_fraction"),
                        .max_outstanding = settings.get<std::uint32_t>("traffic.max_outstanding")};
  const auto flits = settings.get<Integers>("traffic.message_flits");
  if (flits.size() != messages.flits.size()) {
    settings.refuse("traffic.message_flits",
                    "give four lengths: read request, write request, read reply, write reply");
  }
  std::ranges::transform(flits, messages.flits.begin(),
                         [](std::int64_t length) { return static_cast<std::uint16_t>(length); });
  return messages;
}

}  // namespace

void read_load(const Settings& settings, const Topology& topology, Workload& workload) {
  std::string key = "traffic.load_percent";
  double packets_per_unit = topology.full_flit_rate() / 100 / workload.mean_flits();
  if (settings.has("traffic.flit_rate")) {
    key = "traffic.flit_rate";
    packets_per_unit = 1 / workload.mean_flits();
  } else if (settings.has("traffic.packet_rate")) {
    key = "traffic.packet_rate";
    packets_per_unit = 1;
  }
  workload.packet_rate = settings.get<double>(key) * packets_per_unit;
  if (workload.pattern) {
    settings.blaming(key, [&] { workload.check(); });
  }
}

void read_process(const Settings& settings, const Topology& topology, Workload& workload) {
  workload.process = settings.get<Process>("traffic.process");
  if (workload.process == Process::on_off) {
    workload.burst_cycles = settings.get<double>("traffic.burst_cycles");
    workload.pause_cycles = settings.get<double>("traffic.pause_cycles");
  }
  if (workload.process == Process::batch) {
    workload.batch_packets = settings.get<std::uint64_t>("traffic.batch_packets");
  } else if (workload.pattern) {
    read_load(settings, topology, workload);
  }
}

std::array<std::uint8_t, 4> read_message_subnetworks(const Settings& settings,
                                                     unsigned subnetworks) {
  constexpr const char* key = "traffic.message_subnetworks";
  std::array<std::uint8_t, 4> found{};
  if (subnetworks > 1) {
    const auto given = settings.get<std::vector<std::uint32_t>>(key);
    if (given.size() != found.size() || std::ranges::max(given) >= subnetworks) {
      settings.refuse(key, fmt::format("give four subnetworks from 0 to {}", subnetworks - 1));
    }
    std::ranges::copy(given, found.begin());
  }
  return found;
}

void add_patterns(Catalogue& catalogue) {
  for (const std::string_view name : pattern_names()) {
    catalogue.add_pattern(
        std::string(name), [name](const Topology& topology, const Settings& settings) {
          return settings.blaming(
              name == "hot-spot" ? "traffic.hot_spot_nodes" : "traffic.pattern",
              [&] { return make_pattern(name, topology, read_parameters(settings, name)); });
        });
  }
}

namespace {

Workload read_one_class(const Settings& settings, const Catalogue& catalogue,
                        const Topology& topology) {
  Workload workload;
  if (!has_trace(settings)) {
    workload.pattern = settings.blaming("traffic.pattern", [&] {
      return catalogue.pattern(settings.get<std::string>("traffic.pattern"))(topology, settings);
    });
  }
  if (settings.get<bool>("traffic.request_reply")) {
    workload.request_reply = read_request_reply(settings);
  } else {
    workload.lengths = read_lengths(settings);
  }
  read_process(settings, topology, workload);
  return workload;
}

/// Where a file has classes, one that only an override names is most likely a misspelling.
void note_added_classes(const Settings& settings, const Names& names) {
  Names added;
  for (const std::string& name : names) {
    const std::string table = "class." + name;
    const bool has_agent =
        std::ranges::any_of(settings.members("agent"), [&](const std::string& agent) {
          const std::string key = "agent." + agent + ".class";
          return settings.given(key) ? match_name(name, settings.peek<Names>(key)).has_value()
                                     : name == default_class;
        });
    if (!has_agent && std::ranges::all_of(settings.members(table), [&](const std::string& key) {
          return settings.overridden(fmt::format("{}.{}", table, key));
        })) {
      added.push_back(name);
    }
  }
  for (const std::string& name : added.size() < names.size() ? added : Names()) {
    settings.add_notice(
        fmt::format("only overrides give keys of the class '{}', so check its spelling", name));
  }
}

}  // namespace

std::vector<Workload> read_class_names(const Settings& settings) {
  const Names names = class_names(settings);
  note_added_classes(settings, settings.members("class"));
  std::vector<Workload> classes(names.size() > 1 ? names.size() : 0);
  for (std::size_t index = 0; index < classes.size(); ++index) {
    classes[index].class_name = names[index];
    classes[index].class_priority =
        settings.get<std::uint16_t>("class." + names[index] + ".priority");
  }
  return classes;
}

Workload read_workload(Settings& settings, const Catalogue& catalogue, const Topology& topology) {
  const auto read = [&] { return read_one_class(settings, catalogue, topology); };
  return has_trace(settings) ? read() : read_classes(settings, read);
}

Workload read_classes(Settings& settings, const std::function<Workload()>& read) {
  const Names names = settings.members("class");
  if (names.empty()) {
    return read();
  }
  const auto read_class = [&](const std::string& name) {
    settings.overlay("traffic", "class." + name);
    Workload own = read();
    if (own.process == Process::batch && names.size() > 1) {
      refuse_conflicts(settings, {Feature::batch, "traffic.process"},
                       {{Feature::classes, "class." + names[names[0] == name ? 1 : 0]}});
    }
    settings.overlay("traffic", "");
    return own;
  };
  Workload all{.pattern = nullptr, .classes = read_class_names(settings)};
  for (Workload& one : all.classes) {
    Workload own = read_class(one.class_name);
    own.class_name = one.class_name;
    own.class_priority = one.class_priority;
    one = own;
    all.packet_rate += own.packet_rate;
    all.pattern = all.classes[0].pattern;
  }
  return all.classes.empty() ? read_class(names[0]) : all;
}

}  // namespace flitloom::detail
