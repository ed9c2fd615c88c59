#include <array>
#include <bit>
#include <cmath>
#include <flitloom/testbench/traffic/offers.hpp>
#include <numbers>

namespace flitloom {
namespace {

/// What `random.failures(log_of_failure)` would give, or a negative number if that takes the
/// logarithm to tell. A table gives two bounds, which mostly round down to the same integer.
std::int64_t quick_failures(RandomStream& random, double log_of_failure) {
  constexpr unsigned bits = 10;
  constexpr double step = 1.0 / (1U << bits);
  constexpr double slack = 1e-6;  // Well above the rounding of the table and of the logarithm.
  constexpr double least_log_of_failure = -step;  // Closer to 0, the bounds never agree.
  static const auto logs = [] {
    std::array<float, 1U << bits> table{};
    for (unsigned place = 0; place < table.size(); ++place) {
      table[place] = static_cast<float>(std::log1p(place * step));
    }
    return table;
  }();
  if (log_of_failure > least_log_of_failure) {
    return -1;
  }
  const double scale = -1 / log_of_failure;
  const auto word = std::bit_cast<std::uint64_t>(1 - random.unit());
  const auto halvings = static_cast<std::int64_t>(1023 - (word >> 52U));
  const double minus_log = static_cast<double>(halvings) * std::numbers::ln2 -
                           static_cast<double>(logs[(word >> (52 - bits)) % logs.size()]);
  const auto most = static_cast<std::int64_t>((minus_log + slack) * scale);
  const auto least = static_cast<std::int64_t>((minus_log - step - slack) * scale);
  return most == least ? most : -1;
}

}  // namespace

Offers::Offers(const Workload& workload, const RandomStream& random) : random_(random) {
  if (workload.process == Process::bernoulli && workload.packet_rate < 1) {
    log_of_failure_ = std::log1p(-workload.packet_rate);
  }
  if (workload.process == Process::on_off &&
      random_.chance(workload.burst_cycles / (workload.burst_cycles + workload.pause_cycles))) {
    rest_ = 1 + random_.geometric(1 / workload.burst_cycles);
  }
  if (workload.process != Process::batch && !(workload.packet_rate > 0)) {
    cycle_ = never;
  } else {
    draw(workload, 0);
  }
}

void Offers::wait(double cycles) {
  cycle_ = cycles < static_cast<double>(never - cycle_) / 2 ? cycle_ + static_cast<Cycle>(cycles)
                                                            : never;
}

void Offers::draw(const Workload& workload, double used) {
  switch (workload.process) {
    case Process::poisson: {
      // Gaps add up in continuous time, so rounding does not bias the rate.
      const double ahead = rest_ + random_.exponential(1 / workload.packet_rate);
      wait(ahead);
      rest_ = cycle_ == never ? 0 : ahead - static_cast<double>(static_cast<Cycle>(ahead));
      break;
    }
    case Process::bernoulli: {
      RandomStream random = random_;
      if (const std::int64_t gap = quick_failures(random, log_of_failure_);
          gap >= 0 && cycle_ < never / 2) {
        random_ = random;
        cycle_ += static_cast<Cycle>(gap) + (used > 0 ? 1 : 0);
      } else {
        wait(used + (workload.packet_rate >= 1 ? 0 : random_.failures(log_of_failure_)));
      }
      break;
    }
    case Process::on_off:
      if (!skip_burst_cycles(workload, flits_ > 0 ? used : 0)) {
        flits_ = 0;
        return;
      }
      break;
    case Process::batch:
      wait(used);
      break;
  }
  draw_packet(workload);
}

// A geometric gap has no memory, so the search can stop at the start of any burst.
bool Offers::skip_burst_cycles(const Workload& workload, double used) {
  constexpr int most_bursts = 64;
  double gap = used + random_.geometric(workload.burst_rate());
  for (int bursts = 0; gap >= rest_; ++bursts) {
    gap -= rest_;
    wait(rest_ + 1 + random_.geometric(1 / workload.pause_cycles));
    rest_ = 1 + random_.geometric(1 / workload.burst_cycles);
    if (bursts == most_bursts) {
      return false;
    }
  }
  wait(gap);
  rest_ -= gap;
  return true;
}

void Offers::draw_packet(const Workload& workload) {
  if (const auto& messages = workload.request_reply) {
    kind_ = random_.chance(messages->write_fraction) ? PacketKind::write_request
                                                     : PacketKind::read_request;
    flits_ = messages->flits_of(kind_);
    return;
  }
  flits_ = detail::draw_length(workload.lengths, random_);
}

}  // namespace flitloom
