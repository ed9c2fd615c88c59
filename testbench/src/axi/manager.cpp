// A manager: it sends requests and write data, and checks the responses.
#include <fmt/core.h>

#include <cstring>

#include "axi/side.hpp"

namespace flitloom::detail::axi {
namespace {

class Manager final : public Side {
 public:
  using Side::Side;

  void reset() override {
    Side::reset();
    ways_ = {};
    unsent_.clear();
  }

  void start(Transaction& own) override {
    Way& way = ways_[own.burst.writes ? 1 : 0];
    if (std::ranges::any_of(way.open, [&](const Transaction* other) {
          return other->burst.id == own.burst.id && other->target != own.target;
        })) {
      ++ledger.coverage.directions[own.burst.writes ? 1 : 0].ids_at_two_targets;
    }
    way.open.push_back(&own);
    way.unasked.push_back(&own);
    if (own.burst.writes) {
      unsent_.push_back(&own);
    }
  }

 private:
  struct Way {
    std::vector<Transaction*> open;  ///< The oldest first.
    std::deque<Transaction*> unasked;
  };

  // A response may not come at the same edge as its request, so it is looked at first.
  void act() override {
    if (port.has(aw)) {
      if (moves(b)) {
        take_write_response();
      }
      set_ready(b, true);
      send_address(aw, ways_[1]);
      send_data();
    }
    if (port.has(ar)) {
      if (moves(r)) {
        take_read_data();
      }
      set_ready(r, true);
      send_address(ar, ways_[0]);
    }
  }

  void send_address(Channel channel, Way& way) {
    if (moves(channel)) {
      way.unasked.front()->is_accepted = true;
      way.unasked.pop_front();
    }
    if (is_stalled(channel)) {
      return;
    }
    if (way.unasked.empty() || !is_willing(channel)) {
      rest(channel);
      return;
    }
    const Burst& own = way.unasked.front()->burst;
    std::uint32_t* const words = mine(channel);
    words[0] = placed(valid, 1) | placed(burst, own.kind) | placed(size, own.size) |
               placed(len, own.beats - 1) | way.unasked.front()->attributes;
    words[places[id].word] = own.id;
    std::memcpy(words + places[addr].word, &own.address, sizeof(own.address));
  }

  void send_data() {
    if (moves(w) && ++unsent_.front()->beats_moved == unsent_.front()->burst.beats) {
      unsent_.pop_front();
    }
    if (is_stalled(w)) {
      return;
    }
    const Transaction* const own = unsent_.empty() ? nullptr : unsent_.front();
    const bool is_early = own != nullptr && !own->is_accepted &&
                          (own != ways_[1].unasked.front() || get(mine(aw), valid) == 0);
    if (own == nullptr || !goes_on(w, own->beats_moved > 0) || (is_early && !habits.early_data)) {
      rest(w);
      return;
    }
    ledger.coverage.early_data += is_early ? 1 : 0;
    std::uint32_t* const words = begin_beat(w);
    words[0] |= placed(last, own->beats_moved + 1 == own->burst.beats ? 1 : 0);
    const auto [address, bytes] = own->burst.beat(own->beats_moved);
    const std::size_t first = own->index_of(own->beats_moved);
    const unsigned lane = lane_of(address);
    std::memcpy(lanes_of(words) + lane, &own->bytes[first], bytes);
    for (unsigned byte = 0; byte < bytes; ++byte) {
      if (own->strobes[first + byte] != Transaction::masked) {
        mark(words, lane + byte);
      }
    }
  }

  [[nodiscard]] unsigned lane_of(std::uint64_t address) const {
    return static_cast<unsigned>(address & (port.data_bytes - 1));
  }

  /// The transaction that the response on that channel must belong to.
  [[nodiscard]] Transaction* oldest_for(Channel channel) const {
    const std::vector<Transaction*>& open = ways_[channel == b ? 1 : 0].open;
    const auto found = std::ranges::find(open, get(theirs(channel), id),
                                         [](const Transaction* own) { return own->burst.id; });
    return found == open.end() ? nullptr : *found;
  }

  [[nodiscard]] bool is_in_use(Channel /*channel*/, unsigned lane) const override {
    const Transaction* const own = oldest_for(r);
    if (own == nullptr || own->response != Coverage::okay) {
      return false;
    }
    const auto [address, bytes] = own->burst.beat(own->beats_moved);
    return lane - lane_of(address) < bytes;
  }

  [[nodiscard]] bool is_unmapped(const Transaction& own) const {
    return own.target == ledger.plan.targets();
  }
  [[nodiscard]] bool has_subordinate(const Transaction& own) const {
    return !is_unmapped(own) && !ledger.plan.is_memory();
  }

  [[nodiscard]] bool has_right_response(Channel channel, const Transaction& own) const {
    const std::uint32_t found = get(theirs(channel), resp);
    return found == own.response || !port.has(channel, resp) ||
           (is_unmapped(own) && !ledger.plan.checks(Rule::decode));
  }

  [[nodiscard]] bool has_right_last(const Transaction& own) const {
    return !port.has(r, last) ||
           (get(theirs(r), last) != 0) == (own.beats_moved + 1 == own.burst.beats);
  }

  /// The first wrong byte of the beat on R, counted from the beat's address.
  [[nodiscard]] std::optional<unsigned> wrong_byte(const Transaction& own) const {
    const auto [address, bytes] = own.burst.beat(own.beats_moved);
    if (own.response != Coverage::okay) {
      return std::nullopt;
    }
    const std::uint8_t* const found = lanes_of(theirs(r)) + lane_of(address);
    const std::uint8_t* const right = ledger.memory_of(own) + (address - own.base);
    for (unsigned byte = 0; byte < bytes; ++byte) {
      if (found[byte] != right[byte] && ledger.knows(own, address + byte)) {
        return byte;
      }
    }
    return std::nullopt;
  }

  /// Whether the response on that channel could be the next for it.
  [[nodiscard]] bool fits(Channel channel, const Transaction& own) const {
    if (!own.is_accepted || !has_right_response(channel, own)) {
      return false;
    }
    if (channel == r) {
      return has_right_last(own) && !wrong_byte(own) &&
             (own.answered_pieces > 0 || !has_subordinate(own) || own.is_modifiable());
    }
    return own.beats_moved == own.burst.beats &&
           (own.is_bufferable() || !has_subordinate(own) ||
            (own.answered_pieces > 0 && own.answered_pieces == own.pieces &&
             (own.missing_bytes == 0 || own.response != Coverage::okay)));
  }

  /// A response that fits another transaction has overtaken one, or has the wrong ID.
  void blame_another(Channel channel, const Transaction* oldest) const {
    const char* const name = channel_names.at(channel);
    const std::uint32_t its_id = get(theirs(channel), id);
    for (const bool same_id : {true, false}) {
      for (const Transaction* other : ways_[channel == b ? 1 : 0].open) {
        if ((other->burst.id == its_id) == same_id && fits(channel, *other) &&
            (other->answered_pieces > 0 || !has_subordinate(*other)) &&
            (oldest == nullptr || oldest->answered_pieces == 0 ||
             (channel == r && other->response == Coverage::okay &&
              other->burst.beat(other->beats_moved).bytes > 1))) {
          same_id
              ? fail(Rule::order, fmt::format("the response to {} has overtaken that to {}",
                                              ledger.text_of(*other), ledger.text_of(*oldest)))
              : fail(Rule::id, fmt::format("{}ID is {}, but the response seems to be that to {}",
                                           name, its_id, ledger.text_of(*other)));
        }
      }
    }
  }

  [[noreturn]] void refuse_response(Channel channel, const Transaction* own) const {
    const char* const name = channel_names.at(channel);
    blame_another(channel, own);
    if (own == nullptr) {
      fail(Rule::id,
           fmt::format("{0}VALID came with {0}ID {1}, but no {2} with that ID is under way", name,
                       get(theirs(channel), id), channel == b ? "write" : "read"));
    }
    const std::string text = ledger.text_of(*own);
    if (!own->is_accepted || (channel == b && own->beats_moved < own->burst.beats)) {
      fail(Rule::dependency, fmt::format("{}VALID came before the {} of {} was accepted", name,
                                         own->is_accepted ? "last beat" : "address", text));
    }
    if (!has_right_response(channel, *own)) {
      fail(is_unmapped(*own) ? Rule::decode : Rule::response,
           fmt::format(
               "{}RESP is {} for {}, {} {}", name,
               Coverage::response_names.at(get(theirs(channel), resp)), text,
               is_unmapped(*own) ? "whose address is unmapped and needs" : "which should get",
               Coverage::response_names.at(own->response)));
    }
    if (has_subordinate(*own) &&
        (own->answered_pieces == 0 || (channel == b && own->answered_pieces < own->pieces))) {
      fail(Rule::response, fmt::format("{}VALID came for {} before {} had answered it", name, text,
                                       ledger.plan.port_of(own->target).name));
    }
    if (channel == b) {
      fail(Rule::strobes, fmt::format("{} was answered, but {} of its bytes never reached {}", text,
                                      own->missing_bytes, ledger.plan.port_of(own->target).name));
    }
    if (!has_right_last(*own)) {
      fail(Rule::length, fmt::format("RLAST is {} on beat {} of {}", get(theirs(r), last),
                                     own->beats_moved + 1, text));
    }
    const std::uint64_t address =
        own->burst.beat(own->beats_moved).address + wrong_byte(*own).value_or(0);
    fail(Rule::data,
         fmt::format("beat {} of {} has {:#04x} for the address {:#x}, which holds {:#04x}",
                     own->beats_moved + 1, text, lanes_of(theirs(r))[lane_of(address)], address,
                     ledger.memory_of(*own)[address - own->base]));
  }

  Transaction& checked(Channel channel) const {
    Transaction* const own = oldest_for(channel);
    if (own == nullptr || !fits(channel, *own)) {
      refuse_response(channel, own);
    }
    return *own;
  }

  void take_write_response() {
    Transaction& own = checked(b);
    std::erase(ways_[1].open, &own);
    ledger.complete(own);
  }

  void take_read_data() {
    Transaction& own = checked(r);
    const auto [address, bytes] = own.burst.beat(own.beats_moved);
    ledger.compared_bytes +=
        own.response == Coverage::okay && ledger.knows(own, address) ? bytes : 0;
    if (++own.beats_moved == own.burst.beats) {
      std::erase(ways_[0].open, &own);
      ledger.complete(own);
    }
  }

  std::array<Way, 2> ways_;  // Reads and writes.
  std::deque<Transaction*> unsent_;
};

}  // namespace

std::unique_ptr<Side> make_manager(Ledger& ledger, const Instance& rtl, std::size_t index) {
  return std::make_unique<Manager>(ledger, rtl, index);
}

}  // namespace flitloom::detail::axi
