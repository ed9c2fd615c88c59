#include "axi/ledger.hpp"

#include <fmt/core.h>

#include <cstring>

namespace flitloom::detail::axi {
namespace {

/// Addresses that differ by a multiple of it share a byte, so a long run needs no more memory.
constexpr std::uint64_t memory_bytes = 1U << 18U;

void fill_randomly(std::vector<std::uint8_t>& bytes, std::size_t count, RandomStream& random) {
  bytes.resize(divide_up(count, 8) * 8);
  for (std::size_t done = 0; done < count; done += 8) {
    const std::uint64_t word = random.bits();
    std::memcpy(&bytes[done], &word, 8);
  }
}

}  // namespace

Ledger::Ledger(const Plan& own_plan)
    : plan(own_plan),
      word_bytes(plan.widest_bytes()),
      open_at(plan.targets() + 1),
      open_from(plan.design.managers),
      coverage(plan),
      memories_(plan.design.is_stream() ? 0 : plan.targets()),
      written_(plan.is_memory() ? memory_bytes + 2 * page_bytes : 0) {
  RandomStream random(plan.seed, "memories");
  for (std::vector<std::uint8_t>& memory : memories_) {
    fill_randomly(memory, memory_bytes + 2 * page_bytes, random);
  }
  clear();
}

void Ledger::clear() {
  for (std::vector<Transaction*>& own : open_at) {
    free_.insert(free_.end(), own.begin(), own.end());
    own.clear();
  }
  std::ranges::fill(open_from, std::array{0U, 0U});
  std::ranges::fill(written_, 0);
  open_count = 0;
  controllers.clear();
  const EndpointPlan& endpoints = plan.traffic->plan;
  for (auto node = static_cast<NodeId>(plan.design.managers); node < plan.design.ports.size();
       ++node) {
    if (const EndpointDesign& design = endpoints.design(node); design.has_controller) {
      controllers.try_emplace(design.controller_node.value_or(node), endpoints, design);
    }
  }
}

bool Ledger::find_place(Transaction& own) const {
  const Range& range = plan.range_of(own.burst.address);
  own.target = range.target;
  if (plan.design.is_stream()) {
    return true;
  }
  own.base = own.burst.first() & ~(word_bytes - 1);
  own.span = static_cast<std::uint32_t>((own.burst.last() | (word_bytes - 1)) - own.base + 1);
  own.seen_base = own.base;
  if (own.target < plan.targets() && !plan.is_memory()) {
    own.seen_base -= plan.local_addresses ? range.first : 0;
    own.seen_base &=
        low_bits(plan.port_of(own.target).bits[plan.channel_of(own.burst.writes)][addr]);
  }
  // A design that drops a bit of the address must not mix up the same pages as this does.
  const std::uint64_t scattered = mix(own.base / page_bytes) * page_bytes + own.base % page_bytes;
  own.place =
      static_cast<std::uint32_t>((plan.is_memory() ? scattered : own.seen_base) % memory_bytes);
  return std::ranges::none_of(open_at[own.target], [&](const Transaction* other) {
    return own.place < other->place + other->span && other->place < own.place + own.span;
  });
}

void Ledger::choose_attributes(Transaction& own, RandomStream& random) const {
  // The values of AxCACHE that the specification's table A4-5 allows.
  constexpr std::array<std::uint32_t, 12> caches = {0, 0, 0, 1, 2, 3, 6, 7, 10, 11, 14, 15};
  constexpr std::uint32_t normal_memory = 2;
  const Channel channel = plan.channel_of(own.burst.writes);
  const Port& port = plan.design.ports[own.burst.manager];
  const auto some = [&](Signal signal, std::uint32_t value) {
    return port.has(channel, signal) ? placed(signal, value) : 0;
  };
  own.attributes =
      is_plain ? some(cache, normal_memory) : some(cache, caches.at(random.below(caches.size())));
  own.attributes |= is_plain ? 0 : some(prot, random.below(8));
  own.attributes |= is_plain ? 0 : some(qos, random.below(16));
  const Channel answer = own.burst.writes ? b : r;
  own.response = own.target == plan.targets() ? Coverage::decerr : Coverage::okay;
  if (!is_plain && own.target < plan.targets() && !plan.is_memory() && !own.is_bufferable() &&
      plan.allows(Liberty::errors) && plan.port_of(own.target).has(answer, resp) &&
      random.below(8) == 0) {
    own.response = random.below(3) > 0 ? Coverage::slverr : Coverage::decerr;
    own.fails_once = own.burst.writes && random.below(2) == 0;
  }
}

// The memory takes the bytes at once, since nothing else can look there before they have arrived.
void Ledger::fill_write(Transaction& own, RandomStream& random) {
  const Burst& burst = own.burst;
  const std::size_t count = std::size_t{own.span} * (burst.kind == Burst::fixed ? burst.beats : 1);
  fill_randomly(own.bytes, count, random);
  own.strobes.assign(count, Transaction::masked);
  const bool is_sparse = !is_plain && plan.allows(Liberty::sparse) &&
                         plan.design.ports[burst.manager].has(w, strb) && random.below(3) == 0;
  const bool lands = own.response == Coverage::okay;
  std::uint8_t* const memory = lands ? &memories_[own.target][own.place] : nullptr;
  for (std::uint32_t number = 0; number < burst.beats; ++number) {
    const auto [address, bytes] = burst.beat(number);
    const std::size_t first = own.index_of(number);
    // A write that may be answered on its way ends with a byte, whose arrival shows its end.
    const bool needs_byte = own.is_bufferable() && number + 1 == burst.beats;
    const bool is_empty = is_sparse && random.below(8) == 0;
    std::uint64_t mask = 0;
    for (unsigned byte = 0; byte < bytes; ++byte, mask >>= 1U) {
      mask = is_sparse && !is_empty && byte % word_bits == 0 ? random.bits() : mask;
      if (!is_sparse || (mask & 1U) != 0 || (needs_byte && byte + 1 == bytes)) {
        own.strobes[first + byte] = Transaction::awaited;
        ++own.missing_bytes;
        if (lands) {
          memory[address - own.base + byte] = own.bytes[first + byte];
        }
        if (lands && !written_.empty()) {
          written_[own.place + (address - own.base) + byte] = address / page_bytes + 1;
        }
      }
    }
  }
  own.missing_bytes = own.target == plan.targets() || plan.is_memory() ? 0 : own.missing_bytes;
}

// Its first byte names its manager. It has whole words for a port that cannot mark its bytes.
void Ledger::fill_packet(Transaction& own, RandomStream& random) const {
  const Port& port = plan.design.ports[own.burst.manager];
  const std::size_t count = std::size_t{own.burst.beats} * port.data_bytes;
  fill_randomly(own.bytes, count, random);
  own.strobes.assign(count, Transaction::awaited);
  if (!is_plain && port.has(t, keep) && port.has(t, last) &&
      plan.port_of(own.target).has(t, keep)) {
    const bool is_sparse = plan.allows(Liberty::sparse) && random.below(3) == 0;
    const std::size_t end = count - random.below(port.data_bytes);
    for (std::size_t byte = 0; byte < count; ++byte) {
      const bool is_kept = byte < end && (!is_sparse || byte + 1 == end || random.below(3) > 0);
      own.strobes[byte] = is_kept ? Transaction::awaited : Transaction::masked;
    }
  }
  own.missing_bytes =
      static_cast<std::uint32_t>(std::ranges::count(own.strobes, Transaction::awaited));
  own.bytes[static_cast<std::size_t>(std::ranges::find(own.strobes, Transaction::awaited) -
                                     own.strobes.begin())] =
      static_cast<std::uint8_t>(own.burst.manager);
}

Transaction* Ledger::open(const Burst& burst, std::uint32_t tag) {
  if (free_.empty()) {
    free_.push_back(&pool_.emplace_back());
  }
  Transaction& own = *free_.back();
  own = {.burst = burst,
         .tag = tag,
         .bytes = std::move(own.bytes),
         .strobes = std::move(own.strobes),
         .started = now};
  if (!find_place(own)) {
    return nullptr;
  }
  free_.pop_back();
  RandomStream random(burst.seed, "");
  if (plan.design.is_stream()) {
    fill_packet(own, random);
  } else {
    choose_attributes(own, random);
    if (burst.writes) {
      fill_write(own, random);
    }
  }
  open_at[own.target].push_back(&own);
  ++open_from[burst.manager][burst.writes ? 1 : 0];
  last_progress = open_count++ == 0 ? now : last_progress;
  return &own;
}

void Ledger::complete(Transaction& own) {
  own.has_response = true;
  --open_from[own.burst.manager][own.burst.writes ? 1 : 0];
  ++completed;
  completions.push_back(own.tag);
  coverage.count(plan, own.burst, own.target);
  ++coverage.directions[own.burst.writes ? 1 : 0].responses[own.response];
  close_if_done(own);
}

void Ledger::close_if_done(Transaction& own) {
  // A design may pass a stream's beat on before it accepts it.
  if (own.has_response && own.open_pieces == 0 && own.beats_moved == own.burst.beats &&
      (own.missing_bytes == 0 || own.response != Coverage::okay)) {
    std::erase(open_at[own.target], &own);
    free_.push_back(&own);
    --open_count;
  }
}

std::string Ledger::text_of(const Transaction& own) const {
  const Burst& burst = own.burst;
  const std::string& manager = plan.design.ports[burst.manager].name;
  if (plan.design.is_stream()) {
    return fmt::format("the packet of {} beat{} with TID {} and TDEST {} from {}", burst.beats,
                       burst.beats == 1 ? "" : "s", burst.id, burst.address, manager);
  }
  return fmt::format("the {}{} of {} x {} bytes at {:#x} with ID {} from {}",
                     burst.kind == Burst::incr   ? ""
                     : burst.kind == Burst::wrap ? "wrapping "
                                                 : "fixed ",
                     burst.writes ? "write" : "read", burst.beats, burst.beat_bytes(),
                     burst.address, burst.id, manager);
}

/// The port at which it should have moved next, and what it waits for.
std::pair<std::size_t, std::string> Ledger::state_of(const Transaction& own) const {
  const std::size_t manager = own.burst.manager;
  const std::size_t target = plan.design.managers + own.target;
  const bool is_sent = !own.burst.writes || own.beats_moved == own.burst.beats;
  if (!own.is_accepted) {
    return {manager, "has not been accepted"};
  }
  if (own.target == plan.targets() || plan.is_memory()) {
    return {manager, is_sent ? "has no whole response" : "waits for WREADY"};
  }
  const std::string& name = plan.design.ports[target].name;
  if (own.pieces == 0) {
    return {target, "has not reached " + name};
  }
  if (plan.design.is_stream() && own.missing_bytes == 0) {
    return own.has_response ? std::pair(manager, std::string("waits for TREADY"))
                            : std::pair(target, "lacks its TLAST at " + name);
  }
  if (own.missing_bytes > 0 || own.answered_pieces < own.pieces) {
    return {target, own.missing_bytes > 0
                        ? fmt::format("lacks {} bytes at {}", own.missing_bytes, name)
                    : own.burst.writes ? "waits for a beat or for BREADY at " + name
                                       : "waits for RREADY at " + name};
  }
  return {own.open_pieces > 0 ? target : manager,
          own.open_pieces > 0 ? fmt::format("has a response at {} that is not taken", name)
                              : fmt::format("has a response from {} that has not arrived", name)};
}

// What has got furthest is most likely what holds up the rest.
Fault Ledger::hang() const {
  constexpr std::size_t most_listed = 8;
  std::vector<const Transaction*> all;
  for (const std::vector<Transaction*>& own : open_at) {
    all.insert(all.end(), own.begin(), own.end());
  }
  std::ranges::stable_sort(all, {}, [](const Transaction* own) {
    return std::tuple(!own->is_accepted, own->pieces == 0 || own->open_pieces > 0, own->started);
  });
  const auto line = [&](const Transaction& own) {
    return fmt::format("{}, begun in cycle {}, {}", text_of(own), own.started,
                       state_of(own).second);
  };
  Fault fault{
      Rule::hang, state_of(*all[0]).first,
      fmt::format("nothing has moved since cycle {}, and {}", last_progress, line(*all[0]))};
  for (const Transaction* own : std::span(all).first(std::min(all.size(), most_listed))) {
    fault.stuck.push_back(line(*own));
  }
  return fault;
}

}  // namespace flitloom::detail::axi
