// A link among many components, in which a message names its receiver.
#pragma once

#include <algorithm>
#include <cstdint>
#include <flitloom/kernel/setup.hpp>
#include <flitloom/kernel/socket.hpp>
#include <vector>

namespace flitloom {

/// Members are numbered from 0 in the order of the module hierarchy.
using Address = std::uint32_t;

namespace detail {

template <class T>
struct Addressed {
  Address from;
  [[no_unique_address]] T body;
};

}  // namespace detail

/// It stands for a link from every member to every member, itself included, at the cost of one
/// link for each.
template <Message T>
struct Exchange : sc_core::sc_interface {
  explicit Exchange(Tick latency_ticks = 1) : link(latency_ticks) { link.share(); }

  Link<detail::Addressed<T>> link;
};

/// A component's port to one Exchange.
template <Message T>
class Terminal {
 public:
  explicit Terminal(const char* name) : socket_(name) {}

  void operator()(Exchange<T>& exchange) { socket_(exchange); }

 private:
  template <Message>
  friend class Station;
  using Bound = Socket<Exchange<T>>;

  Bound socket_;
  typename Bound::template In<detail::Addressed<T>> in_{socket_, &Exchange<T>::link};
  typename Bound::template Out<detail::Addressed<T>> out_{socket_, &Exchange<T>::link};
};

/// A state's handle on a Terminal.
template <Message T>
class Station {
 public:
  Station(const Setup& setup, const Terminal<T>& terminal)
      : in_(setup.inlet(terminal.in_)), out_(setup.outlet(terminal.out_)) {}

  [[nodiscard]] Address address() const { return out_.address(); }

  void send(Reaction& reaction, Address to, const T& message, Tick delay_ticks = 0) const {
    reaction.send_to(out_, to, {address(), message}, delay_ticks);
  }

  /// Calls `visit(from, message)` for all that are due, by sender and then in the order of sending.
  template <class Visit>
  void for_each_received(const Reaction& reaction, Visit&& visit) const {
    const auto events = reaction.received(in_);
    if (events.size() == 1) [[likely]] {
      visit(events[0].from, events[0].body);
    } else if (!events.empty()) {
      std::vector<detail::Addressed<T>> sorted(events.begin(), events.end());
      std::ranges::stable_sort(sorted, {}, &detail::Addressed<T>::from);
      for (const detail::Addressed<T>& event : sorted) {
        visit(event.from, event.body);
      }
    }
  }

 private:
  Inlet<detail::Addressed<T>> in_;
  Outlet<detail::Addressed<T>> out_;
};

}  // namespace flitloom
