// What an engine lays out for reactions to run on: the only thing that inline model code sees.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <flitloom/kernel/detail/agenda.hpp>
#include <flitloom/kernel/detail/frame.hpp>
#include <flitloom/kernel/detail/mailbox.hpp>
#include <flitloom/kernel/time.hpp>
#include <span>

namespace flitloom::detail {

/// A component's place in its partition.
struct ComponentEntry {
  void* state = nullptr;
  Tick wake = 0;       ///< What its last reaction returned.
  Tick alarm = never;  ///< Its earliest entry in the calendar of far-off wakes.
  std::uint32_t mailbox = 0;
  std::uint32_t first_route = 0;
};

/// The engine's side of everything that does not fit the frames and the agenda.
class MessageSink {
 public:
  MessageSink() = default;
  MessageSink(const MessageSink&) = delete;
  MessageSink& operator=(const MessageSink&) = delete;
  virtual ~MessageSink() = default;

  virtual void post(std::uint32_t route, Tick delay_ticks, std::span<const std::byte> message) = 0;
};

struct ReactionContext {
  Tick now = 0;
  // Of the reacting component.
  std::byte* mailbox = nullptr;
  const Route* own_routes = nullptr;
  std::uint32_t component = 0;

  std::span<const Bag> bags;  ///< Sorted by lane. Nearly always empty.
  const Route* routes = nullptr;
  Agenda agenda;
  MessageSink* sink = nullptr;
  Tick reach_ticks = 0;
  std::array<Frame, max_reach_ticks + 1> ahead{};  ///< By ticks from now, up to the reach.
};

/// The bag of a lane, or null if the message in its slot is the only one.
const Bag* find_bag(std::span<const Bag> bags, std::uint64_t lane);

[[noreturn]] void refuse_lane(unsigned lane, unsigned lanes);
[[noreturn]] void refuse_address(std::uint32_t address, std::uint32_t members);
[[noreturn]] void refuse_wire(unsigned wire, unsigned wires);

}  // namespace flitloom::detail
