#include "network/explain/remedies.hpp"

#include <fmt/core.h>

#include <bit>
#include <cmath>
#include <flitloom/hw/topology/flattened_butterfly.hpp>
#include <flitloom/hw/topology/grid.hpp>
#include <flitloom/platforms/network/detail/output_numbers.hpp>
#include <flitloom/platforms/network/detail/run_plan.hpp>
#include <flitloom/platforms/network/detail/support.hpp>

#include "network/report/endpoint_results.hpp"

namespace flitloom::detail {
namespace {

class Remedies {
 public:
  Remedies(const std::string& key, const Resource& resource, const LimitEvidence& evidence)
      : key_(key),
        resource_(resource),
        evidence_(evidence),
        settings_(evidence.settings),
        config_(evidence.config),
        design_(std::get_if<VcDesign>(&config_.design)) {}

  [[nodiscard]] std::optional<Remedy> find() const {
    const std::string name = key_.substr(key_.rfind('.') + 1);
    if (name == "routing") {
      return spread_flows();
    }
    if (name == "subnetworks") {
      return add_subnetworks();
    }
    if (name == "flit_bytes") {
      return widen_flits();
    }
    if (name == "vcs") {
      return add_vcs();
    }
    if (name == "vc_depth" || name == "buffer_flits" || name == "max_vc_flits") {
      return deepen_buffers();
    }
    if (name == "bytes" || name == "clock_ratio" || name == "gbit_per_s") {
      return speed_up_links();
    }
    if (name.ends_with("bytes_per_cycle")) {
      return set(2 * settings_.peek<double>(key_), name.starts_with("read") ? "answer reads faster"
                                                   : name.starts_with("max")
                                                       ? "open the regulator"
                                                       : "make the endpoints faster");
    }
    if (key_.starts_with("agent.")) {
      const auto& agents = config_.plan->endpoints->agents;
      const auto own = std::ranges::find_if(
          agents, [&](const Agent& one) { return key_ == "agent." + one.name + ".outstanding"; });
      return set(2 * own->outstanding, "allow more requests");
    }
    const auto value = settings_.peek<std::uint64_t>(key_);
    if (name == "switch_allocation_cycles") {
      return set(1, "make the allocator faster", 0.2);
    }
    if (name.ends_with("_cycles")) {
      return name == "link_cycles" ? shorten_links(value)
                                   : set(value / 2,
                                         name == "service_cycles"      ? "answer sooner"
                                         : name == "turnaround_cycles" ? "turn the bus faster"
                                         : name == "row_miss_cycles"   ? "open rows faster"
                                                                       : "start transfers faster",
                                         value > 1 ? 0.5 : 0);
    }
    if (name == "input_speedup") {
      Remedy found = set(2 * value, "widen the switch", 0.4);
      if (design_->output_speedup < 2 * value) {
        found.changes.push_back(fmt::format("router.output_speedup={}", 2 * value));
      }
      return found;
    }
    if (name == "injection_queue") {
      return set(std::max<std::uint64_t>(4 * value, 8), "lengthen the queues", 0.2);
    }
    return set(2 * value, name.ends_with("queue") ? "lengthen the queue" : "allow more requests");
  }

 private:
  template <class Number>
  [[nodiscard]] Remedy set(Number value, const char* words, double factor = 0.5) const {
    return {key_, {fmt::format("{}={}", key_, value)}, words, factor};
  }

  /// With those of other tables that are nearly as full.
  [[nodiscard]] Remedy speed_up_links() const {
    constexpr double nearly = 0.8;
    const BusyChannel& first = evidence_.slow_link();
    Remedy found{key_, {}, "speed up the slow links", std::max(first.link_flit_rate, 0.25)};
    for (const BusyChannel& link : evidence_.channels) {
      for (const std::string& key :
           link.use() >= nearly * first.use() ? slowing_keys(evidence_, link) : Names()) {
        const double bytes = settings_.peek<unsigned>(width_key(evidence_, link));
        const std::string change = fmt::format(
            "{}={:.12g}", key,
            key.ends_with(".gbit_per_s") ? 8 * bytes * settings_.peek<double>("network.clock_ghz")
            : key.ends_with(".bytes")    ? bytes
                                         : 1);
        if (std::ranges::none_of(found.changes, [&](const std::string& earlier) {
              return earlier.starts_with(key + "=");
            })) {
          found.changes.push_back(change);
        }
      }
    }
    return found;
  }

  /// The routers' own cycles stay.
  [[nodiscard]] std::optional<Remedy> shorten_links(std::uint64_t cycles) const {
    const Cycle router_cycles = design_ != nullptr     ? design_->router_cycles()
                                : evidence_.deflects() ? config_.own_routers.value().router_cycles
                                                       : 1;
    const auto hop = static_cast<double>(cycles + router_cycles);
    const std::uint64_t half = cycles / 2;
    return cycles > 1 ? std::optional(set(half, "shorten the links",
                                          1 - static_cast<double>(cycles - half) / hop))
                      : std::nullopt;
  }

  /// Headers, requests and acknowledgements stay as long as they are.
  [[nodiscard]] Remedy widen_flits() const {
    const auto bytes = settings_.peek<std::uint64_t>(key_);
    const TransferStatistics& done = evidence_.results.endpoints->transfers;
    const auto count = static_cast<double>(std::max<std::uint64_t>(done.waiting.count(), 1));
    const double data = std::max(
        std::ceil(static_cast<double>(done.bytes) / count / static_cast<double>(bytes)), 1.0);
    const double others = std::max(config_.plan->endpoints->plan.header_flits, 1U) *
                          static_cast<double>(done.round_trip.summary().count()) / count;
    Remedy found =
        set(2 * bytes, "widen the links", (std::ceil(data / 2) + others) / (data + others));
    found.adds_links = true;
    return found;
  }

  /// Tasks, and each kind of request or reply, keep to one subnetwork.
  [[nodiscard]] std::optional<Remedy> add_subnetworks() const {
    const Workload& workload = config_.workload.of_class(0);
    const unsigned count = config_.subnetworks.count;
    if (workload.has_tasks() || config_.plan->described || !config_.subnetworks.by_class.empty() ||
        (config_.own_routers && !evidence_.deflects())) {
      return std::nullopt;
    }
    Remedy found = set(2 * count, "add links");
    if (const auto& messages = workload.request_reply) {
      const auto& endpoints = config_.plan->endpoints;
      if (count > 2) {
        return std::nullopt;
      }
      const std::array<unsigned, 4> parted =
          count == 1 ? std::array{0U, 0U, 1U, 1U} : std::array{0U, 1U, 2U, 3U};
      found.factor = most_flits(*messages, parted) /
                     most_flits(*messages, count == 1 ? std::array<unsigned, 4>{}
                                                      : config_.subnetworks.of_messages);
      if (endpoints && endpoints->requests[0].initiators != endpoints->requests[0].targets) {
        found.factor = 1;  // Few links then carry both requests and replies.
      }
      if (count > 1 || settings_.given("traffic.message_subnetworks")) {
        found.changes.push_back("traffic.message_subnetworks=" +
                                std::string(count == 1 ? "[0,0,1,1]" : "[0,1,2,3]"));
      }
    }
    if (!can(kind_of(config_), Feature::subnetworks)) {
      found.changes.emplace_back("router.kind=virtual-channel");
      found.is_guess = true;
    }
    found.adds_links = true;
    return found;
  }

  /// Of a mean request and its reply, in any one subnetwork.
  static double most_flits(const RequestReply& messages, const std::array<unsigned, 4>& places) {
    std::array<double, Subnetworks::max_count> flits{};
    for (unsigned kind = 0; kind < places.size(); ++kind) {
      flits[places[kind]] += messages.flits[kind] * (kind % 2 == 1 ? messages.write_fraction
                                                                   : 1 - messages.write_fraction);
    }
    return std::ranges::max(flits);
  }

  /// Buffers, and the channels of each kind of message, keep their proportions.
  [[nodiscard]] Remedy add_vcs() const {
    // With one for each purpose, a packet has no choice at all, and two are still too few.
    const unsigned times =
        design_->vcs_for(PacketKind::write_request).count < 2 * config_.routing().least_vcs() ? 4
                                                                                              : 2;
    Remedy found = set(times * design_->vcs, "add virtual channels", 1.0 / times);
    if (settings_.given("router.buffer_flits")) {
      found.changes.push_back(fmt::format("router.buffer_flits={}",
                                          times * settings_.peek<unsigned>("router.buffer_flits")));
    }
    if (Pairs ranges = settings_.peek<Pairs>("router.message_vcs"); !ranges.empty()) {
      for (auto& [first, last] : ranges) {
        first *= times;
        last = times * (last + 1) - 1;
      }
      std::erase(found.changes.emplace_back("router.message_vcs=" + to_toml(Value(ranges))), ' ');
    }
    for (const std::string& name : settings_.members("class")) {
      if (const std::string key = "class." + name + ".vcs"; settings_.given(key)) {
        const auto own = settings_.peek<Integers>(key);
        found.changes.push_back(
            fmt::format("{}=[{},{}]", key, times * own.front(), times * (own.back() + 1) - 1));
      }
    }
    return found;
  }

  [[nodiscard]] Remedy deepen_buffers() const {
    const Cycle loop =
        std::ranges::max(evidence_.channels, {}, &BusyChannel::loop_cycles).loop_cycles;
    const auto& shared = design_->shared_buffer;
    const Cycle each = std::bit_ceil(std::max<Cycle>(
        design_->backpressure == Backpressure::ready ? 2 : loop,
        Cycle{2} *
            (key_.starts_with("link.") ? settings_.peek<unsigned>(key_) : design_->depth_flits)));
    Remedy found = set(key_ != "router.buffer_flits" ? each
                       : shared ? std::max<Cycle>(2 * loop, Cycle{2} * shared->flits)
                                : each * design_->vcs,
                       "deepen the buffers", 0.25);
    if (key_ == "router.max_vc_flits" &&
        each + (design_->vcs - 1) * shared->private_flits > shared->flits) {
      found.changes.push_back(fmt::format("router.buffer_flits={}", each * design_->vcs));
    }
    return found;
  }

  /// The mean load of the links that lie side by side with this one. Every shortest way through a
  /// grid crosses one of them.
  [[nodiscard]] double load_beside(const Grid& grid, RouterPort output) const {
    const unsigned dimension = output.port / 2;
    double load = 0;
    double links = 0;
    for (RouterId router = 0; router < grid.routers(); ++router) {
      if (grid.coordinate(router, dimension) == grid.coordinate(output.router, dimension)) {
        load += evidence_.routed_load[std::size_t{router} * grid.ports(0) + output.port];
        ++links;
      }
    }
    return load / links;
  }

  /// The mean load of all links between routers, each of which a detour would load twice.
  [[nodiscard]] double load_of_detours(const OutputNumbers& outputs) const {
    double load = 0;
    double links = 0;
    for (std::uint32_t output = 0; output < outputs.size(); ++output) {
      if (outputs.channel(output).to == Channel::To::router) {
        load += evidence_.routed_load[output];
        ++links;
      }
    }
    return 2 * load / links;
  }

  // The loads are those that the routes ask for. What an overloaded network lets pass is uneven
  // even where they are all the same.
  [[nodiscard]] std::optional<Remedy> spread_flows() const {
    if (const auto& unused = config_.plan->unused_paths; unused && !config_.own_routers) {
      return with_vcs(set("all-shortest-paths", "use all of the paths"), unused->least_vcs,
                      unused->bound / unused->bound_of_all);
    }
    constexpr double reached_use = 0.7;  // An adaptive routing keeps its links about so busy.
    if (evidence_.routed_load.empty() || config_.routing().adaptive() || config_.own_routers ||
        settings_.given("router.message_vcs")) {
      return std::nullopt;
    }
    const Topology& topology = config_.topology();
    const OutputNumbers outputs(topology);
    const RouterPort output{resource_.channel->output.router % topology.routers(),
                            resource_.channel->output.port};
    const std::string& routing = config_.plan->routing.name;
    const auto* const grid = dynamic_cast<const Grid*>(&topology);
    Remedy found = set(grid != nullptr ? "minimal-adaptive" : "ugal", "spread its flows");
    unsigned least_vcs = 2;
    double spread_load = 0;
    if (grid != nullptr && grid->shape() != Grid::Shape::express_mesh) {
      spread_load = load_beside(*grid, output);
      least_vcs += grid->wraps() ? 1U : 0U;
    } else if (routing == "dragonfly-minimal") {
      spread_load = load_of_detours(outputs);
      found.changes.emplace_back("router.ugal_threshold=2");  // Small buffers hold no more.
      ++least_vcs;
    } else if (routing == "dor" && dynamic_cast<const FlattenedButterfly*>(&topology) != nullptr) {
      spread_load = load_of_detours(outputs);
    }
    const double load = reached_use * evidence_.routed_load[outputs.of(output)];
    if (spread_load == 0 || spread_load >= load) {
      return std::nullopt;
    }
    return with_vcs(found, least_vcs, spread_load / load);
  }

  /// Adds what a routing needs that would leave the link that share of its load.
  [[nodiscard]] Remedy with_vcs(Remedy found, unsigned least_vcs, double share) const {
    found.factor = std::max(share, 0.5);
    least_vcs *= config_.workload.sends(PacketKind::read_request) ? 2U : 1U;
    if (design_ == nullptr) {
      found.changes.emplace_back("router.kind=virtual-channel");
      found.is_guess = true;
    }
    if (design_ == nullptr || design_->vcs < least_vcs) {
      found.changes.push_back(fmt::format("router.vcs={}", std::max(least_vcs, 4U)));
    }
    return found;
  }

  const std::string& key_;
  const Resource& resource_;
  const LimitEvidence& evidence_;
  const Settings& settings_;
  const NetworkConfig& config_;
  const VcDesign* design_;
};

}  // namespace

std::optional<Remedy> remedy_by(const std::string& key, const Resource& resource,
                                const LimitEvidence& evidence) {
  return Remedies(key, resource, evidence).find();
}

}  // namespace flitloom::detail
