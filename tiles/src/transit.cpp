#include "transit.hpp"

#include <algorithm>
#include <bit>
#include <cstring>

namespace flitloom::detail {
namespace {

constexpr std::size_t header_words = sizeof(Header) / sizeof(std::uint64_t);

/// The parcels that the reacting tile is filling. They are empty between reactions, so they need
/// not be saved with its state. Their unused words are 0, so that equal parcels have equal bytes.
struct Outgoing {
  Reaction* reaction = nullptr;
  std::vector<Parcel> parcels;  // By neighbour.
  std::vector<unsigned> begun;
};

thread_local Outgoing outgoing;

void wipe(Parcel& parcel) {
  std::fill_n(parcel.words.begin(), parcel.used_words, 0);
  parcel.used_words = 0;
}

}  // namespace

Transit::Transit(Setup& setup, const TilePorts& ports, const TilePlan& plan)
    : in_(setup.inlet(ports.in)),
      out_(setup.outlet(ports.out)),
      wheel_mask_(std::bit_ceil(plan.longest_delay_cycles + 1) - 1),
      wheel_(wheel_mask_ + 1) {}

void Transit::open(Reaction& reaction, PacketPool& pool, std::vector<Import>& imports) {
  now_ = reaction.now();
  Outgoing& own = outgoing;
  own.reaction = &reaction;
  // Only a reaction that failed leaves any.
  for (; !own.begun.empty(); own.begun.pop_back()) {
    wipe(own.parcels[own.begun.back()]);
  }
  own.parcels.resize(std::max<std::size_t>(own.parcels.size(), out_.lanes()));
  reaction.for_each_received(
      in_, [&](unsigned /*lane*/, const Parcel& parcel) { unpack(parcel, pool, imports); });
}

void Transit::unpack(const Parcel& parcel, PacketPool& pool, std::vector<Import>& imports) {
  for (std::size_t at = 0; at < parcel.used_words;) {
    const auto item = std::bit_cast<Item>(parcel.words[at++]);
    if (item.kind == Item::signal) {
      after(item.delay_cycles).signals.push_back(item.where);
      continue;
    }
    if (item.kind >= Item::grant) {
      const auto [source, probe] = std::bit_cast<std::array<std::uint32_t, 2>>(parcel.words[at++]);
      after(item.delay_cycles)
          .answers.push_back({item.where, false, {source, probe, item.kind == Item::grant}});
      continue;
    }
    if (item.kind == Item::piece) {
      after(0).pieces.push_back({item.where,
                                 {std::bit_cast<decltype(SignalPiece::values)>(
                                      std::array{parcel.words[at], parcel.words[at + 1]}),
                                  item.delay_cycles}});
      at += 2;
      continue;
    }
    const PacketId packet = pool.take();
    std::memcpy(static_cast<void*>(&pool[packet].header), &parcel.words[at], sizeof(Header));
    at += header_words;
    --packet_balance_;
    if (item.kind == Item::header) {
      imports.push_back({item.where, packet});
    } else {
      after(item.delay_cycles).deliveries.push_back({item.where, packet});
    }
  }
}

[[gnu::always_inline]] inline std::uint64_t* Transit::room(unsigned neighbour, std::size_t words) {
  Parcel& parcel = outgoing.parcels[neighbour];
  if (parcel.used_words == 0) {
    outgoing.begun.push_back(neighbour);
  } else if (parcel.used_words + words > parcel.words.size()) {
    post(neighbour);
  }
  parcel.used_words += words;
  return &parcel.words[parcel.used_words - words];
}

void Transit::pack(unsigned neighbour, Item item) {
  *room(neighbour, 1) = std::bit_cast<std::uint64_t>(item);
}

void Transit::pack(unsigned neighbour, Item item, PacketPool& pool, PacketId packet) {
  std::uint64_t* const words = room(neighbour, 1 + header_words);
  words[0] = std::bit_cast<std::uint64_t>(item);
  std::memcpy(words + 1, &pool[packet].header, sizeof(Header));
  pool.release(packet);
  ++packet_balance_;
}

void Transit::send_answer(const TilePlan::Target& credit_target, const Answer& answer) {
  const auto [where, neighbour, delay_cycles] = credit_target;
  if (neighbour >= TilePlan::Target::own_node) {
    after(delay_cycles).answers.push_back({where, neighbour == TilePlan::Target::own_node, answer});
    return;
  }
  std::uint64_t* const words = room(neighbour, 2);
  words[0] = std::bit_cast<std::uint64_t>(
      Item{where, delay_cycles, answer.granted ? Item::grant : Item::refusal});
  words[1] = std::bit_cast<std::uint64_t>(std::array{answer.source, answer.probe});
}

void Transit::send_piece(const TilePlan::Target& credit_target, const SignalPiece& piece) {
  std::uint64_t* const words = room(credit_target.neighbour, 3);
  words[0] = std::bit_cast<std::uint64_t>(Item{credit_target.where, piece.index, Item::piece});
  std::memcpy(words + 1, piece.values.data(), sizeof piece.values);
}

void Transit::post(unsigned neighbour) {
  outgoing.reaction->send_on(out_, neighbour, outgoing.parcels[neighbour]);
  wipe(outgoing.parcels[neighbour]);
}

void Transit::close() {
  for (const unsigned neighbour : outgoing.begun) {
    post(neighbour);
  }
  outgoing.begun.clear();
}

Cycle Transit::next_due(Cycle latest) const {
  for (Cycle cycle = now_ + 1; cycle <= now_ + wheel_mask_ && cycle < latest; ++cycle) {
    if (!wheel_[cycle & wheel_mask_].empty()) {
      return cycle;
    }
  }
  return latest;
}

}  // namespace flitloom::detail
