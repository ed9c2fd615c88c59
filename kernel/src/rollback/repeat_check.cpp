#include "rollback/repeat_check.hpp"

#include <algorithm>
#include <stdexcept>

#include "rollback/images.hpp"

namespace flitloom::detail {
namespace {

/// What one try sent and returned.
class Trial final : public MessageSink {
 public:
  void post(std::uint32_t route, Tick delay_ticks, std::span<const std::byte> message) override {
    sent.add({delay_ticks, route}, {}, message);
  }

  Batch sent;
  Tick wake = 0;
};

/// Padding in a message or a state holds whatever was on the stack.
[[gnu::noinline]] void wipe_stack() {
  std::array<std::byte, std::size_t{96} << 10U> stack{};
  asm volatile("" : : "r"(stack.data()) : "memory");
}

}  // namespace

void check_repeatable(const Executor& executor, const StateStore& store, std::uint32_t component,
                      ReactionContext& context) {
  const ComponentEntry& place = executor.components()[component];
  const std::uint32_t vertex = executor.vertex(component);
  context.component = component;
  ReactionContext aside = context;
  aside.reach_ticks = 0;
  aside.mailbox = context.ahead[0].bytes + place.mailbox;
  aside.own_routes = context.routes + place.first_route;

  Images before;
  before.add_state(store, vertex);
  before.add_totals(executor.memory());
  Images after;
  std::array<Trial, 4> trials;
  for (std::size_t turn = 0; turn < trials.size(); ++turn) {
    // A difference may be an accident of padding, so it must show again on a clean stack.
    if (turn >= 2) {
      wipe_stack();
    }
    aside.sink = &trials[turn];
    trials[turn].wake = store.behaviour(vertex).react(place.state, aside);
    const bool same =
        turn > 0 && trials[turn].wake == trials[turn - 1].wake &&
        std::ranges::equal(trials[turn].sent.bytes(), trials[turn - 1].sent.bytes()) &&
        after.current(true);
    after = {};
    after.add_state(store, vertex);
    before.restore();
    if (same) {
      return;
    }
  }
  throw std::logic_error(
      "its state was not restored: the reaction came out differently when it was undone and "
      "repeated, so it changes something outside its State and its arrays");
}

}  // namespace flitloom::detail
