// Flitloom's side of one AXI port: the handshakes, and the habits with which it makes them.
#pragma once

#include "axi/ledger.hpp"

namespace flitloom::detail::axi {

class Side {
 public:
  /// The ledger and the RTL must outlive it.
  Side(Ledger& ledger, const Instance& rtl, std::size_t index);
  Side(const Side&) = delete;
  Side& operator=(const Side&) = delete;
  virtual ~Side() = default;

  /// Takes the habits of an episode.
  void begin(std::uint32_t seed);
  /// Forgets all, and lowers its signals.
  virtual void reset();
  /// At the end of a reset. It throws Violation, as does the next.
  void check_silence() const;
  /// Just before a rising edge of the port's clock.
  void tick();

  /// Of a manager.
  virtual void start(Transaction& /*transaction*/) {}

  const Port& port;

 protected:
  struct Habits {
    std::array<std::uint8_t, channel_count> reluctance{};  ///< In 256ths of the cycles.
    std::uint8_t awaits_valid = 0;                         ///< A bit for each channel.
    bool freezes = false;     ///< At times a channel stands still for long.
    bool joins = false;       ///< It takes AW and W only once it has seen both.
    bool early_data = false;  ///< It sends W without regard to AW.
    bool reorders = false;
    bool interleaves = false;
    bool is_noisy = false;
    std::uint32_t most_latency = 0;
    std::uint32_t depth = 0;  ///< Of a subordinate's queues; 0 is no limit.
  };

  virtual void act() = 0;

  [[nodiscard]] std::uint32_t* mine(Channel channel) const {
    return in_ + port.first_word[channel];
  }
  [[nodiscard]] const std::uint32_t* theirs(Channel channel) const {
    return out_ + port.first_word[channel];
  }
  [[nodiscard]] bool is_willing(Channel channel) const {
    return (dice >> 8U * channel & 0xffU) >=
           habits.reluctance[channel] + (frozen_ >> channel & 1U) * 256;
  }
  /// Whether it sends the next beat of a burst that has begun, or the first of another.
  [[nodiscard]] bool goes_on(Channel channel, bool has_begun) const {
    return is_willing(channel) || (has_begun && !ledger.plan.allows(Liberty::pauses));
  }

  /// Whether the channel has a handshake at this edge.
  [[gnu::always_inline]] bool moves(Channel channel) {
    const std::uint32_t* const sender = port.sends(channel) ? mine(channel) : theirs(channel);
    const bool was_stalled = (stalled_ >> channel & 1U) != 0;
    return (was_stalled || (*sender & 1U) != 0) && note_valid(channel, was_stalled);
  }
  /// After moves(): whether it must hold what it sends.
  [[nodiscard]] bool is_stalled(Channel channel) const { return (stalled_ >> channel & 1U) != 0; }

  /// Sends nothing. Noise changes in a quarter of the cycles.
  [[gnu::always_inline]] void rest(Channel channel) {
    if (habits.is_noisy && (dice >> 46U & 3U) == 0) {
      scramble(channel);
    }
    *mine(channel) &= ~placed(valid, 1);
  }
  /// Clears the channel for a beat, whose other lanes may hold noise.
  std::uint32_t* begin_beat(Channel channel);
  [[gnu::always_inline]] void set_ready(Channel channel, bool has_room) const {
    // Without branches, since the dice would defeat their prediction.
    const unsigned waits = (habits.awaits_valid & ~stalled_) >> channel & 1U;
    *mine(channel) = (unsigned{has_room} & unsigned{is_willing(channel)} & ~waits) |
                     unsigned{!port.has(channel, ready)};
  }

  /// Whether a byte lane of the beat that is waiting carries data.
  [[nodiscard]] virtual bool is_in_use(Channel channel, unsigned lane) const {
    return marks(held_[channel].data(), lane);
  }

  [[noreturn]] void fail(Rule rule, const std::string& text) const {
    throw Violation({rule, index, text});
  }

  Ledger& ledger;
  std::size_t index;
  Habits habits;
  std::uint64_t dice = 0;  ///< New at each edge.

 private:
  void scramble(Channel channel);
  bool note_valid(Channel channel, bool was_stalled);
  void check_stability(Channel channel) const;

  std::uint32_t* in_;
  const std::uint32_t* out_;
  RandomStream random_{0, ""};
  std::array<std::vector<std::uint32_t>, channel_count> held_;
  unsigned stalled_ = 0;  // A bit for each channel, as has the next.
  unsigned frozen_ = 0;
  std::uint64_t edges_ = 0;
};

std::unique_ptr<Side> make_manager(Ledger& ledger, const Instance& rtl, std::size_t index);
std::unique_ptr<Side> make_subordinate(Ledger& ledger, const Instance& rtl, std::size_t index);
std::unique_ptr<Side> make_stream_end(Ledger& ledger, const Instance& rtl, std::size_t index);

}  // namespace flitloom::detail::axi
