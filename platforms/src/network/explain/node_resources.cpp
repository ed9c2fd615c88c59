// A queue or a limit of requests also fills when something behind it is slow. So each counts only
// the time that its requests would take if they waited for nothing else, by Little's law.
#include <fmt/core.h>

#include <cmath>
#include <flitloom/platforms/network/detail/reading.hpp>
#include <flitloom/platforms/network/detail/run_plan.hpp>

#include "network/explain/resources.hpp"
#include "network/report/endpoint_results.hpp"
#include "network/sources/service.hpp"

namespace flitloom::detail {
namespace {

using Shares = std::vector<Resource::Share>;

double time_of(const Shares& shares) { return Resource{Cause::unknown, "", shares}.use(); }

Shares scaled(Shares shares, double factor) {
  for (Resource::Share& share : shares) {
    share.time *= factor;
  }
  return shares;
}

void append(Shares& shares, const Shares& more) {
  shares.insert(shares.end(), more.begin(), more.end());
}

Resource regulator_of(const LimitEvidence& evidence, std::size_t traffic_class, double use) {
  const std::string name = class_names(evidence.settings)[traffic_class];
  return {Cause::endpoints,
          "the regulator of the class " + name,
          {{Cause::endpoints, use, "class." + name + ".max_bytes_per_cycle"}}};
}

/// The counts of some endpoints of one design.
class Work {
 public:
  Work(const EndpointDesign& design, const EndpointUse& use) : design_(design), use_(use) {}

  [[nodiscard]] double count(EndpointUse::Count which) const {
    return static_cast<double>(use_.of[which]);
  }
  [[nodiscard]] std::array<double, 4> starting() const {
    return {count(EndpointUse::reads) * static_cast<double>(design_.read_transfer_cycles),
            (count(EndpointUse::transfers) - count(EndpointUse::reads)) *
                static_cast<double>(design_.transfer_cycles),
            count(EndpointUse::new_peers) * static_cast<double>(design_.peer_cycles),
            count(EndpointUse::startups) * static_cast<double>(design_.startup_cycles)};
  }
  [[nodiscard]] double sending() const {
    return paced(EndpointUse::sent_bytes, design_.bytes_per_cycle) +
           (design_.limits_reads ? paced(EndpointUse::fetched_bytes, design_.bytes_per_cycle) : 0);
  }
  [[nodiscard]] double taking() const {
    return paced(EndpointUse::taken_bytes, design_.bytes_per_cycle);
  }
  [[nodiscard]] double reading() const {
    return paced(EndpointUse::read_bytes, design_.read_bytes_per_cycle);
  }
  /// The same for all reads that have come, whether or not their data has left.
  [[nodiscard]] double asked_reading() const {
    return paced(EndpointUse::asked_bytes, design_.read_bytes_per_cycle);
  }
  [[nodiscard]] double serving() const {
    return count(EndpointUse::answers) * static_cast<double>(design_.service_cycles);
  }

 private:
  [[nodiscard]] double paced(EndpointUse::Count bytes, double rate) const {
    return rate > 0 ? count(bytes) / rate : 0;
  }

  const EndpointDesign& design_;
  const EndpointUse& use_;
};

class EndpointResources {
 public:
  explicit EndpointResources(const LimitEvidence& evidence)
      : evidence_(evidence),
        plan_(evidence.config.plan->endpoints->plan),
        uses_(evidence.watch.endpoint_uses()),
        cycles_(static_cast<double>(evidence.results.measured_cycles)),
        totals_(plan_.designs.size()) {
    for (const EndpointTraffic::Group& group : evidence.config.plan->endpoints->groups) {
      if (group.design > 0) {
        tables_.push_back("group." + group.name);
      }
    }
    for (NodeId node = 0; node < uses_.size(); ++node) {
      for (unsigned count = 0; count < EndpointUse::counts; ++count) {
        totals_[design_of(node)].of[count] += uses_[node].of[count];
        all_.of[count] += uses_[node].of[count];
      }
    }
    std::set<unsigned> used;
    for (const BusyChannel& channel : evidence.channels) {
      if (channel.use() > evidence.channels[0].use() / 2) {
        used.insert(evidence.watch.topology().subnetwork_of(channel.output.router));
      }
    }
    used_subnetworks_ = static_cast<double>(std::max<std::size_t>(used.size(), 1));
    width_key_ = width_key(evidence, evidence.channels[0]);
    flit_bytes_ = evidence.settings.peek<unsigned>(width_key_);
  }

  [[nodiscard]] std::vector<Resource> all() const {
    const Shares life = life_of_transfers();
    std::vector<Resource> found;
    for (std::size_t design = 0; design < plan_.designs.size(); ++design) {
      add_rates(found, design);
      add_limits(found, design, life);
    }
    add_agents(found, life);
    add_regulators(found);
    if (evidence_.config.workload.has_tasks()) {
      Shares path = scaled(life, 1 - evidence_.computing_share);
      path.push_back({Cause::workload, evidence_.computing_share});
      found.push_back({Cause::transfers, "the critical path", path});
      // The transfers of one task follow each other only because that limit makes them.
      if (const auto limit = std::ranges::find(found, Cause::outstanding, &Resource::cause);
          limit != found.end() && limit->use() > found.back().use() / 2 && cuts_tasks()) {
        found.back().widened_by = limit->widened_by;
      }
    } else if (!has_agents(evidence_.config)) {
      add_stuck_answers(found);
    }
    std::erase_if(found, [](const Resource& one) { return one.use() == 0; });
    return found;
  }

 private:
  struct Place {
    std::string name;
    std::optional<NodeId> node{};
  };

  [[nodiscard]] std::size_t design_of(NodeId node) const {
    return plan_.design_of.empty() ? 0 : plan_.design_of[node];
  }

  /// The time that a node's interfaces have together, as far as the workload uses them.
  [[nodiscard]] double cycles_of(std::size_t design) const {
    return cycles_ * (plan_.designs[design].own_interfaces ? used_subnetworks_ : 1);
  }

  /// Whether a task's reads and writes are mostly more transfers than may be outstanding.
  [[nodiscard]] bool cuts_tasks() const {
    const auto tasks =
        std::ranges::count_if(evidence_.config.plan->endpoints->tasks->tasks, [](const Task& task) {
          return task.operation == Operation::read || task.operation == Operation::write;
        });
    return all_.of[EndpointUse::answers] >=
           2 * static_cast<std::uint64_t>(tasks) * std::max(plan_.designs[0].outstanding, 1U);
  }

  /// The one that gives the endpoints of that design their value.
  [[nodiscard]] std::string key(std::size_t design, const std::string& name) const {
    const Settings& settings = evidence_.settings;
    for (const std::string& table : {tables_[design], tables_[0]}) {
      if (std::string own = fmt::format("{}.{}", table, name); settings.given(own)) {
        return own;
      }
    }
    return name == "read_bytes_per_cycle"   ? key(design, "bytes_per_cycle")
           : name == "read_transfer_cycles" ? key(design, "transfer_cycles")
           : name == "outstanding"          ? "traffic.max_outstanding"
                                            : "";
  }

  /// Under an open load, initiators do not wait for each other, so their mean counts. The work is
  /// then that of all, and must be divided by their number.
  template <class Time>
  [[nodiscard]] std::tuple<Place, Work, double> initiator(std::size_t design, Time time) const {
    const auto [name, work] = busiest(design, time);
    if (evidence_.config.workload.is_finite() || has_agents(evidence_.config)) {
      return {name, work, cycles_of(design)};
    }
    double initiators = 0;
    for (NodeId node = 0; node < uses_.size(); ++node) {
      initiators += design_of(node) == design && offers_load(evidence_.config, node) ? 1 : 0;
    }
    const std::string which = design > 0 ? " of [" + tables_[design] + "]" : "";
    return {initiators > 1 ? Place{"an initiator" + which} : name,
            Work(plan_.designs[design], totals_[design]),
            std::max(initiators, 1.0) * cycles_of(design)};
  }

  /// The node of that design for which `time` is longest.
  template <class Time>
  [[nodiscard]] std::pair<Place, Work> busiest(std::size_t design, Time time) const {
    static constexpr EndpointUse unused{};
    const EndpointUse* best = &unused;
    NodeId chosen = 0;
    double most = 0;
    for (NodeId node = 0; node < uses_.size(); ++node) {
      if (const double own =
              design_of(node) == design ? time(Work(plan_.designs[design], uses_[node])) : 0;
          own > most) {
        std::tie(best, chosen, most) = std::tuple(&uses_[node], node, own);
      }
    }
    return {{evidence_.node_name(chosen), chosen}, Work(plan_.designs[design], *best)};
  }

  [[nodiscard]] Resource::Share share(std::size_t design, const char* name, double cycles) const {
    return {Cause::endpoints, cycles, cycles > 0 ? key(design, name) : ""};
  }

  [[nodiscard]] Shares starting(std::size_t design, const Work& work) const {
    const auto [reads, each, peers, startups] = work.starting();
    return {share(design, "read_transfer_cycles", reads), share(design, "transfer_cycles", each),
            share(design, "peer_cycles", peers), share(design, "startup_cycles", startups)};
  }

  /// The time that so many bytes take on one link.
  [[nodiscard]] Shares on_a_link(double bytes) const {
    const double flits =
        bytes / flit_bytes_ * plan_.packet_flits / (plan_.packet_flits - plan_.header_flits);
    const BusyChannel& top = evidence_.channels[0];
    const auto* const design = std::get_if<VcDesign>(&evidence_.config.design);
    Shares shares = {{Cause::transfers, flits, width_key_}};
    if (design != nullptr) {
      const double mean_flits =
          static_cast<double>(all_.of[EndpointUse::sent_bytes] + all_.of[EndpointUse::read_bytes]) /
          flit_bytes_ / std::max<double>(static_cast<double>(all_.of[EndpointUse::transfers]), 1);
      const double each = cycles_per_flit(*design, top.loop_cycles,
                                          std::clamp<double>(mean_flits, 1, plan_.packet_flits));
      shares.push_back({Cause::credits, flits * (each - 1), depth_key(evidence_)});
    }
    return shares;
  }

  /// Data flows as fast as the slowest of those lets it. Once that is twice as fast, the next
  /// slowest may take its place.
  static Shares slowest(std::vector<Shares> stages) {
    std::ranges::stable_sort(stages, std::greater(), time_of);
    const auto main_key = [](const Shares& stage) {
      return std::ranges::max(stage, {}, &Resource::Share::time).key;
    };
    const auto next = std::ranges::find_if(stages, [&](const Shares& stage) {
      return time_of(stage) > time_of(stages[0]) / 2 && main_key(stage) != main_key(stages[0]);
    });
    if (next == stages.end()) {
      return stages[0];
    }
    const double tied = 2 * time_of(*next) / time_of(stages[0]) - 1;
    Shares shares = scaled(stages[0], 1 - tied);
    Shares both = scaled(stages[0], tied);
    for (Resource::Share& share : both) {
      share.other_key = main_key(*next);
    }
    append(shares, both);
    return shares;
  }

  /// What all transfers took for themselves, as shares of their time from start to end.
  [[nodiscard]] Shares life_of_transfers() const {
    Shares own;
    Shares sending;
    Shares taking;
    Shares reading;
    for (std::size_t design = 0; design < plan_.designs.size(); ++design) {
      const Work work(plan_.designs[design], totals_[design]);
      append(own, starting(design, work));
      own.push_back(share(design, "service_cycles", work.serving()));
      sending.push_back(share(design, "bytes_per_cycle", work.sending()));
      taking.push_back(share(design, "bytes_per_cycle", work.taking()));
      reading.push_back(share(design, "read_bytes_per_cycle", work.reading()));
    }
    const Work work(plan_.designs[0], all_);
    const double sent = work.count(EndpointUse::sent_bytes);
    // The peers of a multicast take its bytes at the same time.
    taking = scaled(taking, sent / std::max({work.count(EndpointUse::taken_bytes), sent, 1.0}));
    append(own, slowest({on_a_link(sent), sending, taking}));
    append(own, slowest({on_a_link(work.count(EndpointUse::read_bytes)), reading}));
    const NetworkResults& results = evidence_.results;
    const double head_cycles = evidence_.unloaded_cycles() -
                               static_cast<double>(results.packets.delivered_flits) /
                                   std::max(static_cast<double>(results.packets.delivered), 1.0) +
                               1;
    own.push_back(
        {Cause::transfers,
         std::max(head_cycles, 0.0) *
             (work.count(EndpointUse::transfers) +
              static_cast<double>(results.endpoints->transfers.round_trip.summary().count())),
         "network.link_cycles"});
    const double life =
        work.count(EndpointUse::round_trip_cycles) + work.count(EndpointUse::send_cycles);
    // It is not known which transfers cross a slow link, so that takes no more than the time left.
    if (const BusyChannel& link = evidence_.slow_link(); link.link_flit_rate < 1) {
      const double flits = (sent + work.count(EndpointUse::read_bytes)) / flit_bytes_;
      own.push_back({Cause::slow_link,
                     std::clamp(life - time_of(own), 0.0, flits * (1 / link.link_flit_rate - 1)),
                     slowing_key(evidence_, link)});
    }
    return scaled(own, 1 / std::max({life, time_of(own), 1.0}));
  }

  void add_rates(std::vector<Resource>& found, std::size_t design) const {
    const auto [starter, starts, start_cycles] = initiator(design, [](const Work& work) {
      const auto [reads, each, peers, startups] = work.starting();
      return reads + each + peers + startups;
    });
    found.push_back({Cause::endpoints, "the time in which " + starter.name + " starts transfers",
                     scaled(starting(design, starts), 1 / start_cycles)});
    found.back().node = starter.node;
    const auto [sender, sends, send_cycles] = initiator(design, std::mem_fn(&Work::sending));
    found.push_back({Cause::endpoints,
                     "the rate at which " + sender.name + " sends",
                     {share(design, "bytes_per_cycle", sends.sending() / send_cycles)}});
    found.back().node = sender.node;
    plan_.designs[design].has_controller ? add_controller(found, design)
                                         : add_target_rate(found, design);
  }

  void add_target_rate(std::vector<Resource>& found, std::size_t design) const {
    const auto [target, serves] =
        busiest(design, [](const Work& work) { return work.taking() + work.reading(); });
    const double cycles = std::max(serves.taking() + serves.reading(), cycles_of(design));
    Resource& rate = found.emplace_back(
        Resource{Cause::endpoints,
                 fmt::format("the rate at which {} {}", target.name,
                             serves.taking() == 0    ? "answers reads"
                             : serves.reading() == 0 ? "takes data"
                                                     : "takes data and answers reads"),
                 {share(design, "bytes_per_cycle", serves.taking() / cycles),
                  share(design, "read_bytes_per_cycle", serves.reading() / cycles)}});
    rate.holds_up_links = true;
    rate.node = target.node;
    if (serves.taking() == 0 && plan_.designs[design].queue == 0 && !evidence_.is_closed() &&
        rate.use() >= LimitEvidence::full_use && serves.asked_reading() > 1.1 * cycles_) {
      rate.backlog = backlog_of_reads(design, serves.asked_reading() / cycles_);
    }
  }

  void add_controller(std::vector<Resource>& found, std::size_t design) const {
    using enum EndpointUse::Count;
    const auto time = [](const Work& work) {
      return work.count(bus_read_cycles) + work.count(bus_write_cycles) + work.count(turn_cycles) +
             work.count(miss_cycles);
    };
    const auto [target, work] = busiest(design, time);
    const Shares shares = {share(design, "read_bytes_per_cycle", work.count(bus_read_cycles)),
                           share(design, "bytes_per_cycle", work.count(bus_write_cycles)),
                           share(design, "turnaround_cycles", work.count(turn_cycles)),
                           share(design, "row_miss_cycles", work.count(miss_cycles))};
    Resource& bus = found.emplace_back(
        Resource{Cause::endpoints,
                 plan_.designs[design].controller_node
                     ? fmt::format("the shared controller of [{}]", tables_[design])
                     : "the controller of " + target.name,
                 scaled(shares, 1 / std::max(time(work), cycles_))});
    bus.holds_up_links = true;
    bus.node = target.node;
  }

  void add_agents(std::vector<Resource>& found, const Shares& life) const {
    const std::vector<Agent>& agents = evidence_.config.plan->endpoints->agents;
    for (std::size_t index = 0; index < agents.size(); ++index) {
      const Agent& agent = agents[index];
      const AgentStatistics& own = evidence_.results.endpoints->transfers.agents[index];
      const Summary& trips = own.round_trip.summary();
      const double held = static_cast<double>(trips.count()) *
                          (trips.mean().value_or(0) - own.waiting.mean().value_or(0)) /
                          (cycles_ * static_cast<double>(agent.nodes.size() * agent.outstanding));
      const std::string key = "agent." + agent.name + ".outstanding";
      if (evidence_.settings.given(key) || plan_.design(agent.nodes[0]).outstanding == 0) {
        found.push_back({Cause::outstanding,
                         "the limit on the outstanding requests of the agent " + agent.name,
                         scaled(life, held),
                         {key}});
      }
    }
  }

  /// A node's regulators are counted together, and the slowest is blamed.
  void add_regulators(std::vector<Resource>& found) const {
    for (std::size_t design = 0; !plan_.regulators.empty() && design < plan_.designs.size();
         ++design) {
      const auto time = [](const Work& one) { return one.count(EndpointUse::regulated_cycles); };
      const auto [place, work] = busiest(design, time);
      const auto slowest = std::ranges::min_element(plan_.regulators, {}, [](const Regulator& one) {
        return one.bytes_per_cycle > 0 ? one.bytes_per_cycle : HUGE_VAL;
      });
      found.push_back(regulator_of(evidence_,
                                   static_cast<std::size_t>(slowest - plan_.regulators.begin()),
                                   std::min(time(work) / cycles_, 1.0)));
      found.back().node = place.node;
    }
  }

  /// The targets could answer at twice their rate, if they are asked and their links allow it.
  [[nodiscard]] Resource::Backlog backlog_of_reads(std::size_t design, double overload) const {
    double held_bytes = 0;
    for (NodeId node = 0; node < uses_.size(); ++node) {
      const Work work(plan_.design(node), uses_[node]);
      held_bytes += design_of(node) == design && work.asked_reading() > cycles_
                        ? work.count(EndpointUse::read_bytes)
                        : 0;
    }
    const double part = held_bytes / static_cast<double>(all_.of[EndpointUse::read_bytes] +
                                                         all_.of[EndpointUse::taken_bytes]);
    const double link_time = time_of(on_a_link(plan_.designs[design].read_bytes_per_cycle));
    return {part, part * std::max(std::min({2.0, overload, 1 / link_time}) - 1, 0.0)};
  }

  /// What its answers ask of its rate or of its link, over what those can do.
  [[nodiscard]] double overload_of(NodeId node) const {
    const Work work(plan_.design(node), uses_[node]);
    return std::max({work.taking() + work.asked_reading(), work.count(EndpointUse::answers),
                     work.count(EndpointUse::asked_bytes) / flit_bytes_}) /
           cycles_;
  }

  /// By their flits. Answers can gain no more than the room that the requests now take.
  [[nodiscard]] double request_to_answer() const {
    const RequestReply messages =
        evidence_.config.workload.of_class(0).request_reply.value_or(RequestReply());
    const auto flits = [&](unsigned read) {
      return std::lerp(messages.flits[read], messages.flits[read + 1], messages.write_fraction);
    };
    return flits(0) / flits(2);
  }

  /// Answers that their targets could send, and that did not arrive, wait behind the requests.
  void add_stuck_answers(std::vector<Resource>& found) const {
    constexpr double noticed_excess = 0.5;
    constexpr double least_answers = 100;
    double answers = 0;
    for (NodeId node = 0; node < uses_.size(); ++node) {
      const double in_service = static_cast<double>(plan_.design(node).service_cycles) / cycles_;
      answers += static_cast<double>(uses_[node].of[EndpointUse::answers]) *
                 std::max(1 - in_service, 0.0) / std::max(overload_of(node), 1.0);
    }
    const auto arrived =
        static_cast<double>(evidence_.results.endpoints->transfers.waiting.count());
    if (const double excess = answers / std::max(arrived, 1.0) - 1;
        excess > noticed_excess && answers >= least_answers && evidence_.is_saturated() &&
        evidence_.waits() && evidence_.config.subnetworks.count == 1) {
      const Cause cause = evidence_.deflects() ? Cause::deflections : Cause::buffers;
      found.push_back(
          {.cause = cause,
           .name = fmt::format("answers that wait behind requests: of those that the targets could "
                               "send, {:.0f}% arrived",
                               100 / (1 + excess)),
           .shares = {{cause, 1, "network.subnetworks"}},
           .backlog = Resource::Backlog{0, std::min(excess, (1 + excess) * request_to_answer())}});
    }
  }

  // A request has its place in the queue from the head of its last packet until its answer is sent.
  void add_limits(std::vector<Resource>& found, std::size_t design, const Shares& life) const {
    const EndpointDesign& own = plan_.designs[design];
    if (own.queue > 0) {
      const auto [target, work] = busiest(design, [&](const Work& one) {
        return one.serving() + one.count(EndpointUse::answers) + one.reading() +
               one.count(EndpointUse::read_bytes) / flit_bytes_;
      });
      const double answers = work.count(EndpointUse::answers);
      const double taken = work.count(EndpointUse::taken_bytes);
      const double last_packets = std::min(taken, answers * plan_.packet_flits * flit_bytes_);
      Shares held = {share(design, "service_cycles", work.serving()), {Cause::endpoints, answers}};
      append(held, slowest({on_a_link(work.count(EndpointUse::read_bytes)),
                            {share(design, "read_bytes_per_cycle", work.reading())}}));
      append(held, slowest({on_a_link(last_packets),
                            {share(design, "bytes_per_cycle",
                                   work.taking() * last_packets / std::max(taken, 1.0))}}));
      found.push_back({Cause::endpoints,
                       "the queue of " + target.name,
                       scaled(held, 1 / (cycles_of(design) * own.queue)),
                       {key(design, "queue")},
                       nullptr,
                       true});
      found.back().node = target.node;
    }
    if (own.outstanding > 0 &&
        (evidence_.is_saturated() ||
         evidence_.results.endpoints->transfers.waiting.mean().value_or(0) > 2)) {
      const auto [place, work, cycles] = initiator(
          design, [](const Work& one) { return one.count(EndpointUse::round_trip_cycles); });
      found.push_back(
          {Cause::outstanding,
           "the limit on the outstanding requests of " + place.name,
           scaled(life, work.count(EndpointUse::round_trip_cycles) / (cycles * own.outstanding)),
           {key(design, "outstanding")}});
      found.back().node = place.node;
    }
  }

  const LimitEvidence& evidence_;
  const EndpointPlan& plan_;
  std::span<const EndpointUse> uses_;
  double cycles_;
  Names tables_ = {"endpoint"};  // By design, as are the totals.
  std::vector<EndpointUse> totals_;
  EndpointUse all_;
  double used_subnetworks_ = 1;  // Those that have one of the busiest channels.
  double flit_bytes_ = 1;        // In the subnetwork of the busiest channel.
  std::string width_key_;
};

/// Of a node that is no endpoint. Its round trip is two packets, and a cycle between them.
std::vector<Resource> request_limits(const LimitEvidence& evidence) {
  const Workload& all = evidence.config.workload;
  const NetworkResults& results = evidence.results;
  std::vector<Resource> found;
  for (unsigned index = 0; index < std::max<std::size_t>(all.classes.size(), 1); ++index) {
    const Workload& own = all.of_class(index);
    if (const auto& plan = evidence.config.plan;
        !plan->regulators.empty() && plan->regulators[index].bytes_per_cycle > 0) {
      const double flits = all.classes.empty()
                               ? results.accepted_flit_rate.value_or(0)
                               : static_cast<double>(results.classes[index].accepted_flits) /
                                     static_cast<double>(results.measured_cycles) /
                                     offering_nodes(evidence.config);
      found.push_back(regulator_of(
          evidence, index,
          std::min(flits * plan->flit_bytes[0] / plan->regulators[index].bytes_per_cycle, 1.0)));
    }
    if (!own.request_reply || own.request_reply->max_outstanding == 0) {
      continue;
    }
    const Summary& packets =
        (all.classes.empty() ? results.times.latency : results.classes[index].times.latency)
            .summary();
    const Names classes = evidence.settings.members("class");
    const std::string key =
        fmt::format("class.{}.max_outstanding", classes.size() == 1 ? classes[0] : own.class_name);
    found.push_back({Cause::outstanding,
                     "the limit on outstanding requests" +
                         (all.classes.empty() ? "" : " of the class " + own.class_name),
                     {{Cause::outstanding,
                       static_cast<double>(packets.count()) * (evidence.unloaded_cycles() + 0.5) /
                           (static_cast<double>(results.measured_cycles) *
                            offering_nodes(evidence.config) * own.request_reply->max_outstanding)}},
                     {evidence.settings.given(key) ? key : "traffic.max_outstanding"}});
  }
  return found;
}

}  // namespace

std::vector<Resource> node_resources(const LimitEvidence& evidence) {
  return evidence.config.plan->endpoints ? EndpointResources(evidence).all()
                                         : request_limits(evidence);
}

}  // namespace flitloom::detail
