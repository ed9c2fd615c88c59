#include <chrono>

#include "axi/side.hpp"

namespace flitloom::detail::axi {

Bench::Bench(const Plan& own_plan, const std::filesystem::path& library, std::uint32_t start_seed)
    : plan(own_plan),
      rtl(plan.design, library, start_seed),
      ledger_(std::make_unique<Ledger>(plan)),
      slowest_cycles_(divide_up(std::ranges::max(plan.design.periods), Design::ticks_of_a_cycle)) {
  for (std::size_t index = 0; index < plan.design.ports.size(); ++index) {
    sides_.push_back((plan.design.is_stream()        ? make_stream_end
                      : index < plan.design.managers ? make_manager
                                                     : make_subordinate)(*ledger_, rtl, index));
  }
}

Bench::~Bench() = default;

bool Bench::is_idle() const { return ledger_->open_count == 0; }
const Coverage& Bench::coverage() const { return ledger_->coverage; }
std::uint64_t Bench::transactions() const { return ledger_->completed; }
std::uint64_t Bench::compared_bytes() const { return ledger_->compared_bytes; }
const std::vector<std::uint32_t>& Bench::completions() const { return ledger_->completions; }

std::uint32_t Bench::open_bursts(std::size_t manager, bool writes) const {
  return ledger_->open_from[manager][writes ? 1 : 0];
}

void Bench::begin(std::uint32_t seed, bool resets) {
  if (fault) {
    return;
  }
  history.push_back({seed, resets ? now_ : never});
  ledger_->is_plain = seed == 0;
  for (const std::unique_ptr<Side>& side : sides_) {
    side->begin(seed);
  }
  if (resets) {
    reset();
  }
  now_ = 0;
}

void Bench::reset() {
  ledger_->coverage.resets_in_traffic += is_idle() ? 0U : 1U;
  ledger_->clear();
  for (const std::unique_ptr<Side>& side : sides_) {
    side->reset();
  }
  rtl.asserts = false;
  rtl.hold_reset(true);
  for (Cycle cycle = 0; cycle < (plan.reset_cycles + 1) * slowest_cycles_; ++cycle) {
    take_edges(false);
  }
  try {
    for (const std::unique_ptr<Side>& side : sides_) {
      side->check_silence();
    }
  } catch (const Violation& violation) {
    fail(violation.fault);
  }
  rtl.hold_reset(false);
  for (Cycle cycle = 0; cycle < slowest_cycles_; ++cycle) {
    take_edges(false);
  }
  rtl.asserts = true;
  for (Cycle cycle = 0; cycle < plan.idle_cycles * slowest_cycles_; ++cycle) {
    take_edges(true);
  }
}

bool Bench::try_to_start(const Burst& burst, std::uint32_t tag) {
  constexpr std::size_t most_kept = 2'000'000;
  Transaction* const own = ledger_->open(burst, tag);
  if (own == nullptr) {
    return false;
  }
  sides_[burst.manager]->start(*own);
  for (; kept_bursts_ >= most_kept && history.size() > 1; history.erase(history.begin())) {
    kept_bursts_ -= history[0].bursts.size();
  }
  if (kept_bursts_ < most_kept) {
    ++kept_bursts_;
    history.back().bursts.emplace_back(burst).cycle = now_;
  }
  return true;
}

void Bench::fail(Fault found) {
  if (!fault) {
    found.cycle = rtl.cycle();
    fault = std::move(found);
  }
}

void Bench::take_edges(bool sides_act) {
  using Clock = std::chrono::steady_clock;
  constexpr Cycle timed_one_in = 61;
  const bool is_timed = rtl.cycle() % timed_one_in == 0;
  const auto timed = [&](const auto& work) {
    if (!is_timed) {
      work();
      return;
    }
    // Reading the clock takes time too, which is not the RTL's.
    const Clock::time_point before = Clock::now();
    const Clock::time_point start = Clock::now();
    work();
    rtl_seconds += timed_one_in *
                   std::chrono::duration<double>(Clock::now() - start - (start - before)).count();
  };
  rtl.dumps_waves = rtl.cycle() >= first_dumped_cycle && rtl.cycle() <= last_dumped_cycle;
  for (unsigned rising = 0; (rising & 1U) == 0 && !fault;) {
    timed([&] { rising = rtl.approach_edge(); });
    ledger_->now = rtl.cycle();
    try {
      for (const std::unique_ptr<Side>& side : sides_) {
        if (sides_act && (rising >> side->port.clock & 1U) != 0) {
          side->tick();
        }
      }
    } catch (const Violation& violation) {
      fail(violation.fault);
    }
    timed([&] { rtl.take_edge(); });
    if (!rtl.failure.empty()) {
      fail({Rule::assertion, Fault::no_port, rtl.failure});
    }
  }
}

void Bench::step() {
  Ledger& ledger = *ledger_;
  ledger.completions.clear();
  // Each service stays until every clock has had an edge.
  std::erase_if(ledger.services, [&](const Controller::Service& done) {
    return done.start + slowest_cycles_ < ledger.now;
  });
  for (auto& [node, controller] : ledger.controllers) {
    while (std::optional<Controller::Service> done = controller.serve(ledger.now + 1)) {
      ledger.services.push_back(*done);
    }
    ledger.last_progress = controller.next_wake() != never
                               ? std::max(ledger.last_progress, ledger.now)
                               : ledger.last_progress;
  }
  take_edges(true);
  ++now_;
  if (!is_idle() && ledger.now > ledger.last_progress + plan.patience_cycles * slowest_cycles_) {
    fail(ledger.hang());
  }
}

void Bench::drain() {
  while (!fault && !is_idle()) {
    step();
  }
}

}  // namespace flitloom::detail::axi
