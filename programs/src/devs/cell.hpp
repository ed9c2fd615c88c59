// One cell of a watershed. Water is a depth in whole picometres, so none is lost to rounding.
#pragma once

#include <array>
#include <cmath>
#include <flitloom/programs/devs/atomic.hpp>
#include <utility>

namespace flitloom::detail {

using Water = std::int64_t;
inline constexpr double water_per_metre = 1e12;

struct Weather {
  Water rain = 0;  ///< In a tick.
  devs::Time rain_ticks = 0;
  Water quantum = 0;  ///< 0 is discrete time.
};

/// Its outflow stays constant between events, and each change of it is a message.
struct Cell {
  using Value = Water;
  static constexpr std::array inputs = {"in"};
  static constexpr std::array outputs = {"out"};

  const Weather* weather = nullptr;
  double conductance = 0;  ///< The outflow in a tick is this times the depth to the power 5/3.
  bool is_outlet = false;
  devs::Time clock = 0;
  devs::Time sigma = 1;
  Water depth = 0;
  Water announced_depth = 0;
  Water inflow = 0;
  Water outflow = 0;
  Water drained = 0;
  Water earlier_outflow = 0;
  devs::Time changed = 0;
  Water next_outflow = 0;

  [[nodiscard]] Water net() const {
    return (clock < weather->rain_ticks ? weather->rain : 0) + inflow - outflow;
  }
  [[nodiscard]] Water depth_at(devs::Time time) const { return depth + net() * (time - clock); }
  [[nodiscard]] Water drained_at(devs::Time time) const {
    return drained + outflow * (time - clock);
  }

  /// What left in the tick before, and has not yet reached the next cell.
  [[nodiscard]] Water in_transit_at(devs::Time time) const {
    return is_outlet ? 0 : changed == time ? earlier_outflow : outflow;
  }

  [[nodiscard]] devs::Time advance() const { return sigma; }

  void output(devs::Outbox<Water>& send) const {
    if (next_outflow != outflow) {
      send(0, next_outflow - outflow);
    }
  }

  void internal() { confluent({}); }

  void confluent(devs::Bag<Water> bag) {
    pass(sigma);
    earlier_outflow = std::exchange(outflow, next_outflow);
    changed = clock;
    announced_depth = depth;
    external(0, bag);
  }

  void external(devs::Time elapsed, devs::Bag<Water> bag) {
    pass(elapsed);
    for (const auto& [port, change] : bag) {
      inflow += change;
    }
    plan();
  }

  /// The next event is when the depth has moved by a quantum or runs out, or the rain ends.
  void plan() {
    const Water rate = net();
    if (weather->quantum > 0) {
      const Water room = rate > 0 ? announced_depth + weather->quantum - depth
                                  : depth - std::max<Water>(announced_depth - weather->quantum, 0);
      sigma = rate == 0 ? devs::passive : std::max<Water>(room / std::abs(rate), 1);
      sigma = clock < weather->rain_ticks ? std::min(sigma, weather->rain_ticks - clock) : sigma;
    }
    const auto then =
        static_cast<double>(sigma == devs::passive ? 0 : std::max<Water>(depth + rate * sigma, 0));
    next_outflow = static_cast<Water>(then * std::min(conductance * std::cbrt(then * then), 1.0));
  }

 private:
  void pass(devs::Time ticks) {
    drained = drained_at(clock + ticks);
    depth = depth_at(clock + ticks);
    clock += ticks;
  }
};

}  // namespace flitloom::detail
