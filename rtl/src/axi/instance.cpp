#include <algorithm>
#include <flitloom/rtl/axi/detail/instance.hpp>
#include <optional>

#include "inner_waves.hpp"
#include "verilator/cache.hpp"
#include "watchdog.hpp"

namespace flitloom::detail::axi {

struct Instance::Observers {
  Watchdog watchdog;
  Watchdog::Watch* watch = nullptr;
  std::optional<InnerWaves> waves;
};

Instance::Instance(const Design& design, const std::filesystem::path& library, std::uint32_t seed)
    : periods_(design.periods),
      next_changes_(design.periods),
      calls_(static_cast<const DescribedCalls*>(load_symbol(library, "flitloom_described_1"))),
      observers_(std::make_unique<Observers>()) {
  const RtlSources& sources = design.description.sources;
  observers_->watch = &observers_->watchdog.add(sources.top);
  std::vector<const char*> plusargs;
  std::ranges::transform(sources.plusargs, std::back_inserter(plusargs), &std::string::c_str);
  context_ = calls_->create_context(
      {static_cast<int>(seed), static_cast<int>(plusargs.size()), plusargs.data()});
  calls_->enter(context_, 0, false, asserts);
  pins_ = calls_->create(context_, "flitloom");
  if (calls_->open_waves != nullptr) {
    observers_->waves.emplace(*calls_, pins_.handle);
  }
  hold_reset(true);
  evaluate();
  *pins_.strap = 1;
  evaluate();
}

Instance::~Instance() {
  calls_->enter(context_, cycle(), shows_output, asserts);
  observers_->waves.reset();
  calls_->destroy(pins_.handle);
  calls_->destroy_context(context_);
}

void Instance::evaluate() {
  const Watchdog::Step step(*observers_->watch);
  if (const char* why = failure.empty() ? calls_->evaluate(pins_.handle) : nullptr) {
    failure = why;
  }
  if (observers_->waves && dumps_waves && time_ > 0) {
    observers_->waves->dump(time_);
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
      calls_->enter(context_, cycle(), shows_output, asserts);
      return rising;
    }
    take_edge();
  }
}

void Instance::take_edge() {
  *pins_.clock = static_cast<std::uint8_t>(*pins_.clock ^ changing_);
  evaluate();
}

std::string Instance::finish_waves() {
  return observers_->waves ? observers_->waves->finish() : "";
}

void Instance::write_coverage(const std::filesystem::path& file) const {
  calls_->write_coverage(context_, file.c_str());
}

}  // namespace flitloom::detail::axi
