// A finished program's results. docs/programs.md describes them.
#pragma once

#include <flitloom/platforms/detail/outcome.hpp>
#include <vector>

#include "transim/island.hpp"

namespace flitloom::detail::transim {

struct Findings {
  enum class End : std::uint8_t { rest, limit, interrupt, deadlock };

  End end = End::rest;
  Time stopped = 0;  ///< Unless it came to rest.
  std::vector<Account> processes{};
  std::vector<ChannelAccount> channels{};
  bool estimated = false;
  std::vector<std::string> blocked_queues{};  ///< Of the routers, if it ended in their deadlock.
};

/// Throws InputError if a process did what the language forbids.
Outcome outcome_of(const Program& program, Findings findings);

}  // namespace flitloom::detail::transim
