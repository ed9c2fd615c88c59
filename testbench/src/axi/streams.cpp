// The two ends of AXI4-Stream. The receiver compares bytes, so a design may change the width.
#include <fmt/core.h>

#include <cstring>

#include "axi/side.hpp"

namespace flitloom::detail::axi {
namespace {

std::uint32_t user_of(const Ledger& ledger, const Transaction& packet, std::size_t beat) {
  return ledger.is_plain ? 0 : static_cast<std::uint32_t>(mix(packet.burst.seed + beat));
}

class Transmitter final : public Side {
 public:
  using Side::Side;

  void reset() override {
    Side::reset();
    unsent_.clear();
  }

  void start(Transaction& own) override { unsent_.push_back(&own); }

 private:
  void act() override {
    if (moves(t)) {
      unsent_.front()->is_accepted = true;
      if (++unsent_.front()->beats_moved == unsent_.front()->burst.beats) {
        ledger.close_if_done(*unsent_.front());
        unsent_.pop_front();
      }
    }
    if (is_stalled(t)) {
      return;
    }
    if (unsent_.empty() || !goes_on(t, unsent_.front()->beats_moved > 0)) {
      rest(t);
      return;
    }
    const Transaction& own = *unsent_.front();
    std::uint32_t* const words = begin_beat(t);
    words[0] |= placed(last, own.beats_moved + 1 == own.burst.beats ? 1 : 0);
    words[places[id].word] = own.burst.id;
    words[places[user].word] = user_of(ledger, own, own.beats_moved);
    words[places[dest].word] = static_cast<std::uint32_t>(own.burst.address);
    const std::size_t first = std::size_t{own.beats_moved} * port.data_bytes;
    std::memcpy(lanes_of(words), &own.bytes[first], port.data_bytes);
    for (unsigned lane = 0; lane < port.data_bytes; ++lane) {
      if (own.strobes[first + lane] != Transaction::masked) {
        mark(words, lane);
      }
    }
  }

  std::deque<Transaction*> unsent_;
};

class Receiver final : public Side {
 public:
  Receiver(Ledger& own_ledger, const Instance& rtl, std::size_t own_index)
      : Side(own_ledger, rtl, own_index),
        target_(static_cast<std::uint32_t>(index - ledger.plan.design.managers)),
        bytes_per_cycle_(
            ledger.plan.traffic->plan.design(static_cast<NodeId>(index)).bytes_per_cycle) {}

  void reset() override {
    Side::reset();
    arriving_.clear();
  }

 private:
  /// Packets that differ in TID or TDEST may be interleaved.
  using Stream = std::pair<std::uint32_t, std::uint32_t>;

  struct Arrival {
    Transaction* packet = nullptr;
    std::size_t next = 0;
  };

  void act() override {
    const auto now = static_cast<double>(ledger.now);
    if (moves(t)) {
      const std::uint64_t before = ledger.compared_bytes;
      take_beat();
      free_cycle_ = bytes_per_cycle_ > 0 && ledger.is_plain
                        ? std::max(free_cycle_, now - 1) + port.data_bytes / bytes_per_cycle_
                        : 0;
      ledger.last_progress =
          std::max(ledger.last_progress,
                   ledger.compared_bytes > before ? static_cast<Cycle>(free_cycle_) : 0);
    }
    set_ready(t, free_cycle_ <= now + 1);
  }

  [[nodiscard]] const Port& origin_of(const Transaction& packet) const {
    return ledger.plan.design.ports[packet.burst.manager];
  }
  [[nodiscard]] bool has_end(const Transaction& packet) const {
    return port.has(t, last) && origin_of(packet).has(t, last);
  }

  [[nodiscard]] Transaction& next_from(std::uint8_t manager) const {
    const auto is_next = [&](const Transaction* own) {
      return own->burst.manager == manager && own->pieces == 0;
    };
    const std::vector<Transaction*>& here = ledger.open_at[target_];
    if (const auto found = std::ranges::find_if(here, is_next); found != here.end()) {
      return **found;
    }
    for (const std::vector<Transaction*>& open : ledger.open_at) {
      if (const auto found = std::ranges::find_if(open, is_next); found != open.end()) {
        fail(Rule::routing,
             fmt::format("{} seems to have come here, but belongs to {}", ledger.text_of(**found),
                         ledger.plan.port_of((*found)->target).name));
      }
    }
    fail(Rule::data,
         fmt::format("a packet begins with the byte {:#04x}, as none that is under way does",
                     manager));
  }

  /// A design may widen or narrow these, so only the bits that both ports have are compared.
  void check_side_bands(const Arrival& arrival) const {
    const Transaction& packet = *arrival.packet;
    const Burst& sent = packet.burst;
    for (const auto& [signal, name, value] :
         {std::tuple(id, "TID", sent.id),
          {dest, "TDEST", static_cast<std::uint32_t>(sent.address)},
          {user, "TUSER", user_of(ledger, packet, (arrival.next - 1) / port.data_bytes)}}) {
      const std::uint64_t both =
          low_bits(std::min(port.bits[t][signal], origin_of(packet).bits[t][signal]));
      if (((get(theirs(t), signal) ^ value) & both) != 0 && ledger.plan.checks(Rule::attributes) &&
          (signal != user || origin_of(packet).data_bytes == port.data_bytes)) {
        fail(Rule::attributes,
             fmt::format("{} is {} for {}, and should be {}", name, get(theirs(t), signal) & both,
                         ledger.text_of(packet), value & both));
      }
    }
  }

  void take_byte(Arrival& arrival, std::uint8_t value, bool is_first_of_beat) {
    if (arrival.packet == nullptr) {
      arrival = {&next_from(value)};
      arrival.packet->pieces = 1;
    }
    Transaction& packet = *arrival.packet;
    if (packet.missing_bytes == 0) {
      fail(Rule::length, ledger.text_of(packet) + " goes on past its last byte");
    }
    for (; packet.strobes[arrival.next] == Transaction::masked; ++arrival.next) {
    }
    if (value != packet.bytes[arrival.next]) {
      fail(Rule::data, fmt::format("byte {} of {} is {:#04x}, and should be {:#04x}", arrival.next,
                                   ledger.text_of(packet), value, packet.bytes[arrival.next]));
    }
    ++arrival.next;
    ++ledger.compared_bytes;
    ledger.last_progress = std::max(ledger.last_progress, ledger.now);
    if (is_first_of_beat) {
      check_side_bands(arrival);
    }
    if (--packet.missing_bytes == 0 && !has_end(packet)) {
      ledger.complete(*std::exchange(arrival.packet, nullptr));
    }
  }

  void take_beat() {
    const std::uint32_t* const words = theirs(t);
    const Stream stream(get(words, id), get(words, dest));
    Arrival& arrival = arriving_[stream];
    bool is_empty = true;
    for (unsigned lane = 0; lane < port.data_bytes; ++lane) {
      if (marks(words, lane)) {
        take_byte(arrival, lanes_of(words)[lane], std::exchange(is_empty, false));
      }
    }
    if (is_empty && arrival.packet == nullptr && port.has(t, last) && get(words, last) != 0) {
      fail(Rule::length, "TLAST ends a packet without bytes, which no port has sent");
    }
    if (Transaction* const packet = arrival.packet) {
      if (has_end(*packet) && get(words, last) != 0) {
        if (packet->missing_bytes > 0) {
          fail(Rule::length, fmt::format("TLAST came {} bytes before the end of {}",
                                         packet->missing_bytes, ledger.text_of(*packet)));
        }
        ledger.complete(*std::exchange(arrival.packet, nullptr));
      }
    }
    if (arrival.packet == nullptr) {
      arriving_.erase(stream);
    }
  }

  std::uint32_t target_;
  double bytes_per_cycle_;
  double free_cycle_ = 0;
  std::map<Stream, Arrival> arriving_;
};

}  // namespace

std::unique_ptr<Side> make_stream_end(Ledger& ledger, const Instance& rtl, std::size_t index) {
  if (index < ledger.plan.design.managers) {
    return std::make_unique<Transmitter>(ledger, rtl, index);
  }
  return std::make_unique<Receiver>(ledger, rtl, index);
}

}  // namespace flitloom::detail::axi
