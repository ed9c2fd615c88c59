#include "engines/team.hpp"

#include <string>
#include <system_error>
#include <utility>

namespace flitloom::detail {
namespace {

// Orders go through the barrier, where the least value wins.
constexpr std::uint64_t disband = 0;
constexpr std::uint64_t carry_on = 1;

}  // namespace

Team::Team(unsigned size, std::function<void(unsigned)> job)
    : job_(std::move(job)), barrier_(size) {
  threads_.reserve(size);
  try {
    for (unsigned member = 1; member < size; ++member) {
      threads_.emplace_back([this, member] {
        assembled_.wait();
        serve(member);
      });
    }
  } catch (const std::system_error& error) {
    assembled_.count_down();
    throw std::system_error(error.code(), "cannot start " + std::to_string(size) + " threads");
  }
  complete_ = true;
  assembled_.count_down();
}

Team::~Team() { barrier_.minimum(0, disband); }

void Team::run() {
  barrier_.minimum(0, carry_on);
  job_(0);
  barrier_.minimum(0, carry_on);
}

void Team::serve(unsigned member) {
  while (complete_ && barrier_.minimum(member, carry_on) == carry_on) {
    job_(member);
    barrier_.minimum(member, carry_on);
  }
}

}  // namespace flitloom::detail
