// A wormhole router with virtual channels, in which the oldest packet always has the first choice.
#pragma once

#include <algorithm>
#include <deque>
#include <flitloom/hw/flit/router.hpp>
#include <optional>
#include <vector>

class OldestFirstRouter : public flitloom::FlitRouterLinks {
 public:
  explicit OldestFirstRouter(const FlitRouterLinks& links)
      : FlitRouterLinks(links),
        vcs_(design().vcs),
        buffers_(ports() * vcs_),
        held_(buffers_.size()) {}

  flitloom::Tick react(flitloom::Reaction& reaction) {
    const flitloom::Cycle now = reaction.now();
    receive(reaction, [&](unsigned input, const flitloom::Flit& flit) {
      buffers_[input * vcs_ + flit.vc].flits.push_back({flit, now + design().router_cycles});
    });

    std::vector<unsigned> ready;
    for (unsigned index = 0; index < buffers_.size(); ++index) {
      if (!buffers_[index].flits.empty() && buffers_[index].flits.front().ready <= now) {
        ready.push_back(index);
      }
    }
    std::ranges::stable_sort(ready, {}, [&](unsigned index) {
      return buffers_[index].flits.front().flit.packet.generated;
    });
    for (const unsigned index : ready) {
      forward(reaction, index / vcs_, buffers_[index]);
    }
    return held_flits().level() > 0 ? now + 1 : flitloom::never;
  }

 private:
  struct Waiting {
    flitloom::Flit flit;
    flitloom::Cycle ready;
  };

  struct Buffer {
    std::deque<Waiting> flits;
    // These two belong to the first packet.
    std::optional<flitloom::Choices> choices;
    std::optional<flitloom::OutputVc> output;
  };

  /// Takes the buffer's first flit through as many steps as it can go: routing, allocation of an
  /// output channel, and the link.
  void forward(flitloom::Reaction& reaction, unsigned input, Buffer& buffer) {
    flitloom::Flit& flit = buffer.flits.front().flit;
    if (!buffer.choices) {
      buffer.choices = route(input, flit);
    }
    if (!buffer.output) {
      buffer.output = first_free(
          *buffer.choices, [&](unsigned port, unsigned vc) { return !held_[port * vcs_ + vc]; });
    }
    if (!buffer.output) {
      return;
    }
    const auto [port, vc] = *buffer.output;
    held_[port * vcs_ + vc] = true;
    if (!can_send(reaction, port, vc)) {
      return;
    }
    send(reaction, port, vc, flit);
    free_slot(reaction, input, flit.vc);
    if (flit.is_tail()) {
      held_[port * vcs_ + vc] = false;
      buffer.choices.reset();
      buffer.output.reset();
    }
    buffer.flits.pop_front();
  }

  unsigned vcs_;
  std::vector<Buffer> buffers_;  // By input and virtual channel.
  std::vector<bool> held_;       // By output and virtual channel: a packet holds it.
};
