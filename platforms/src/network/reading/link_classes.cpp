// The [link.NAME] tables. docs/links.md says how they select links.
#include <fmt/core.h>

#include <cmath>
#include <flitloom/hw/composite/detail/amended.hpp>
#include <flitloom/hw/topology/detail/leaf_spine.hpp>
#include <flitloom/hw/topology/dragonfly.hpp>
#include <flitloom/hw/topology/lattice.hpp>
#include <flitloom/hw/topology/multistage.hpp>
#include <map>
#include <set>

#include "keys/keys.hpp"
#include "network/reading/structure.hpp"

namespace flitloom::detail {
namespace {

constexpr double rounding = 1e-9;

class LinkClass {
 public:
  enum Property : std::uint8_t { cycles, bytes, clock_ratio, parallel, vc_depth, properties };

  LinkClass(const Settings& settings, const std::string& name)
      : table("link." + name), has_pairs_(settings.given(key("between"))) {
    for (const Property property : {cycles, bytes, clock_ratio, parallel, vc_depth}) {
      if (const std::string own = key_of(property); settings.given(own)) {
        values[property] = property != bytes && property != clock_ratio
                               ? settings.get<unsigned>(own)
                               : settings.get<double>(own);
      }
    }
    read_physical_units(settings);
    if (std::ranges::none_of(values, &std::optional<double>::has_value)) {
      settings.refuse(
          first_key_in(settings, table),
          "this table changes nothing; give cycles, bytes, clock_ratio, parallel, vc_depth, ns "
          "or gbit_per_s");
    }
    const bool one_way =
        has_pairs_ && settings.given(key("one_way")) && settings.get<bool>(key("one_way"));
    for (const auto& [from, to] : has_pairs_ ? settings.get<Pairs>(key("between")) : Pairs()) {
      pairs_.insert({{from, to}, one_way ? std::pair(from, to) : std::pair(to, from)});
      unmatched_pairs.emplace(from, to);
    }
    if (settings.given(key("dimension"))) {
      dimension_ = settings.get<unsigned>(key("dimension"));
    }
    if (settings.given(key("level"))) {
      level_ = settings.get<unsigned>(key("level"));
    }
    if (settings.given(key("global"))) {
      global_ = settings.get<bool>(key("global"));
    }
    if (settings.given(key("dies"))) {
      between_dies_ = settings.get<bool>(key("dies"));
    }
    if (settings.given(key("subnetwork"))) {
      subnetworks = settings.get<Integers>(key("subnetwork"));
    }
  }

  [[nodiscard]] std::string key(const char* name) const { return table + "." + name; }
  [[nodiscard]] std::string key_of(std::size_t property) const { return key(names_[property]); }

  /// Of two that give a link one property, the higher wins.
  [[nodiscard]] int rank() const {
    // No topology has two of dimensions, levels and groups.
    return (has_pairs_ ? 4 : 0) + (dimension_ || level_ || global_ ? 1 : 0) +
           (between_dies_ ? 1 : 0) + (subnetworks.empty() ? 0 : 1);
  }

  void refuse_missing_parts(const Settings& settings, const Topology& die) const {
    const char* const hint =
        count_subnetworks(settings) > 1 ? "; let the table select other subnetworks" : "";
    if (global_ && dynamic_cast<const Dragonfly*>(&die) == nullptr) {
      settings.refuse(key("global"),
                      fmt::format("only a dragonfly has global and local links, and not the {}{}",
                                  die.description(), hint));
    }
    const auto* stages = dynamic_cast<const Multistage*>(&die);
    const unsigned levels = stages != nullptr                                 ? stages->stages() - 1
                            : dynamic_cast<const LeafSpine*>(&die) != nullptr ? 1
                                                                              : 0;
    if (level_ && *level_ >= levels) {
      settings.refuse(key("level"),
                      levels == 0
                          ? fmt::format("the {} has no links between stages, as a fat tree, "
                                        "butterfly, omega or leaf-spine network has{}",
                                        die.description(), hint)
                          : fmt::format("the highest level of links in the {} is {}{}",
                                        die.description(), levels - 1, hint));
    }
  }

  bool selects(RouterId from, RouterId to, const LinkPlaces& places) {
    if ((has_pairs_ && !pairs_.contains({from, to})) ||
        (between_dies_ && *between_dies_ != (std::min(from, to) >= places.first_bridge)) ||
        (dimension_ && !runs_along(*dimension_, from, to, places)) ||
        (level_ && level_ != level_of(from, to, places)) ||
        (global_ && global_ != joins_groups(from, to, places))) {
      return false;
    }
    unmatched_pairs.erase({from, to});
    unmatched_pairs.erase({to, from});
    return used = true;
  }

  std::string table;
  std::array<std::optional<double>, properties> values{};  ///< By Property.
  Integers subnetworks;
  std::set<std::pair<std::int64_t, std::int64_t>> unmatched_pairs;
  bool used = false;

 private:
  /// Lets the key `name` give these properties, and returns the routers' clock rate for that.
  double stand_in(const Settings& settings, const char* name,
                  std::initializer_list<Property> replaced) {
    for (const Property property : replaced) {
      if (values[property]) {
        settings.refuse(key(name), fmt::format("give either this or {}", key_of(property)));
      }
      names_[property] = name;
    }
    const std::optional<double> clock_ghz = read_clock_ghz(settings);
    if (!clock_ghz) {
      settings.refuse(key(name), "this needs the routers' clock rate, network.clock_ghz");
    }
    return *clock_ghz;
  }

  void read_physical_units(const Settings& settings) {
    if (settings.given(key("ns"))) {
      const double clock_ghz = stand_in(settings, "ns", {cycles});
      const double count = std::ceil(settings.get<double>(key("ns")) * clock_ghz * (1 - rounding));
      if (count > most_link_cycles) {
        settings.refuse(key("ns"), fmt::format("that is {} cycles at {} GHz, and the limit is {}",
                                               count, clock_ghz, most_link_cycles));
      }
      values[cycles] = count;
    }
    if (settings.given(key("gbit_per_s"))) {
      const double clock_ghz = stand_in(settings, "gbit_per_s", {bytes, clock_ratio});
      values[bytes] = settings.get<double>(key("gbit_per_s")) / 8 / clock_ghz;
      values[clock_ratio] = 1;
    }
  }

  static bool runs_along(unsigned dimension, RouterId from, RouterId to, const LinkPlaces& places) {
    const auto* lattice = dynamic_cast<const Lattice*>(places.die.get());
    return lattice != nullptr && dimension < lattice->dimensions() &&
           std::max(from, to) < places.first_bridge &&
           lattice->coordinate(from, dimension) != lattice->coordinate(to, dimension);
  }

  // These are empty for a link of a bridge.
  static std::optional<unsigned> level_of(RouterId from, RouterId to, const LinkPlaces& places) {
    if (std::max(from, to) >= places.first_bridge) {
      return std::nullopt;
    }
    const auto* stages = dynamic_cast<const Multistage*>(places.die.get());
    return stages != nullptr ? std::min(from, to) % stages->routers() / stages->width() : 0;
  }
  static std::optional<bool> joins_groups(RouterId from, RouterId to, const LinkPlaces& places) {
    const auto* dragonfly = dynamic_cast<const Dragonfly*>(places.die.get());
    if (dragonfly == nullptr || std::max(from, to) >= places.first_bridge) {
      return std::nullopt;
    }
    return dragonfly->group_of(from) != dragonfly->group_of(to);
  }

  std::array<const char*, properties> names_ = {"cycles", "bytes", "clock_ratio", "parallel",
                                                "vc_depth"};
  bool has_pairs_;
  std::set<std::pair<std::int64_t, std::int64_t>> pairs_;
  std::optional<unsigned> dimension_;
  std::optional<unsigned> level_;
  std::optional<bool> global_;
  std::optional<bool> between_dies_;
};

class LinkClasses {
 public:
  LinkClasses(const Settings& settings, const LinkPlaces& places)
      : settings_(settings), places_(places) {
    for (const std::string& name : settings.members("link")) {
      LinkClass one(settings, name);
      if (one.rank() == 0 && settings.members("link").size() > 1 &&
          settings.overridden(first_key_in(settings, one.table))) {
        settings.add_notice(
            fmt::format("[{}] has no selector and so changes every link; if it was meant to be "
                        "another table, check its spelling",
                        one.table));
      }
      const unsigned count = count_subnetworks(settings);
      if (!one.subnetworks.empty() && std::ranges::max(one.subnetworks) >= count) {
        settings.refuse(
            one.key("subnetwork"),
            fmt::format("the subnetworks are 0 to {} (network.subnetworks)", count - 1));
      }
      if (one.subnetworks.empty() || std::ranges::count(one.subnetworks, places.subnetwork) > 0) {
        one.refuse_missing_parts(settings, *places.die);
        if (one.values[LinkClass::bytes]) {
          flit_bytes_ = settings.get<unsigned>("traffic.flit_bytes");
        }
        classes_.push_back(std::move(one));
      }
    }
    std::ranges::stable_sort(classes_, std::greater(), &LinkClass::rank);
  }

  [[nodiscard]] bool empty() const { return classes_.empty(); }

  LinkTraits traits_of(RouterId from, const Channel& link) {
    constexpr double slowest = 0.001;
    const Givers givers = givers_of(from, link.id);
    const auto value = [&](LinkClass::Property property, double otherwise) {
      return givers[property] != nullptr ? givers[property]->values[property].value_or(0)
                                         : otherwise;
    };
    const double rate =
        value(LinkClass::bytes, flit_bytes_) / flit_bytes_ * value(LinkClass::clock_ratio, 1);
    if (rate < slowest || rate > 1 + rounding) {
      const auto blamed =
          givers[LinkClass::bytes] != nullptr ? LinkClass::bytes : LinkClass::clock_ratio;
      settings_.refuse(
          givers[blamed]->key_of(blamed),
          fmt::format(
              "such a link would carry {:.4g} flits in a cycle, but the range is 0.001 to 1; "
              "{} {}",
              rate, rate > 1 ? "raise" : "lower",
              count_subnetworks(settings_) > 1
                  ? fmt::format(
                        "subnetwork.{}.flit_bytes, or let the table select other subnetworks",
                        places_.subnetwork)
                  : "traffic.flit_bytes"));
    }
    // A flit has arrived once its last part has.
    return {static_cast<std::uint32_t>(value(LinkClass::cycles, link.latency_cycles) +
                                       std::ceil(1 / rate - rounding) - 1),
            rate > 1 - rounding ? 1 : rate, static_cast<unsigned>(value(LinkClass::parallel, 1)),
            static_cast<unsigned>(value(LinkClass::vc_depth, 0)), slowing_keys(givers)};
  }

  void refuse_unused() const {
    const std::string where = count_subnetworks(settings_) > 1
                                  ? fmt::format(" in subnetwork {}", places_.subnetwork)
                                  : "";
    for (const LinkClass& one : classes_) {
      if (!one.unmatched_pairs.empty()) {
        const auto [from, to] = *one.unmatched_pairs.begin();
        settings_.refuse(one.key("between"),
                         fmt::format("the table selects no link from router {} to router {}{}",
                                     from, to, where));
      }
      if (!one.used) {
        settings_.refuse(first_key_in(settings_, one.table),
                         "this table selects no link between routers" + where);
      }
    }
  }

 private:
  using Givers = std::array<const LinkClass*, LinkClass::properties>;

  std::shared_ptr<const Names> slowing_keys(const Givers& givers) {
    std::shared_ptr<const Names>& known = slowing_keys_[givers];
    if (!known) {
      Names keys;
      for (const auto& [property, full] :
           {std::pair(LinkClass::bytes, flit_bytes_), std::pair(LinkClass::clock_ratio, 1.0)}) {
        if (givers[property] != nullptr && givers[property]->values[property] < full) {
          keys.push_back(givers[property]->key_of(property));
        }
      }
      known = std::make_shared<const Names>(keys);
    }
    return known;
  }

  Givers givers_of(RouterId from, RouterId to) {
    Givers givers{};
    for (LinkClass& one : classes_) {
      const bool selects = one.selects(from, to, places_);
      for (std::size_t property = 0; selects && property < givers.size(); ++property) {
        const LinkClass* const earlier = givers[property];
        if (one.values[property] && earlier == nullptr) {
          givers[property] = &one;
        } else if (one.values[property] && earlier->rank() == one.rank() &&
                   earlier->values[property] != one.values[property]) {
          settings_.refuse(one.key_of(property),
                           fmt::format("[{}] gives the link from router {} to router {} another "
                                       "value, and neither table is the more specific",
                                       earlier->table, from, to));
        }
      }
    }
    return givers;
  }

  const Settings& settings_;
  const LinkPlaces& places_;
  std::vector<LinkClass> classes_;
  double flit_bytes_ = 1;
  std::map<Givers, std::shared_ptr<const Names>> slowing_keys_;
};

}  // namespace

std::shared_ptr<const Topology> read_amendments(const Settings& settings,
                                                std::shared_ptr<const Topology> topology,
                                                const LinkPlaces& places) {
  LinkClasses classes(settings, places);
  const auto hosts = settings.given("network.extra_nodes")
                         ? settings.get<std::vector<NodeId>>("network.extra_nodes")
                         : std::vector<NodeId>();
  if (classes.empty() && hosts.empty()) {
    return topology;
  }
  if (!hosts.empty() && settings.given("traffic.pattern") &&
      settings.peek<std::string>("traffic.pattern") != "uniform") {
    settings.add_notice("with network.extra_nodes, a traffic pattern sees all nodes as one row");
  }
  std::string adds_ports = hosts.empty() ? first_key_in(settings, "link") : "network.extra_nodes";
  for (const std::string& name : hosts.empty() ? settings.members("link") : Names()) {
    const std::string key = "link." + name + ".parallel";
    adds_ports = settings.given(key) ? key : adds_ports;
  }
  auto amended = settings.blaming(adds_ports, [&] {
    return std::make_shared<AmendedTopology>(
        topology,
        [&](RouterPort output, const Channel& link) {
          return classes.traits_of(output.router, link);
        },
        hosts);
  });
  classes.refuse_unused();
  return amended;
}

}  // namespace flitloom::detail
