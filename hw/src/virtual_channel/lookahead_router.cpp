// Look-ahead bypass. A flit's look-ahead comes a cycle before it and bids for the output. If it
// wins, the flit goes straight through the switch. If not, the flit is written into its buffer, and
// must win its input's arbiter and then, a cycle later, its output's.
//
// The pulses on a link's flit wires are the look-aheads. The flits themselves need no message.
#include <flitloom/kernel/permanent.hpp>

#include "virtual_channel/bypass_router.hpp"

namespace flitloom::detail {
namespace {

class LookaheadState : public BypassRouterState {
 public:
  LookaheadState(Setup& setup, const VcPorts& ports, const VcDesign& design, RouterId id,
                 const AnswerPorts* answers)
      : BypassRouterState(setup, ports, design, id, answers),
        entrances_(setup.array<Entrance>(this->ports()).data()) {}

  Tick react(Reaction& reaction) {
    const Cycle now = reaction.now();
    receive_signals<false>(reaction, [](unsigned /*word*/) { return std::uint64_t{0}; });
    for_each_bit(std::exchange(arriving_, 0),
                 [&](unsigned port) { write_buffer(entrances_[port].arriving); });
    begin_selecting(reaction);
    begin_trees(reaction);
    std::uint64_t wanted = 0;
    for_each_input([&](unsigned word) { return reaction.pulses(flit_in_, word); },
                   [&](unsigned input) {
                     const unsigned port = inputs_[input].port;
                     arriving_ |= bit(port);
                     entrances_[port].arriving = static_cast<std::uint16_t>(input);
                     if (flits_[input] == 0 && !belongs_to_trees(input)) {
                       wanted |= bid_for_output(input, false, now);
                     }
                   });
    for_each_bit(std::exchange(picked_, 0), [&](unsigned port) {
      wanted |= bid_for_output(entrances_[port].picked, true, now);
    });
    cross_switch(reaction, wanted);
    end_trees(reaction);
    pick_at_inputs(now);
    const Tick wake = end_cycle(now);
    return arriving_ != 0 ? now + 1 : wake;
  }

 private:
  /// Input channels of one port.
  struct Entrance {
    std::uint16_t arriving;  ///< Its look-ahead has come, and its flit comes in the next cycle.
    std::uint16_t picked;    ///< By the port's arbiter.
  };

  /// Look-aheads come before buffered flits, and bodies before heads. As in BST, the rest is a
  /// fixed order: the highest port wins, but the lowest among the look-aheads of bodies. Returns a
  /// bit for the output.
  std::uint64_t bid_for_output(unsigned input, bool buffered, Cycle now) {
    const InputVc& channel = inputs_[input];
    const bool is_head = !active(input);
    if (is_head ? !find_vc(input, now) : credits_[channel.output_channel] == 0) {
      return 0;
    }
    if (!output_is_open(channel.output, now)) {
      return 0;
    }
    Turns& output = turns_[channel.output];
    const unsigned place = buffered || is_head ? ports() - 1 - channel.port : channel.port;
    output.best_at_output =
        std::min(output.best_at_output,
                 make_bid(input, 2 * unsigned{buffered} + unsigned{is_head}, place, now));
    return bit(channel.output);
  }

  /// Leaves the output, and its free channel that has the most credits, in the input channel.
  bool find_vc(unsigned input, Cycle now) {
    if (first_slot(input).choices.ports == 0) {
      route(input);
    }
    unsigned most = 0;
    if (Request request; request_vc(input, request)) {
      for_each_bit(request.outputs, [&](unsigned vc) {
        if (const unsigned credits = credits_[request.base + vc]; credits > most) {
          most = credits;
          inputs_[input].output_vc = static_cast<std::uint8_t>(vc);
        }
      });
    }
    if (most == 0) {
      note_no_channel(input, now + 1);
    }
    return most > 0;
  }

  /// A port has one input of the switch. A buffered flit loses it to one that bypasses.
  void cross_switch(Reaction& reaction, std::uint64_t outputs) {
    std::uint64_t bypassing_ports = 0;
    std::uint64_t from_buffers = 0;
    for_each_bit(outputs, [&](unsigned output) {
      const unsigned input = bidder(turns_[output].best_at_output);
      if (flits_[input] > 0) {
        from_buffers |= bit(output);
        return;
      }
      turns_[output].best_at_output = no_bid;
      ++turns_[output].bypassed_flits;
      bypassing_ports |= bit(inputs_[input].port);
      send_flit(reaction, input);
    });
    arriving_ &= ~bypassing_ports;
    for_each_bit(from_buffers, [&](unsigned output) {
      const unsigned input = bidder(std::exchange(turns_[output].best_at_output, no_bid));
      if ((bypassing_ports & bit(inputs_[input].port)) == 0) {
        read_buffer(input);
        send_flit(reaction, input);
      }
    });
  }

  void send_flit(Reaction& reaction, unsigned input) {
    const InputVc& channel = inputs_[input];
    const unsigned output = channel.output;
    if (!active(input)) {
      const Header& header = take_header(input);
      open_channel(reaction.now(), input, output, channel.output_vc, header.packet);
      reaction.send_on(
          header_out_, output,
          make_header(header.packet, header.link_cycles + flight_cycles(output),
                      header.hops + unsigned{leads_to_router(output)}, channel.output_vc));
    }
    reaction.send_on(flit_out_, output, {channel.output_vc});
    occupy(output, reaction.now());
    depart(reaction, input);
  }

  /// The arbiter gives heads their turns without knowing whether they will find a channel. A flit
  /// that ranks above others must be able to go, or it could shut them out for ever.
  void pick_at_inputs(Cycle now) {
    for_each_filled([&](unsigned input) {
      const InputVc& channel = inputs_[input];
      const bool is_head = !active(input);
      if (is_head ? belongs_to_trees(input) ||
                        (design_->priority != Priority::none && !find_vc(input, now))
                  : credits_[channel.output_channel] == 0) {
        return;
      }
      Turns& port = turns_[channel.port];
      port.best_at_input =
          std::min(port.best_at_input,
                   make_bid(input, unsigned{is_head}, channel.vc - 0U - port.next_vc, now));
      picked_ |= bit(channel.port);
    });
    for_each_bit(picked_, [&](unsigned port) {
      const unsigned input = bidder(std::exchange(turns_[port].best_at_input, no_bid));
      entrances_[port].picked = static_cast<std::uint16_t>(input);
      turns_[port].next_vc = static_cast<std::uint8_t>(inputs_[input].vc + 1);
    });
  }

  Entrance* entrances_;
  std::uint64_t arriving_ = 0;  // These two have a bit for each port.
  std::uint64_t picked_ = 0;
};

class LookaheadRouter final : public RouterModule<LookaheadState> {
 public:
  using RouterModule::RouterModule;

 private:
  LookaheadState initial_state(Setup& setup) const override {
    return with_selector({setup, ports, *design_, id_, answers.get()}, setup);
  }
};

}  // namespace

AnyVcRouter& make_lookahead_router(const char* name, const std::shared_ptr<const VcDesign>& design,
                                   RouterId id) {
  return make_permanent<LookaheadRouter>(name, design, id);
}

}  // namespace flitloom::detail
