// Runs one component outside any Simulation, a reaction at a time.
#pragma once

#include <flitloom/kernel/component.hpp>
#include <flitloom/kernel/detail/tap.hpp>
#include <map>
#include <optional>
#include <span>
#include <vector>

namespace flitloom::detail {

class StandaloneRunner {
 public:
  /// Simulations pass the component over. Its ports' links need no other end.
  explicit StandaloneRunner(ComponentBase& component);

  /// Builds the initial state anew. Call it after elaboration, and before anything else. Ports get
  /// their handles from what it returns.
  Setup restart();

  /// Mail for the next reaction: one message a lane, or any pulses.
  template <class T>
  void put(const TypedPort<T, Direction::in>& port, unsigned lane, const T& message) {
    unsigned index = lane;
    if constexpr (std::is_same_v<T, Pulse>) {
      index = lane * (port.layout_.slot / port.layout_.lanes) + message.wire;
    }
    put(port.layout_.first + index, std::as_bytes(std::span(&message, 1)));
  }

  void react(Tick now, const Listener& listener);

 private:
  void put(unsigned mask_bit, std::span<const std::byte> message);

  ComponentBase& component_;
  std::optional<StateStore> store_;
  void* state_ = nullptr;
  std::vector<Route> routes_;
  std::vector<std::byte> mailbox_;
  std::map<unsigned, std::vector<std::byte>> mail_;  // By mask bit.
};

}  // namespace flitloom::detail
