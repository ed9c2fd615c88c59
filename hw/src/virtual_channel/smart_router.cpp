// SMART along one dimension, with priority for local flits. A flit that wins its output in cycle t
// asks the routers ahead to let it pass. They decide in t + 1, it crosses all of them up to the
// first that refused in t + 2, and it is in a buffer again in t + 3.
//
// No message takes less than a cycle. A router that refuses tells those further on, so in t + 2
// each knows by itself whether the flit comes.
#include <cstring>
#include <flitloom/hw/routing/detail/straight_runs.hpp>
#include <flitloom/hw/virtual_channel/detail/bypass.hpp>
#include <flitloom/kernel/permanent.hpp>

#include "virtual_channel/bypass_router.hpp"
#include "virtual_channel/smart_signals.hpp"

namespace flitloom::detail {
namespace {

class NoLoads final : public OutputLoads {
 public:
  [[nodiscard]] unsigned backlog(unsigned /*port*/) const override { return 0; }
};

template <bool Plain>
class SmartState : public BypassRouterState {
 public:
  SmartState(Setup& setup, const VcPorts& ports, const SmartPorts& smart, const VcDesign& design,
             RouterId id, const AnswerPorts* answers);

  Tick react(Reaction& reaction) {
    const Cycle now = reaction.now();
    receive_flits(reaction);
    if (asked_ != 0) {
      let_flits_through(reaction);
    }
    decide_requests(reaction);
    begin_trees<Plain>(reaction);
    if (!empty()) {
      allocate_locally(reaction);
    }
    end_trees<Plain>(reaction);
    const Tick wake = end_cycle(now);
    return asked_ != 0 || has_stopped_ ? now + 1 : wake;
  }

 private:
  static constexpr std::uint8_t refused = 0xff;
  static constexpr unsigned inverse_bits = 20;

  /// The request that came to an input in the last cycle, and the router's answer.
  struct Asked {
    SetupRequest request;
    std::uint8_t distance;  ///< From its sender, in hops.
    std::uint8_t input_vc;  ///< Known only once the flit comes.
    std::uint8_t output_vc;
  };

  /// The routers that lie ahead of an output.
  struct Line {
    RouterId step;  ///< Both are modulo 2^32.
    RouterId wrapping_step;
    std::uint32_t hops_to_edge;
    std::uint32_t most_straight;
  };

  /// A flit that has won an output.
  struct Sent {
    Cycle arrival;
    std::uint8_t vc;
  };

  /// Of an input channel's active packet.
  struct Leap {
    NodeId source;
    std::uint32_t entry_cycle;
    std::uint8_t passes;  ///< The routers after this one that its flits ask to pass.
    bool passing;         ///< None of its flits has stopped here.
  };

  void receive_flits(Reaction& reaction) {
    receive_signals<Plain>(reaction, [&](unsigned word) {
      return reaction.pulses(flit_in_, word) | reaction.pulses(passed_flit_in_, word) |
             std::exchange(stopped_[word], 0);
    });
    has_stopped_ = false;
    reaction.for_each_received(passed_header_in_, [&](unsigned port, const Header& header) {
      announce<Plain>(port, header, reaction.now());
    });
  }

  /// The port of a lane for setting up, and the hops to the router at its other end.
  [[nodiscard]] std::pair<unsigned, unsigned> place_of(unsigned lane) const {
    const unsigned port = lane * reach_inverse_ >> inverse_bits;
    return {port, lane - port * reach_ + 1};
  }

  /// The cycle in which the flits cross.
  void let_flits_through(Reaction& reaction) {
    std::uint64_t coming = asked_;
    for (unsigned first = 0; first < stop_in_.lanes(); first += word_bits) {
      for_each_bit(reaction.pulses(stop_in_, first / word_bits), [&](unsigned place) {
        const auto [port, distance] = place_of(first + place);
        // A router that is further away than the sender has stopped another flit.
        coming &= distance < askers_[port].distance ? ~bit(port) : ~0UL;
      });
    }
    for_each_input<Plain>([&](unsigned word) { return reaction.pulses(vc_in_, word); },
                          [&](unsigned input) {
                            Asked& asked = askers_[inputs_[input].port];
                            asked.input_vc =
                                asked.distance > 1 ? inputs_[input].vc : asked.input_vc;
                          });
    for_each_bit(std::exchange(asked_, 0), [&](unsigned port) {
      const Asked& asked = askers_[port];
      if ((coming & bit(port)) != 0) {
        asked.output_vc == refused ? stop(port, reaction.now()) : pass(reaction, port);
      } else if (asked.request.flit().is_head && asked.output_vc != refused) {
        ports_[port ^ 1U].free_vcs |= bit(asked.output_vc);
      }
    });
  }

  /// A request's header after so many more hops.
  static Header moved_on(const Header& sent, unsigned hops, unsigned vc) {
    return make_header(sent.packet, sent.link_cycles, sent.hops + hops,
                       vc | (sent.straight_routers - hops) << 8U);
  }

  void stop(unsigned port, Cycle now) {
    const Asked& asked = askers_[port];
    const unsigned input = port * vcs_ + asked.input_vc;
    if (asked.request.flit().is_head) {
      announce<Plain>(port, moved_on(asked.request.header(), asked.distance - 1U, asked.input_vc),
                      now);
    }
    leaps_[input].passing = false;
    stopped_[input / word_bits] |= bit(input % word_bits);
    has_stopped_ = true;
  }

  void pass(Reaction& reaction, unsigned port) {
    const Asked& asked = askers_[port];
    const SetupRequest::Flit flit = asked.request.flit();
    const unsigned input = port * vcs_ + asked.input_vc;
    const unsigned output = port ^ 1U;
    const auto passes_left = static_cast<std::uint8_t>(flit.passes - asked.distance);
    if (flit.is_head) {
      Packet packet = asked.request.header().packet;
      packet.hops = asked.request.header().hops;
      open_channel<Plain>(reaction.now(), input, output, asked.output_vc, packet);
      note_no_channel<Plain>(input, reaction.now());
      leaps_[input] = {packet.source, flit.entry_cycle, passes_left, true};
    }
    if (passes_left == 0) {
      if (flit.is_head) {
        reaction.send_on(passed_header_out_, output,
                         moved_on(asked.request.header(), asked.distance, asked.output_vc));
      }
      reaction.send_on(passed_flit_out_, output, {asked.output_vc});
    }
    ++turns_[output].bypassed_flits;
    depart<Plain>(reaction, input);
    leaps_[input].passing = inputs_[input].remaining_flits > 0;
  }

  /// Global allocation. Of several requests at an input, all but the nearest lose to its sender.
  void decide_requests(Reaction& reaction) {
    reaction.for_each_received(request_in_, [&](unsigned lane, const SetupRequest& request) {
      const auto [port, distance] = place_of(lane);
      if ((asked_ & bit(port)) != 0) {
        return;
      }
      asked_ |= bit(port);
      const unsigned output = port ^ 1U;
      const std::uint8_t vc = was_occupied(output, reaction.now()) ? refused
                              : request.flit().is_head
                                  ? promise_vc(output, request.flit().vcs, reaction.now())
                                  : vc_of_body(port, request);
      Asked& asked = askers_[port];
      asked.request = request;
      asked.distance = static_cast<std::uint8_t>(distance);
      asked.input_vc = request.header().vc;
      asked.output_vc = vc;
      if (vc == refused) {
        for (unsigned ahead = 0; ahead < request.flit().passes - distance; ++ahead) {
          reaction.send_on(stop_out_, output * reach_ + ahead, {0});
        }
      } else if (distance < request.flit().passes) {
        reaction.send_on(vc_out_, output, {vc});
      }
    });
  }

  /// A packet may have to stop at any router, so it takes only a channel whose buffer is empty.
  /// That of a node counts as empty once the last flit has had the time to get there.
  template <bool Local>
  [[nodiscard]] std::uint8_t empty_vc(unsigned output, VcRange range, Cycle now) const {
    std::uint64_t vcs = ports_[output].free_vcs & range.mask() & with_all_credits(output);
    if (Local) {
      for (const Sent& sent : lately_sent_[output]) {
        vcs &= ~(std::uint64_t{sent.arrival > now} << sent.vc);
      }
    }
    return vcs != 0 ? static_cast<std::uint8_t>(lowest_bit(vcs)) : refused;
  }

  /// It compares four counts at once: a sum carries into a count's top bit if that is large enough,
  /// and a product gathers those bits. Those past the output's channels mean nothing.
  [[nodiscard]] std::uint64_t with_all_credits(unsigned output) const {
    constexpr std::uint64_t ones = 0x0001'0001'0001'0001;
    const auto four_from = [&](unsigned channel) {
      std::uint64_t counts = 0;
      std::memcpy(&counts, credits_ + channel, sizeof counts);
      return ((counts + (0x8000 - depth_flits_) * ones) >> 15U & ones) * 0x1000'2000'4000'8000 >>
             60U;
    };
    const unsigned first = output * vcs_;
    std::uint64_t found = four_from(first - first % 4) >> first % 4;
    for (unsigned vc = 4 - first % 4; vc < vcs_; vc += 4) {
      found |= four_from(first + vc) << vc;
    }
    return found;
  }

  std::uint8_t promise_vc(unsigned output, VcRange range, Cycle now) {
    const std::uint8_t vc = empty_vc<false>(output, range, now);
    if (vc != refused) {
      ports_[output].free_vcs &= ~bit(vc);
    }
    return vc;
  }

  /// Once a flit has stopped here, those behind it must stop too.
  [[nodiscard]] std::uint8_t vc_of_body(unsigned port, const SetupRequest& request) const {
    for (unsigned input = port * vcs_; input < (port + 1) * vcs_; ++input) {
      if (const Leap& leap = leaps_[input]; leap.passing &&
                                            leap.source == request.header().packet.source &&
                                            leap.entry_cycle == request.flit().entry_cycle) {
        return credits_[inputs_[input].output_channel] > 0 ? inputs_[input].output_vc : refused;
      }
    }
    return refused;
  }

  /// Each input offers one flit that could go, and each output takes one. Bodies come first.
  void allocate_locally(Reaction& reaction) {
    const Cycle now = reaction.now();
    if (Plain && !has_several_bits(sets_[0].filled) && sets_[0].filled != 0) {
      if (const unsigned input = lowest_bit(sets_[0].filled); can_go(input, now)) {
        turns_[inputs_[input].port].next_vc = static_cast<std::uint8_t>(inputs_[input].vc + 1);
        launch(reaction, input);
      }
      return;
    }
    std::uint64_t offering = 0;
    for_each_filled<Plain>([&](unsigned input) {
      const InputVc& channel = inputs_[input];
      if (can_go(input, now)) {
        Turns& port = turns_[channel.port];
        port.best_at_input = std::min(port.best_at_input,
                                      make_bid<Plain>(input, unsigned{!has_channel<Plain>(input)},
                                                      channel.vc - 0U - port.next_vc, now));
        offering |= bit(channel.port);
      }
    });
    std::uint64_t wanted = 0;
    for_each_bit(offering, [&](unsigned port) {
      const unsigned input = bidder(std::exchange(turns_[port].best_at_input, no_bid));
      const InputVc& channel = inputs_[input];
      turns_[port].next_vc = static_cast<std::uint8_t>(channel.vc + 1);
      Turns& output = turns_[channel.output];
      output.best_at_output = std::min(output.best_at_output,
                                       make_bid<Plain>(input, unsigned{!has_channel<Plain>(input)},
                                                       port - output.next_input, now));
      wanted |= bit(channel.output);
    });
    for_each_bit(wanted, [&](unsigned output) {
      launch(reaction, bidder(std::exchange(turns_[output].best_at_output, no_bid)));
    });
  }

  bool can_go(unsigned input, Cycle now) {
    const InputVc& channel = inputs_[input];
    return (has_channel<Plain>(input) ? credits_[channel.output_channel] > 0
                                      : find_vc(input, now)) &&
           output_is_open<Plain>(channel.output, now);
  }

  /// Leaves the output and its channel in the input channel.
  bool find_vc(unsigned input, Cycle now) {
    if (belongs_to_trees<Plain>(input)) {
      return false;
    }
    const Choices& choices = first_slot(input).choices;
    InputVc& channel = inputs_[input];
    if (choices.ports == 0) {
      route(input);
      channel.output = static_cast<std::uint16_t>(lowest_bit(choices.ports));
    }
    channel.output_vc = empty_vc<true>(channel.output, choices.vcs, now);
    if (channel.output_vc == refused) {
      note_no_channel<Plain>(input, now + 1);
    }
    return channel.output_vc != refused;
  }

  [[gnu::always_inline]] void launch(Reaction& reaction, unsigned input) {
    const InputVc& channel = inputs_[input];
    const unsigned output = channel.output;
    const Leap& leap = leaps_[input];
    const auto ask = [&](const SetupRequest& request) __attribute__((always_inline)) {
      for (unsigned ahead = 0, passes = leap.passes; ahead < passes; ++ahead) {
        reaction.send_on(request_out_, output * reach_ + ahead, request);
      }
    };
    if (has_channel<Plain>(input)) {
      ask({make_header({.source = leap.source}, 0, 0, channel.output_vc),
           {leap.entry_cycle, {}, leap.passes, false}});
    } else {
      const VcRange vcs = first_slot(input).choices.vcs;
      const Header header = begin_leap(input, vcs, reaction.now());
      if (leap.passes == 0) {
        reaction.send_on(header_out_, output, header);
      }
      ask({header, {leap.entry_cycle, vcs, leap.passes, true}});
    }
    if (leap.passes == 0) {
      reaction.send_on(flit_out_, output, {channel.output_vc});
    }
    read_buffer<Plain>(input);
    turns_[output].next_input = static_cast<std::uint8_t>(channel.port + 1);
    lately_sent_[output][reaction.now() % (smart_leap_cycles - 1)] = {
        reaction.now() + smart_leap_cycles, channel.output_vc};
    occupy<Plain>(output, reaction.now());
    depart<Plain>(reaction, input);
  }

  /// Returns the header for the next router. Where a straight run begins, it is charged with all
  /// that the run takes in an empty network.
  [[gnu::always_inline]] Header begin_leap(unsigned input, VcRange vcs, Cycle now) {
    const InputVc& channel = inputs_[input];
    const unsigned output = channel.output;
    const Header& header = take_header(input);
    const Packet& packet = header.packet;
    unsigned straight = header.straight_routers - 1U;
    std::uint32_t cycles = header.link_cycles;
    if (header.straight_routers == 0 || output != (channel.port ^ 1U)) {
      straight = leads_to_router(output) ? count_straight_routers(output, vcs, packet) : 0;
      cycles += (straight <= reach_ ? 1 : straight / (reach_ + 1) + 1) * flight_cycles(output);
    }
    open_channel<Plain>(now, input, output, channel.output_vc, packet);
    leaps_[input] = {packet.source,
                     static_cast<std::uint32_t>(packet.generated + packet.queued_cycles),
                     static_cast<std::uint8_t>(std::min(straight, reach_)), false};
    return make_header(packet, cycles, header.hops + unsigned{leads_to_router(output)},
                       channel.output_vc | straight << 8U);
  }

  /// The routers ahead at which the routing would send a packet straight on, and change nothing.
  [[nodiscard]] unsigned count_straight_routers(unsigned output, VcRange vcs,
                                                const Packet& packet) const {
    const Line line = lines_[output];
    if (straight_runs_ != nullptr) {
      return std::min(straight_runs_->straight_hops({id(), output}, packet) - 1,
                      line.most_straight);
    }
    RouterId router = id();
    unsigned count = 0;
    for (; count < line.most_straight; ++count) {
      router += count == line.hops_to_edge ? line.wrapping_step : line.step;
      if (fixed_routing() != nullptr ? fixed_routing()->port(router, packet) != output
                                     : !goes_straight({router, output}, vcs, packet, count + 1)) {
        break;
      }
    }
    return count;
  }

  [[nodiscard, gnu::noinline]] bool goes_straight(RouterPort output, VcRange vcs,
                                                  const Packet& packet, unsigned hops) const {
    Packet trial = packet;
    trial.hops = static_cast<std::uint16_t>(packet.hops + hops);
    RandomStream random = trial_random_;
    const NoLoads loads;
    const Choices choices = design_->routing->route(
        {output.router, output.port ^ 1U, vcs.first, design_->vcs_for(packet), random, loads},
        trial);
    return choices.ports == bit(output.port) && choices.vcs.mask() == vcs.mask() &&
           trial.phase == packet.phase && trial.via == packet.via;
  }

  std::uint64_t asked_ = 0;  // A bit for each input port.
  bool has_stopped_ = false;
  unsigned depth_flits_;
  unsigned reach_;
  unsigned reach_inverse_;  // Rounded up, in units of 2^-inverse_bits.
  Inlet<SetupRequest> request_in_;
  Inlet<Pulse> stop_in_;
  Inlet<Pulse> vc_in_;
  Inlet<Header> passed_header_in_;
  Inlet<Pulse> passed_flit_in_;
  Outlet<SetupRequest> request_out_;
  Outlet<Pulse> stop_out_;
  Outlet<Pulse> vc_out_;
  Outlet<Header> passed_header_out_;
  Outlet<Pulse> passed_flit_out_;
  std::uint64_t* stopped_;  // The input channels whose buffers get a flit in the next cycle.
  Asked* askers_;           // These two go by port.
  Line* lines_;
  Leap* leaps_;
  std::array<Sent, smart_leap_cycles - 1>* lately_sent_;  // By output.
  const StraightRuns* straight_runs_;  // Null unless the routing is of that kind.
  RandomStream trial_random_;
};

template <bool Plain>
SmartState<Plain>::SmartState(Setup& setup, const VcPorts& ports, const SmartPorts& smart,
                              const VcDesign& design, RouterId id, const AnswerPorts* answers)
    : BypassRouterState(setup, ports, design, id, answers),
      depth_flits_(design.depth_flits),
      reach_(smart_reach(design)),
      reach_inverse_((1U << inverse_bits) / std::max(reach_, 1U) + 1),
      request_in_(setup.inlet(smart.request_in)),
      stop_in_(setup.inlet(smart.stop_in)),
      vc_in_(setup.inlet(smart.vc_in)),
      passed_header_in_(setup.inlet(smart.header_in)),
      passed_flit_in_(setup.inlet(smart.flit_in)),
      request_out_(setup.outlet(smart.request_out)),
      stop_out_(setup.outlet(smart.stop_out)),
      vc_out_(setup.outlet(smart.vc_out)),
      passed_header_out_(setup.outlet(smart.header_out)),
      passed_flit_out_(setup.outlet(smart.flit_out)),
      stopped_(setup.array<std::uint64_t>(words_).data()),
      askers_(setup.array<Asked>(vc_in_.lanes()).data()),
      lines_(setup.array<Line>(vc_in_.lanes()).data()),
      leaps_(setup.array<Leap>(inputs().size()).data()),
      lately_sent_(setup.array<std::array<Sent, smart_leap_cycles - 1>>(this->ports()).data()),
      straight_runs_(dynamic_cast<const StraightRuns*>(design.routing.get())),
      trial_random_(setup.random("trial")) {
  const Grid& grid = smart_grid(design);
  for (unsigned port = 0; port < grid.node_port(); ++port) {
    const std::uint32_t side = grid.sides()[port / 2];
    const std::uint32_t place = grid.coordinate(id, port / 2);
    const RouterId step = port % 2 == 0 ? grid.stride(port / 2) : 0 - grid.stride(port / 2);
    const std::uint32_t hops = port % 2 == 0 ? side - 1 - place : place;
    // A header can count 255. A longer run is cut where a lone packet would stop anyway.
    lines_[port] = {
        step, step - side * step, hops,
        std::min(256 / (reach_ + 1) * (reach_ + 1) - 1, grid.wraps() ? side - 2 : hops - 1)};
  }
  // A node also has room for the flits that are under way while a credit comes back.
  for (unsigned port = grid.node_port(); port < this->ports(); ++port) {
    const std::uint32_t link_cycles = design.topology->channel({id, port}).latency_cycles;
    const Cycle loop = flight_cycles(port) + bypass_credit_cycles(design, link_cycles, false);
    std::fill_n(credits_ + port * vcs_, vcs_,
                static_cast<std::uint16_t>(std::min<Cycle>(design.depth_flits + loop, 0x7fff)));
  }
}

template <class State>
class SmartRouter final : public RouterModule<State>, public SmartPorts {
 public:
  using RouterModule<State>::RouterModule;

 private:
  State initial_state(Setup& setup) const override {
    return {setup, this->ports, *this, *this->design_, this->id_, this->answers.get()};
  }
};

}  // namespace

AnyVcRouter& make_smart_router(const char* name, const std::shared_ptr<const VcDesign>& design,
                               RouterId id) {
  if (design->topology->ports(id) * design->vcs <= word_bits && !design->trees &&
      design->priority == Priority::none && !design->hop_logging.log) {
    return make_permanent<SmartRouter<SmartState<true>>>(name, design, id);
  }
  return make_permanent<SmartRouter<SmartState<false>>>(name, design, id);
}

}  // namespace flitloom::detail
