#include <fmt/core.h>

#include <flitloom/platforms/network/detail/deadlock.hpp>

namespace flitloom::detail {

void say_blocked_queues(Outcome& outcome, const std::vector<std::string>& cycle) {
  for (const std::string& queue : cycle) {
    outcome.say(&queue == &cycle.front() ? "Blocked" : "  waits for", queue);
  }
  if (!cycle.empty()) {
    outcome.say("  waits for", cycle.front() + " (the first again)");
    outcome.details.push_back({"blocked", cycle});
    outcome.failure = fmt::format("deadlock: {} queues wait for each other, starting with {}",
                                  cycle.size(), cycle.front());
  }
}

}  // namespace flitloom::detail
