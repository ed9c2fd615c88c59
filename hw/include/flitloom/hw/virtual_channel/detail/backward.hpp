// A further link beside each VcChannel, which leads against its flits.
#pragma once

#include <flitloom/kernel/socket.hpp>

namespace flitloom::detail {

template <class Message>
struct BackwardChannel : sc_core::sc_interface {
  explicit BackwardChannel(Tick cycles) : link(cycles) {}

  static constexpr std::uint32_t links = 1;
  void number_across_ranks(std::uint32_t first) { link.number_across_ranks(first); }

  Link<Message> link;
};

/// They have the lanes of the VcPorts beside them. A message names them by its `port_names`.
template <class Message>
struct BackwardPorts {
  using Channels = Socket<BackwardChannel<Message>>;

  Channels in{Message::port_names[0]};
  typename Channels::template Out<Message> given{in, &BackwardChannel<Message>::link};

  Channels out{Message::port_names[1]};
  typename Channels::template In<Message> heard{out, &BackwardChannel<Message>::link};
};

}  // namespace flitloom::detail
