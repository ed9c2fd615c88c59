#include "axi/side.hpp"

#include <fmt/core.h>

#include <cctype>

namespace flitloom::detail::axi {

Side::Side(Ledger& own_ledger, const Instance& rtl, std::size_t own_index)
    : port(own_ledger.plan.design.ports[own_index]),
      ledger(own_ledger),
      index(own_index),
      in_(rtl.in()),
      out_(rtl.out()) {
  for (const Channel channel : {aw, w, b, ar, r, t}) {
    held_[channel].resize(port.words(channel));
  }
}

void Side::begin(std::uint32_t seed) {
  constexpr std::array<std::uint8_t, 8> reluctances = {0, 0, 0, 0, 25, 77, 128, 220};
  constexpr std::array<std::uint32_t, 4> latencies = {0, 0, 6, 40};
  constexpr std::array<std::uint32_t, 4> depths = {1, 4, 0, 0};
  const Plan& plan = ledger.plan;
  random_ = {seed > 0 ? seed : plan.seed, port.name};
  edges_ = 0;
  frozen_ = 0;
  habits = {};
  const auto takes = [&](Liberty liberty, std::uint32_t one_in) {
    return random_.below(one_in) == 0 && seed > 0 && plan.allows(liberty);
  };
  for (const Channel channel : {aw, w, b, ar, r, t}) {
    const std::uint8_t drawn =
        is_brisk(seed) ? 0 : reluctances.at(random_.below(reluctances.size()));
    if (port.sends(channel)) {
      habits.reluctance[channel] = seed > 0 ? drawn : 0;
    } else if (plan.allows(Liberty::stalls)) {
      habits.reluctance[channel] = seed > 0 ? drawn : static_cast<std::uint8_t>(256 * plan.stalls);
      habits.awaits_valid |= static_cast<std::uint8_t>(
          takes(Liberty::waiting_ready, 6) && !is_brisk(seed) ? 1U << channel : 0);
    }
  }
  habits.freezes = takes(Liberty::stalls, 4) && !is_brisk(seed);
  habits.joins = takes(Liberty::waiting_ready, 4) && plan.allows(Liberty::stalls);
  habits.early_data = takes(Liberty::early_data, 2);
  habits.reorders = takes(Liberty::reordering, 2);
  habits.interleaves = takes(Liberty::interleaving, 2);
  habits.is_noisy = takes(Liberty::noise, 1);
  habits.most_latency = seed > 0 ? latencies.at(random_.below(latencies.size())) : 0;
  habits.depth = takes(Liberty::stalls, 1) ? depths.at(random_.below(depths.size())) : 0;
  if (piles_up(seed)) {
    constexpr std::uint32_t late_cycles = 200;
    habits.most_latency = late_cycles;
    habits.depth = 0;
  }
}

void Side::reset() {
  stalled_ = 0;
  std::fill(mine(aw), mine(t) + port.words(t), 0);
}

void Side::check_silence() const {
  for (const Channel channel : {aw, w, b, ar, r, t}) {
    if (!port.sends(channel) && get(theirs(channel), valid) != 0 &&
        ledger.plan.checks(Rule::reset)) {
      fail(Rule::reset,
           fmt::format("{}VALID is still high at the end of the reset", channel_names.at(channel)));
    }
  }
}

void Side::tick() {
  constexpr std::uint64_t frozen_edges = 64;
  constexpr std::uint64_t most_slow_edges = 1000;
  dice = random_.bits();
  // A slow design would spend most of the run on draining a few episodes.
  if (++edges_ == most_slow_edges && !ledger.is_plain) {
    habits.reluctance = {};
    habits.most_latency = 0;
    habits.freezes = false;
    frozen_ = 0;
  }
  if (habits.freezes && edges_ % frozen_edges == 1) {
    frozen_ = static_cast<unsigned>(random_.bits() & dice & dice >> 8U);
  }
  act();
}

bool Side::note_valid(Channel channel, bool was_stalled) {
  const bool sends = port.sends(channel);
  if (was_stalled && !sends) {
    check_stability(channel);
  }
  if ((*(sends ? theirs(channel) : mine(channel)) & 1U) != 0) {
    stalled_ &= ~(1U << channel);
    // A stream's beat may be empty, so its receiver judges whether it is progress.
    ledger.last_progress = std::max(ledger.last_progress, channel == t && !sends ? 0 : ledger.now);
    return true;
  }
  if (!was_stalled && !sends) {
    std::copy_n(theirs(channel), held_[channel].size(), held_[channel].begin());
  }
  stalled_ |= 1U << channel;
  ++ledger.coverage.stalls[index][channel];
  return false;
}

void Side::check_stability(Channel channel) const {
  const std::uint32_t* const now = theirs(channel);
  const std::uint32_t* const before = held_[channel].data();
  if (std::equal(before, before + held_[channel].size(), now)) {
    return;
  }
  const char* const name = channel_names.at(channel);
  if (get(now, valid) == 0) {
    fail(Rule::handshake, fmt::format("{0}VALID fell before {0}READY had come", name));
  }
  for (unsigned signal = last; signal < signal_count && ledger.plan.checks(Rule::stability);
       ++signal) {
    const SignalPlace& place = places.at(signal);
    for (unsigned bit = 0; bit < port.bits[channel].at(signal); ++bit) {
      const unsigned at = 32 * place.word + place.shift + bit;
      if (((now[at / 32] ^ before[at / 32]) >> at % 32 & 1U) != 0 &&
          (signal != data || is_in_use(channel, bit / 8))) {
        std::string own = place.name;
        std::ranges::transform(own, own.begin(),
                               [](unsigned char letter) { return std::toupper(letter); });
        fail(Rule::stability,
             fmt::format("bit {0} of {1}{2} changed while {1}VALID waited for {1}READY", bit, name,
                         own));
      }
    }
  }
}

void Side::scramble(Channel channel) {
  std::uint32_t* const words = mine(channel);
  std::uint64_t noise = dice + channel;
  for (std::size_t word = held_[channel].size(); word-- > 0;) {
    noise *= 0x9e3779b97f4a7c15U;
    words[word] = static_cast<std::uint32_t>(noise >> 32U);
  }
}

std::uint32_t* Side::begin_beat(Channel channel) {
  rest(channel);
  std::fill_n(mine(channel), std::min(places[data].word, port.words(channel)), 0);
  *mine(channel) = placed(valid, 1);
  return mine(channel);
}

}  // namespace flitloom::detail::axi
