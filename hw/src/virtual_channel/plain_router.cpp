// One cycle of a router whose stages all take one cycle. The switch is allocated first, so a packet
// cannot use it in the cycle of its VC allocation, and crossed last, so a channel that a tail frees
// is not allocated again before the next cycle.
//
// The switch allocator is input-first. An arbiter's choice is the least of some keys, each a
// distance from the last winner followed by the channel's number, which takes no branch.
#include "virtual_channel/router.hpp"
#include "virtual_channel/stages.hpp"

namespace flitloom::detail {
namespace {

constexpr unsigned turns = word_bits;
constexpr unsigned channels = Allocator::max_size;

unsigned turn(unsigned candidate, unsigned last_winner) {
  return (candidate - last_winner - 1) % turns;
}

/// The least value so far, or `value` itself if `restart` is 1: all ones lose every comparison.
constexpr std::uint32_t running_minimum(std::uint32_t least, std::uint32_t value,
                                        std::uint32_t restart) {
  return std::min(least | all_ones_if(restart), value);
}

}  // namespace

template <bool Narrow>
PlainVcRouterState<Narrow>::PlainVcRouterState(Setup& setup, const VcPorts& ports,
                                               const VcDesign& design, RouterId id)
    : VcRouterState(setup, ports, design, id) {
  for (unsigned port = 0; Narrow && port < this->ports(); ++port) {
    first_vcs_ |= bit(port * vcs_);
    last_vcs_ |= bit(port * vcs_ + vcs_ - 1);
  }
}

template <bool Narrow>
inline std::uint64_t PlainVcRouterState<Narrow>::bid(unsigned input) {
  const InputVc& channel = inputs_[input];
  Port& output = ports_[channel.output];
  output.best_bid =
      std::min(output.best_bid, turn(channel.port, output.last_input) * channels + input);
  return bit(channel.output);
}

template <bool Narrow>
inline std::uint64_t PlainVcRouterState<Narrow>::allocate_switch() {
  const auto ready = [&](unsigned word) { return sets_[word].filled & sets_[word].active; };
  const auto has_credit = [&](unsigned input) {
    return credits_[inputs_[input].output_channel] > 0;
  };
  std::uint64_t wanted = 0;
  if (Narrow && !some_port_has_several(ready(0))) {
    for_each_bit(ready(0), [&](unsigned input) {
      if (has_credit(input)) [[likely]] {
        wanted |= bid(input);
      }
    });
    return wanted;
  }
  std::array<std::uint32_t, Topology::max_ports + 1> choices;
  unsigned bidders = 0;
  unsigned last_port = turns;
  std::uint32_t least = 0;
  for_each_input<Narrow>(ready, [&](unsigned input) {
    if (has_credit(input)) [[likely]] {
      const InputVc& channel = inputs_[input];
      const Port& port = ports_[channel.port];
      const std::uint32_t order =
          turn(channel.output, port.last_output) * turns + turn(channel.vc, port.last_vc);
      const std::uint32_t new_port = channel.port != last_port ? 1 : 0;
      least = running_minimum(least, order * channels + input, new_port);
      bidders += new_port;
      last_port = channel.port;
      choices[bidders] = least;
    }
  });
  for (unsigned bidder = 1; bidder <= bidders; ++bidder) {
    wanted |= bid(choices[bidder] % channels);
  }
  return wanted;
}

template <bool Narrow>
inline void PlainVcRouterState<Narrow>::allocate_vcs(Reaction& reaction) {
  const auto waiting = [&](unsigned word) { return sets_[word].filled & ~sets_[word].active; };
  const auto request_for = [&](unsigned input, Request& request) {
    if (first_slot(input).choices.ports == 0) {
      route(input);
    }
    return request_vc(input, request);
  };
  if (Narrow && waiting(0) == 0) {
    return;
  }
  if (Narrow && !has_several_bits(waiting(0)) && is_separable(vc_allocator_.kind)) {
    const unsigned input = lowest_bit(waiting(0));
    if (Request request; request_for(input, request)) {
      vc_allocator_.grant(request, vc_allocator_.pick(request, request.outputs));
      take_vc<Narrow>(reaction, input, inputs_[input].output, request.grant);
    }
    return;
  }
  std::array<Request, channels> requests;
  std::size_t count = 0;
  for_each_input<Narrow>(
      waiting, [&](unsigned input) { count += request_for(input, requests[count]) ? 1U : 0U; });
  vc_allocator_.allocate({requests.data(), count});
  for (const Request& request : std::span(requests.data(), count)) {
    if (request.grant != Request::refused) {
      take_vc<Narrow>(reaction, request.input, inputs_[request.input].output, request.grant);
    }
  }
}

template <bool Narrow>
Tick PlainVcRouterState<Narrow>::react(Reaction& reaction) {
  receive<Narrow>(reaction);
  begin_selecting(reaction);
  if (buffered_flits_ == 0) {
    return signal_wake_;
  }
  const std::uint64_t wanted = allocate_switch();
  allocate_vcs(reaction);
  for_each_bit(wanted, [&](unsigned output) {
    const unsigned input = std::exchange(ports_[output].best_bid, ~0U) % channels;
    const InputVc& channel = inputs_[input];
    ports_[output].last_input = channel.port;
    ports_[channel.port].last_output = channel.output;
    ports_[channel.port].last_vc = channel.vc;
    traverse<Narrow>(reaction, input, 0, 0);
  });
  return end_cycle(reaction.now());
}

template struct PlainVcRouterState<false>;
template struct PlainVcRouterState<true>;
template void sweep_states<PlainVcRouterState<false>>(ReactionContext&, const Sweep&);
template void sweep_states<PlainVcRouterState<true>>(ReactionContext&, const Sweep&);

}  // namespace flitloom::detail
