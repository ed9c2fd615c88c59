#include <algorithm>
#include <flitloom/rtl/axi/detail/instance.hpp>

#include "verilator/cache.hpp"
#include "watchdog.hpp"

namespace flitloom::detail::axi {

struct Instance::Guard {
  Watchdog watchdog;
  Watchdog::Watch* watch = nullptr;
};

Instance::Instance(const Design& design, const std::filesystem::path& library, std::uint32_t seed,
                   const std::filesystem::path& wave_file)
    : periods_(design.periods),
      next_changes_(design.periods),
      calls_(static_cast<const DescribedCalls*>(load_symbol(library, "flitloom_described_1"))),
      context_(calls_->create_context()),
      guard_(std::make_unique<Guard>()) {
  guard_->watch = &guard_->watchdog.add(design.description.sources.top);
  calls_->enter(context_, 0, false);
  calls_->randomize(context_, seed);
  pins_ = calls_->create(context_, "flitloom");
  waves_ = wave_file.empty() ? nullptr : calls_->open_waves(pins_.handle, wave_file.c_str());
  const Port& port = design.ports.back();
  std::fill_n(pins_.in, port.first_word.back() + port.words(t), 0);
  *pins_.clock = 0;
  *pins_.strap = 0;
  hold_reset(true);
  evaluate();
  *pins_.strap = 1;
  evaluate();
}

Instance::~Instance() {
  calls_->enter(context_, cycle(), shows_output);
  if (waves_ != nullptr) {
    calls_->close_waves(waves_);
  }
  calls_->destroy(pins_.handle);
  calls_->destroy_context(context_);
}

void Instance::evaluate() {
  const Watchdog::Step step(*guard_->watch);
  if (const char* why = failure.empty() ? calls_->evaluate(pins_.handle) : nullptr) {
    failure = why;
  }
  if (waves_ != nullptr && dumps_waves && time_ > 0) {
    calls_->dump_waves(waves_, time_);
  }
}

unsigned Instance::approach_edge() {
  while (true) {
    time_ = std::ranges::min(next_changes_);
    changing_ = 0;
    for (unsigned clock = 0; clock < periods_.size(); ++clock) {
      if (next_changes_[clock] == time_) {
        const bool rises = (*pins_.clock >> clock & 1U) == 0;
        next_changes_[clock] += (periods_[clock] + (rises ? 1 : 0)) / 2;
        changing_ |= 1U << clock;
      }
    }
    if (const unsigned rising = changing_ & ~unsigned{*pins_.clock}; rising != 0) {
      calls_->enter(context_, cycle(), shows_output);
      return rising;
    }
    take_edge();
  }
}

void Instance::take_edge() {
  *pins_.clock = static_cast<std::uint8_t>(*pins_.clock ^ changing_);
  evaluate();
}

void Instance::hold_reset(bool held) const {
  pins_.straps[0] = held ? 1 : 0;
  if (held) {
    allow_assertions(false);
  }
}

void Instance::write_coverage(const std::filesystem::path& file) const {
  calls_->write_coverage(context_, file.c_str());
}

}  // namespace flitloom::detail::axi
