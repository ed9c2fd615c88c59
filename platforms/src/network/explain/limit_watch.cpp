#include "network/explain/limit_watch.hpp"

#include <cmath>
#include <flitloom/hw/virtual_channel/detail/bypass.hpp>
#include <flitloom/hw/virtual_channel/detail/timing.hpp>
#include <flitloom/platforms/network/detail/run_plan.hpp>
#include <numeric>

#include "network/explain/sent_flits.hpp"

namespace flitloom::detail {
namespace {

/// Of all virtual channels of a link.
unsigned credits_of(const VcDesign& design) {
  return design.shared_buffer ? design.shared_buffer->flits : design.vcs * design.depth_flits;
}

}  // namespace

// A packet waits whenever it has filled a buffer, and the next takes another virtual channel.
double cycles_per_flit(const VcDesign& design, Cycle loop_cycles, double packet_flits) {
  // Elastic buffers make up for all of the loop but two cycles.
  const auto loop =
      design.backpressure == Backpressure::ready ? 2 : static_cast<double>(loop_cycles);
  const double waits = std::ceil(packet_flits / design.depth_flits) - 1;
  return std::max(1 + waits * std::max(loop - design.depth_flits, 0.0) / packet_flits,
                  loop / credits_of(design));
}

LimitWatch::LimitWatch(const NetworkConfig& config)
    : all_(config),
      planned_cycles_(config.workload.is_finite() ? 0 : config.phases.measured_cycles),
      packet_flits_(std::ranges::max(config.workload.all_flits())),
      subnetworks_(config.subnetworks.count),
      endpoint_uses_(config.plan->endpoints ? all_.nodes() : 0),
      node_flits_(endpoint_uses_.size() * subnetworks_) {
  if (const auto* design = std::get_if<VcDesign>(&config.design)) {
    design_ = *design;
  }
}

void LimitWatch::start(const RunView& /*run*/) {
  next_look = never;
  marked_flits_.clear();
  marked_cycle_ = 0;
  watched_.clear();
  glances_.clear();
  idle_ = {};
}

void LimitWatch::count_endpoints(const RunView& run, std::uint64_t sign) {
  struct Counted {
    NodeId node;
    EndpointUse use;
  };
  std::vector<Counted> counted;
  std::vector<std::uint64_t> flits;
  run.fabric.nodes->for_each_endpoint(run.simulation, [&](NodeId node, const Endpoint& endpoint) {
    counted.push_back({node, endpoint.use()});
    for (unsigned subnetwork = 0; subnetwork < subnetworks_; ++subnetwork) {
      flits.push_back(endpoint.sent_flits(subnetwork));
    }
  });
  flits = run.simulation.ranks().join(std::move(flits));
  auto flit = flits.begin();
  for (const auto& [node, use] : run.simulation.ranks().join(std::move(counted))) {
    for (unsigned count = 0; count < EndpointUse::counts; ++count) {
      endpoint_uses_[node].of[count] += sign * use.of[count];
    }
    for (unsigned subnetwork = 0; subnetwork < subnetworks_; ++subnetwork) {
      node_flits_[subnetwork * endpoint_uses_.size() + node] += sign * *flit++;
    }
  }
}

void LimitWatch::begin_measuring(const RunView& run) {
  if (run.simulation.now() > 0) {
    count_endpoints(run, ~std::uint64_t{0});
  }
  first_flits_ =
      run.simulation.now() > 0 ? count_sent_flits(run, all_) : std::vector<std::uint32_t>();
  if (design_) {
    choose_channels(run, first_flits_);
    plan_next_sample(run.simulation.now());
  }
}

void LimitWatch::end_measuring(const RunView& run) {
  std::vector<std::uint32_t> counts = count_sent_flits(run, all_);
  std::ranges::transform(counts, first_flits_, counts.begin(), std::minus());
  std::ranges::transform(counts, flits_, counts.begin(), std::plus());
  flits_ = std::move(counts);
  count_endpoints(run, 1);
  first_flits_ = marked_flits_ = {};
  next_look = never;
  IdleCounts sum;
  for (const IdleCounts& part : run.simulation.ranks().gather(idle_)) {
    for (const auto count : {&IdleCounts::samples, &IdleCounts::credits, &IdleCounts::vcs,
                             &IdleCounts::allocator, &IdleCounts::elsewhere}) {
      sum.*count += part.*count;
    }
  }
  idle_ = sum;
}

// Tasks can compute for more cycles than a count holds, and yet send few flits.
std::vector<BusyChannel> LimitWatch::busiest(Cycle cycles, std::uint64_t flit_hops) const {
  const std::uint64_t most_flits =
      node_flits_.empty()
          ? cycles
          : std::min(cycles, std::accumulate(node_flits_.begin(), node_flits_.end(), flit_hops));
  return cycles == 0 || most_flits >> 32U != 0 ? std::vector<BusyChannel>()
                                               : rank(flits_, cycles, true);
}

BusyChannel LimitWatch::describe(RouterPort output, double flit_rate) const {
  BusyChannel found{output, all_.channel(output), flit_rate, all_.link_flit_rate(output)};
  if (design_) {
    const std::uint32_t cycles = found.leads.latency_cycles;
    found.loop_cycles =
        design_->bypass == Bypass::none
            ? loop_cycles(*design_, cycles)
            : bypass_flit_cycles(*design_, cycles, found.leads.to == Channel::To::node) +
                  bypass_credit_cycles(*design_, cycles, false);
    found.depth_flits = all_.depth_flits(output, design_->depth_flits);
    const unsigned further = found.depth_flits - design_->depth_flits;  // Modulo 2^32.
    const unsigned credits =
        credits_of(*design_) + design_->vcs * (link_elastic_flits(*design_, cycles) + further);
    found.credit_flit_rate = credits / static_cast<double>(found.loop_cycles);
    // A virtual channel also loses a cycle between two packets, which deeper buffers cannot win
    // back.
    found.has_short_pool = design_->shared_buffer && credits < 2 * found.loop_cycles;
    found.has_short_buffers =
        found.has_short_pool ||
        (sure_flits(*design_, cycles) + further) / static_cast<double>(found.loop_cycles) <
            0.8 * packet_flits_ / (packet_flits_ + 1);
  }
  return found;
}

// Endpoints count what they send. Other nodes share what `entering` gives their router.
std::vector<BusyChannel> LimitWatch::entries(std::span<const double> entering, Cycle cycles) const {
  constexpr double noticed_rate = 0.1;
  std::vector<BusyChannel> found;
  std::vector<unsigned> nodes_at(all_.routers());
  for (unsigned subnetwork = 0; subnetwork < subnetworks_; ++subnetwork) {
    const RouterId first = all_.first_of(subnetwork);
    const Topology& own = *all_.part_with(first).topology;
    for (NodeId node = 0; node < own.nodes(); ++node) {
      ++nodes_at[first + own.entry(node).router];
    }
    for (NodeId node = 0; node < own.nodes(); ++node) {
      const RouterPort entry{first + own.entry(node).router, own.entry(node).port};
      const double rate =
          node_flits_.empty()
              ? std::min(entering[entry.router] / nodes_at[entry.router], 1.0)
              : static_cast<double>(node_flits_[subnetwork * endpoint_uses_.size() + node]) /
                    static_cast<double>(cycles);
      if (rate > noticed_rate) {
        BusyChannel& link = found.emplace_back(BusyChannel{.output = entry,
                                                           .leads = {Channel::To::node, node},
                                                           .flit_rate = rate,
                                                           .enters = true});
        if (design_) {
          link.loop_cycles = 2 * node_signal_cycles(all_.channel(entry).latency_cycles) + 1 +
                             design_->node_credit_cycles;
          link.credit_flit_rate = 1 / cycles_per_flit(*design_, link.loop_cycles, packet_flits_);
        }
      }
    }
  }
  return found;
}

// What enters a router from its nodes is what leaves it, less what other routers send it.
std::vector<BusyChannel> LimitWatch::rank(std::span<const std::uint32_t> flits, Cycle cycles,
                                          bool with_entries) const {
  std::vector<BusyChannel> best;
  std::vector<BusyChannel> full;
  const std::size_t kept = with_entries ? 8 * watched_channels : watched_channels;
  const auto offer = [&](const BusyChannel& channel) {
    constexpr std::size_t most_full_channels = 100'000;
    if (with_entries && channel.pressure() >= 0.97 && full.size() < most_full_channels) {
      full.push_back(channel);
    } else if (best.size() < kept || channel.pressure() > best.back().pressure()) {
      best.insert(std::ranges::upper_bound(best, channel.pressure(), std::greater(),
                                           &BusyChannel::pressure),
                  channel);
      best.resize(std::min(best.size(), kept));
    }
  };
  std::vector<double> entering(with_entries ? all_.routers() : 0);
  const auto add_entering = [&](RouterId router, double rate) {
    if (with_entries) {
      entering[router] += rate;
    }
  };
  for (RouterId router = 0; !flits.empty(); ++router) {
    const unsigned ports = all_.ports(router);
    for (unsigned port = 0; port < ports; ++port) {
      if (flits[port] > 0) {
        const BusyChannel channel =
            describe({router, port}, flits[port] / static_cast<double>(cycles));
        offer(channel);
        add_entering(router, channel.flit_rate);
        add_entering(channel.leads.to == Channel::To::router ? channel.leads.id : router,
                     channel.leads.to == Channel::To::router ? -channel.flit_rate : 0);
      }
    }
    flits = flits.subspan(ports);
  }
  if (with_entries) {
    std::ranges::for_each(entries(entering, cycles), offer);
  }
  best.insert(best.end(), full.begin(), full.end());
  if (with_entries && best.empty()) {
    best.push_back(describe(all_.part_with(0).topology->exit(0), 0));
  }
  std::ranges::stable_sort(best, std::greater(), &BusyChannel::pressure);
  return best;
}

// The choice is made again each time that the run has grown eightfold, so that it costs little.
void LimitWatch::choose_channels(const RunView& run, const std::vector<std::uint32_t>& counts) {
  constexpr Cycle first_stretch = 32;
  constexpr Cycle samples_of_a_stretch = 48;
  const Cycle now = run.simulation.now();
  std::vector<std::uint32_t> recent = counts;
  std::ranges::transform(recent, marked_flits_, recent.begin(), std::minus());
  watched_ = rank(recent, std::max<Cycle>(now - marked_cycle_, 1), false);
  std::erase_if(watched_,
                [&, most = watched_.empty() ? 0 : watched_[0].pressure()](
                    const BusyChannel& channel) { return channel.pressure() < 0.75 * most; });
  marked_flits_ = counts;
  marked_cycle_ = now;
  next_choice_ = std::max(8 * now, first_stretch);
  const Cycle stretch =
      std::min(next_choice_ - now, planned_cycles_ > 0 ? std::max(planned_cycles_, now) : never);
  sample_gap_ = std::max<Cycle>(stretch / samples_of_a_stretch, 2);
}

// Irregular gaps keep the samples from falling into step with a credit loop.
void LimitWatch::plan_next_sample(Cycle now) {
  next_look = watched_.empty() ? next_choice_ : now + 1 + mix(now) % (2 * sample_gap_);
}

LimitWatch::Glance LimitWatch::glance(const BufferView& view, RouterPort output,
                                      const std::optional<Glance>& before) const {
  const VcDesign& design = design_.value();
  const RouterId router = all_.own(output.router);
  std::vector<std::uint32_t> sent(all_.ports(output.router));
  view.count_sent_flits(router, sent);
  Glance found{sent[output.port]};
  if (before && before->sent_flits != found.sent_flits) {
    return found;
  }
  const Cycle least_credits = design.backpressure == Backpressure::on_off
                                  ? loop_cycles(design, all_.channel(output).latency_cycles)
                                  : 1;
  for (unsigned vc = 0; vc < design.vcs; ++vc) {
    const unsigned channel = output.port * design.vcs + vc;
    if (const auto holder = view.holder(router, channel)) {
      found.held |= bit(vc);
      found.filled |= view.flits(router, *holder) > 0 ? bit(vc) : 0;
      found.credited |= view.credits(router, channel) >= least_credits ? bit(vc) : 0;
    } else if (design.flow_control != FlowControl::wormhole) {
      const unsigned room = design.flow_control == FlowControl::bubble
                                ? design.credits_to_enter(design.longest_packet_flits)
                                : design.longest_packet_flits;
      found.cramped |= view.credits(router, channel) < room ? bit(vc) : 0;
    }
  }
  for (unsigned input = 0; before && input < sent.size() * design.vcs; ++input) {
    if (view.flits(router, input) > 0 && !view.held_by(router, input)) {
      const Choices choices = view.head(router, input).choices;
      const bool wants = output.port / word_bits == choices.port_word &&
                         (choices.ports & bit(output.port % word_bits)) != 0;
      found.wanted |= wants ? choices.vcs.mask() : 0;
    }
  }
  return found;
}

void LimitWatch::judge(const BusyChannel& channel, const Glance& before, const Glance& after) {
  ++idle_.samples;
  if (after.sent_flits != before.sent_flits) {
    return;
  }
  const VcDesign& design = design_.value();
  const std::uint64_t bidders = before.held & after.filled;
  const bool lacks_vcs = after.wanted != 0 || after.held == low_bits(design.vcs);
  if ((bidders & after.credited) != 0) {
    // A slow link is then busy with the flit before.
    (channel.has_short_pool ? idle_.credits : idle_.allocator) +=
        channel.link_flit_rate < 1 ? 0 : 1;
  } else if ((channel.has_short_buffers && (before.held & ~after.credited) != 0) ||
             (after.wanted & after.cramped) != 0) {
    ++idle_.credits;
  } else {
    ++(lacks_vcs ? idle_.vcs : bidders != 0 ? idle_.credits : idle_.elsewhere);
  }
}

// A sample is two glances, before and after one cycle.
void LimitWatch::look(const RunView& run) {
  const Cycle now = run.simulation.now();
  if (glances_.empty() && now >= next_choice_) {
    choose_channels(run, count_sent_flits(run, all_));
    plan_next_sample(now);
    return;
  }
  std::vector<std::optional<Glance>> seen(watched_.size());
  run.fabric.routers->view_buffers(run.simulation, [&](const BufferView& view, RouterId first) {
    for (std::size_t index = 0; index < watched_.size(); ++index) {
      const RouterPort output = watched_[index].output;
      if (output.router - all_.own(output.router) == first && view.shows(output.router - first)) {
        seen[index] = glance(view, output, glances_.empty() ? std::nullopt : glances_[index]);
      }
    }
  });
  if (glances_.empty()) {
    glances_ = std::move(seen);
    next_look = now + 1;
    return;
  }
  for (std::size_t index = 0; index < watched_.size(); ++index) {
    if (const auto& before = glances_[index], &after = seen[index]; before && after) {
      judge(watched_[index], *before, *after);
    }
  }
  glances_.clear();
  plan_next_sample(now);
}

}  // namespace flitloom::detail
