#include <cmath>
#include <flitloom/testbench/traffic/offers.hpp>

namespace flitloom {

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
    case Process::bernoulli:
      wait(used + (workload.packet_rate >= 1 ? 0 : random_.failures(log_of_failure_)));
      break;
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
