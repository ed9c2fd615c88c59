// A subordinate: it checks the requests and the write data that reach it, and answers as a memory.
#include <fmt/core.h>

#include <bit>
#include <cstring>

#include "axi/side.hpp"

namespace flitloom::detail::axi {
namespace {

class Subordinate final : public Side {
 public:
  Subordinate(Ledger& own_ledger, const Instance& rtl, std::size_t own_index)
      : Side(own_ledger, rtl, own_index),
        target_(static_cast<std::uint32_t>(index - ledger.plan.design.managers)),
        design_(ledger.plan.traffic->plan.design(static_cast<NodeId>(index))) {}

  void reset() override {
    Side::reset();
    ways_ = {};
    unfilled_.clear();
    early_beats_.clear();
  }

 private:
  /// A request as it has arrived. A design may cut a transaction into several.
  struct Piece {
    Burst burst;
    Transaction* whole;
    std::uint32_t number;
    std::uint32_t beats_moved = 0;
    Cycle due = never;
  };

  /// Those that have all their data.
  struct Way {
    std::vector<Piece> pieces;
    std::optional<std::size_t> current;  ///< The one that it is answering.
    double free_cycle = 0;               ///< From when its bandwidth allows another beat.
  };

  void act() override {
    for (const Controller::Service& done : ledger.services) {
      note_service(done);
    }
    if (port.has(aw)) {
      answer(b, ways_[1]);
      take_write();
    }
    if (port.has(ar)) {
      answer(r, ways_[0]);
      if (moves(ar)) {
        queue(take_request(ar));
      }
      set_ready(ar, has_room(ways_[0].pieces.size()));
    }
  }

  [[nodiscard]] bool has_room(std::size_t own) const {
    const std::size_t all = ways_[0].pieces.size() + ways_[1].pieces.size() + unfilled_.size();
    return (habits.depth == 0 || own < habits.depth) && (design_.queue == 0 || all < design_.queue);
  }

  [[nodiscard]] bool uses_controller() const { return design_.has_controller && ledger.is_plain; }

  /// Whether its bandwidth allows a beat in the next cycle.
  bool is_free(const Way& way) {
    const bool is_busy = way.free_cycle > static_cast<double>(ledger.now + 1);
    ledger.last_progress =
        is_busy ? std::max(ledger.last_progress, ledger.now) : ledger.last_progress;
    return !is_busy;
  }

  void charge(Way& way, double bytes_per_cycle, std::uint64_t bytes) const {
    if (bytes_per_cycle > 0 && ledger.is_plain && !uses_controller()) {
      const double cycles = static_cast<double>(bytes) / bytes_per_cycle;
      // What a beat has waited for the next whole cycle is not lost.
      way.free_cycle = std::max(way.free_cycle, static_cast<double>(ledger.now) - 1) + cycles;
    }
  }

  void take_write() {
    if (moves(aw)) {
      unfilled_.push_back(take_request(aw));
    }
    for (; !unfilled_.empty() && !early_beats_.empty(); early_beats_.pop_front()) {
      take_beat(early_beats_.front().data());
    }
    if (moves(w)) {
      charge(ways_[1], design_.bytes_per_cycle, port.data_bytes);
      if (unfilled_.empty()) {
        early_beats_.emplace_back(theirs(w), theirs(w) + port.words(w));
        if (early_beats_.size() > page_bytes * std::max<std::size_t>(ledger.open_count, 1) ||
            ledger.open_count == 0) {
          fail(Rule::data, "write data comes that belongs to no write");
        }
      } else {
        take_beat(theirs(w));
      }
    }
    constexpr std::size_t most_early_beats = 4;
    set_ready(aw, has_room(unfilled_.size() + ways_[1].pieces.size()) &&
                      (!habits.joins || is_stalled(w) || !early_beats_.empty()));
    set_ready(w, is_free(ways_[1]) && (!unfilled_.empty() || !ledger.plan.allows(Liberty::stalls) ||
                                       (!habits.joins && early_beats_.size() < most_early_beats)));
  }

  [[nodiscard]] static std::string text_of(const Burst& own) {
    return fmt::format("a {} of {} x {} bytes at {:#x} with {}BURST {}",
                       own.writes ? "write" : "read", own.beats, own.beat_bytes(), own.address,
                       own.writes ? "AW" : "AR", static_cast<unsigned>(own.kind));
  }

  void check_shape(const Burst& own) const {
    constexpr unsigned longest_of_others = 16;
    const char* const why =
        own.kind > Burst::wrap               ? "that type of burst is reserved"
        : own.beat_bytes() > port.data_bytes ? "its beats are wider than the port"
        : own.kind != Burst::incr && own.beats > longest_of_others
            ? "that type has at most 16 beats"
        : own.kind == Burst::wrap && (own.beats == 1 || !std::has_single_bit(own.beats))
            ? "a wrapping burst has 2, 4, 8 or 16 beats"
        : own.kind == Burst::wrap && own.address != own.aligned()
            ? "a wrapping burst starts at a multiple of its size"
            : nullptr;
    if (why != nullptr) {
      fail(Rule::burst, fmt::format("{} has come, but {}", text_of(own), why));
    }
    if (own.first() / page_bytes != own.last() / page_bytes) {
      fail(Rule::boundary, text_of(own) + " crosses a boundary of 4 KiB");
    }
  }

  [[nodiscard]] Transaction& owner_of(const Burst& own, Channel channel) const {
    const auto holds = [&](std::uint64_t base, const Transaction& other) {
      return other.burst.writes == own.writes &&
             ((own.address - base) & low_bits(port.bits[channel][addr])) < other.span;
    };
    for (Transaction* other : ledger.open_at[target_]) {
      if (holds(other->seen_base, *other)) {
        return *other;
      }
    }
    for (const std::vector<Transaction*>& open : ledger.open_at) {
      for (const Transaction* other : open) {
        if (other->target != target_ && other->pieces == 0 &&
            (holds(other->base, *other) || holds(other->seen_base, *other))) {
          fail(Rule::routing,
               fmt::format("{} has come here, but its address {}", ledger.text_of(*other),
                           other->target == ledger.plan.targets()
                               ? "is unmapped"
                               : "belongs to " + ledger.plan.port_of(other->target).name));
        }
      }
    }
    fail(Rule::routing, text_of(own) + " has come, which no manager has asked for");
  }

  /// Whether the request must arrive just as its manager sent it.
  [[nodiscard]] bool is_unchangeable(const Transaction& whole, Channel channel) const {
    constexpr unsigned longest_kept = 16;
    const Port& origin = ledger.plan.design.ports[whole.burst.manager];
    return !whole.is_modifiable() && whole.burst.beats <= longest_kept && port.has(channel, len) &&
           port.has(channel, size) && origin.has(channel, cache) &&
           origin.data_bytes == port.data_bytes;
  }

  void check_attributes(const Burst& own, const Transaction& whole, Channel channel) const {
    const Burst& sent = whole.burst;
    const bool has_prot =
        port.has(channel, prot) && ledger.plan.design.ports[sent.manager].has(channel, prot);
    if (has_prot && get(theirs(channel), prot) != get(&whole.attributes, prot)) {
      fail(Rule::attributes, fmt::format("{}PROT is {} for {}, which had {}",
                                         channel_names.at(channel), get(theirs(channel), prot),
                                         ledger.text_of(whole), get(&whole.attributes, prot)));
    }
    if (get(theirs(channel), lock) != 0) {
      fail(Rule::attributes, fmt::format("{} has become exclusive", ledger.text_of(whole)));
    }
    if (is_unchangeable(whole, channel) &&
        (whole.pieces > 0 || own.address - whole.seen_base != sent.address - whole.base ||
         own.beats != sent.beats || own.size != sent.size || own.kind != sent.kind)) {
      fail(Rule::attributes,
           fmt::format("{} may not be modified, but has come {}as {}", ledger.text_of(whole),
                       whole.pieces > 0 ? "again " : "", text_of(own)));
    }
  }

  void check_arrival_order(const Transaction& whole) const {
    for (auto other = ledger.open_at[target_].begin(); *other != &whole; ++other) {
      const Burst& older = (*other)->burst;
      if (older.manager == whole.burst.manager && older.id == whole.burst.id &&
          older.writes == whole.burst.writes && (*other)->pieces == 0 &&
          !(*other)->is_modifiable()) {
        fail(Rule::arrival_order,
             fmt::format("{} has overtaken {}", ledger.text_of(whole), ledger.text_of(**other)));
      }
    }
  }

  /// A beat needs at most one word of the widest port. Only a modifiable read may fetch more.
  void check_amount(const Burst& own, Transaction& whole) const {
    constexpr std::uint64_t most_repeats = 16;
    const std::uint64_t needed = whole.burst.beats * ledger.word_bytes;
    whole.asked_bytes += own.beats * own.beat_bytes();
    if (whole.asked_bytes > needed && !whole.is_modifiable() &&
        ledger.plan.checks(Rule::attributes)) {
      fail(Rule::attributes, fmt::format("{} may not be repeated, but has come again as {}",
                                         ledger.text_of(whole), text_of(own)));
    }
    if (whole.asked_bytes > most_repeats * needed) {
      fail(Rule::hang, fmt::format("{} comes again and again", ledger.text_of(whole)));
    }
  }

  Piece take_request(Channel channel) {
    const std::uint32_t* const words = theirs(channel);
    // AXI4-Lite always uses the full width.
    const std::uint64_t ignored = port.has(channel, size) ? 0 : port.data_bytes - 1;
    const Burst own{.address = address_in(words) & ~ignored,
                    .id = get(words, id),
                    .beats = get(words, len) + 1,
                    .size = static_cast<std::uint8_t>(get(words, size)),
                    .kind = static_cast<Burst::Kind>(get(words, burst)),
                    .writes = channel == aw};
    check_shape(own);
    Transaction& whole = owner_of(own, channel);
    if (ledger.plan.checks(Rule::attributes)) {
      check_attributes(own, whole, channel);
    }
    if (own.first() < whole.seen_base || own.last() - whole.seen_base >= whole.span) {
      fail(Rule::length, fmt::format("{} has come as {}, which reaches past it",
                                     ledger.text_of(whole), text_of(own)));
    }
    if (!whole.is_modifiable() && ledger.plan.checks(Rule::arrival_order)) {
      check_arrival_order(whole);
    }
    check_amount(own, whole);
    ++whole.pieces;
    ++whole.open_pieces;
    return {own, &whole, ++numbered_};
  }

  /// The bytes of a fixed burst's beats come in turn.
  void take_byte(const Piece& piece, std::uint64_t address, bool is_marked,
                 std::uint8_t value) const {
    Transaction& whole = *piece.whole;
    std::size_t place = address - whole.seen_base;
    while (whole.strobes[place] != Transaction::awaited &&
           place + whole.span < whole.strobes.size()) {
      place += whole.span;
    }
    const bool is_awaited = whole.strobes[place] == Transaction::awaited;
    if (is_marked && is_awaited && value == whole.bytes[place]) {
      whole.strobes[place] = Transaction::arrived;
      --whole.missing_bytes;
      ++ledger.compared_bytes;
    } else if (is_marked && is_awaited) {
      fail(Rule::data,
           fmt::format("beat {} has {:#04x} for the address {:#x}, but {} wrote {:#04x}",
                       piece.beats_moved + 1, value, address, ledger.text_of(whole),
                       whole.bytes[place]));
    } else if (is_marked ||
               (is_awaited && whole.burst.kind != Burst::fixed &&
                piece.burst.size == whole.burst.size &&
                ledger.plan.design.ports[whole.burst.manager].data_bytes == port.data_bytes)) {
      fail(Rule::strobes,
           fmt::format("on beat {}, WSTRB is {} for the address {:#x}, which {} {}",
                       piece.beats_moved + 1, is_marked ? "high" : "low", address,
                       ledger.text_of(whole), is_marked ? "does not write now" : "writes"));
    }
  }

  void take_beat(const std::uint32_t* words) {
    Piece& piece = unfilled_.front();
    const bool is_last = piece.beats_moved + 1 == piece.burst.beats;
    if (port.has(w, last) && (get(words, last) != 0) != is_last) {
      fail(Rule::length,
           fmt::format("WLAST is {} on beat {} of {}, which belongs to {}", get(words, last),
                       piece.beats_moved + 1, text_of(piece.burst), ledger.text_of(*piece.whole)));
    }
    const auto [address, bytes] = piece.burst.beat(piece.beats_moved);
    const auto first = static_cast<unsigned>(address & (port.data_bytes - 1));
    for (unsigned lane = 0; lane < port.data_bytes; ++lane) {
      if (lane - first < bytes) {
        take_byte(piece, address + (lane - first), marks(words, lane), lanes_of(words)[lane]);
      } else if (marks(words, lane) && port.has(w, strb)) {
        fail(
            Rule::strobes,
            fmt::format("on beat {} of {}, WSTRB is high for lane {}, which that beat does not use",
                        piece.beats_moved + 1, text_of(piece.burst), lane));
      }
    }
    if (++piece.beats_moved == piece.burst.beats) {
      queue(piece);
      unfilled_.pop_front();
    }
  }

  void queue(Piece piece) {
    piece.beats_moved = 0;
    if (uses_controller()) {
      const auto node = static_cast<NodeId>(index);
      ledger.controllers.at(design_.controller_node.value_or(node))
          .add({{.bytes = piece.burst.beats * piece.burst.beat_bytes(),
                 .id = piece.number,
                 .access = piece.burst.writes ? Access::write : Access::read,
                 .address = static_cast<std::uint32_t>(piece.burst.address)},
                node,
                ledger.now});
    } else {
      set_due(piece, ledger.now + (ledger.is_plain
                                       ? design_.service_cycles
                                       : mix(piece.whole->burst.seed) % (habits.most_latency + 1)));
    }
    ways_[piece.burst.writes ? 1 : 0].pieces.push_back(piece);
  }

  void set_due(Piece& piece, Cycle cycle) {
    piece.due = cycle;
    ledger.last_progress = std::max(ledger.last_progress, cycle);
  }

  void note_service(const Controller::Service& done) {
    const bool writes = done.request.order.access == Access::write;
    for (Piece& piece : ways_[writes ? 1 : 0].pieces) {
      if (done.request.node == index && piece.number == done.request.order.id) {
        const Cycle streaming =
            writes ? 0 : std::min<Cycle>(piece.burst.beats, done.end - done.start);
        set_due(piece, done.end - streaming + design_.service_cycles);
      }
    }
  }

  /// Among those that are due and are the oldest of their ID.
  [[nodiscard]] std::optional<std::size_t> choose(const Way& way) const {
    const std::size_t count = way.pieces.size();
    const bool any = habits.reorders || habits.interleaves ||
                     (ledger.is_plain && ledger.plan.allows(Liberty::reordering));
    const std::size_t start = any && !ledger.is_plain ? (dice >> 48U) % count : 0;
    for (std::size_t step = 0; step < (any ? count : 1); ++step) {
      const std::size_t place = (start + step) % count;
      const auto older = std::span(way.pieces).first(place);
      const Piece& own = way.pieces[place];
      if (own.due <= ledger.now &&
          std::ranges::none_of(
              older, [&](const Piece& other) { return other.burst.id == own.burst.id; }) &&
          (place == 0 || ledger.plan.allows(Liberty::reordering))) {
        return place;
      }
    }
    return std::nullopt;
  }

  void answer(Channel channel, Way& way) {
    if (moves(channel) && way.current) {
      Piece& piece = way.pieces[*way.current];
      if (++piece.beats_moved == (channel == r ? piece.burst.beats : 1)) {
        --piece.whole->open_pieces;
        ledger.close_if_done(*piece.whole);
        way.pieces.erase(way.pieces.begin() + static_cast<std::ptrdiff_t>(*way.current));
        way.current.reset();
      }
    }
    if (is_stalled(channel)) {
      return;
    }
    const bool sends = !way.pieces.empty() && goes_on(channel, way.current.has_value()) &&
                       (channel == b || is_free(way));
    if (sends && (!way.current || (habits.interleaves && dice >> 62U == 0))) {
      const std::optional<std::size_t> next = choose(way);
      ledger.coverage.interleaved += way.current && next && next != way.current ? 1U : 0U;
      ledger.coverage.directions[channel == b ? 1 : 0].reordered += next.value_or(0) > 0 ? 1U : 0U;
      way.current = next ? next : way.current;
    }
    if (sends && way.current) {
      send(channel, way, way.pieces[*way.current]);
    } else {
      rest(channel);
    }
  }

  void send(Channel channel, Way& way, const Piece& piece) {
    Transaction& whole = *piece.whole;
    whole.answered_pieces += piece.beats_moved == 0 ? 1 : 0;
    const bool is_spared = whole.fails_once && whole.answered_pieces > 1;
    std::uint32_t* const words = begin_beat(channel);
    words[0] |= placed(resp, is_spared ? Coverage::okay : whole.response) |
                placed(last, piece.beats_moved + 1 == piece.burst.beats ? 1 : 0);
    words[places[id].word] = piece.burst.id;
    if (channel == r) {
      auto [address, bytes] = piece.burst.beat(piece.beats_moved);
      std::memcpy(lanes_of(words) + (address & (port.data_bytes - 1)),
                  ledger.memory_of(whole) + (address - whole.seen_base), bytes);
      charge(way, design_.read_bytes_per_cycle, bytes);
    }
  }

  std::uint32_t target_;
  const EndpointDesign& design_;
  std::array<Way, 2> ways_;  // Reads and writes.
  std::deque<Piece> unfilled_;
  std::deque<std::vector<std::uint32_t>> early_beats_;
  std::uint32_t numbered_ = 0;
};

}  // namespace

std::unique_ptr<Side> make_subordinate(Ledger& ledger, const Instance& rtl, std::size_t index) {
  return std::make_unique<Subordinate>(ledger, rtl, index);
}

}  // namespace flitloom::detail::axi
