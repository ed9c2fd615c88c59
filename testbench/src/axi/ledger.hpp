// The transactions that are under way, and what the memories hold. No two of them touch the same
// addresses, so a subordinate can tell from an address alone whose request it has.
#pragma once

#include <deque>
#include <flitloom/hw/endpoint/detail/controller.hpp>
#include <flitloom/testbench/axi/detail/bench.hpp>
#include <map>

namespace flitloom::detail::axi {

struct Violation : std::exception {
  explicit Violation(Fault own) : fault(std::move(own)) {}

  Fault fault;
};

struct Transaction {
  Burst burst;
  std::uint32_t tag = 0;
  std::uint32_t target = 0;
  std::uint32_t attributes = 0;  ///< Its part of the first word of AW or AR.
  Coverage::Response response = Coverage::okay;

  // It has these addresses to itself. They are whole words of the widest port.
  std::uint64_t base = 0;
  std::uint64_t seen_base = 0;  ///< As its target sees it.
  std::uint32_t span = 0;
  std::uint32_t place = 0;  ///< In its target's memory.

  /// What it writes. A fixed burst has `span` bytes for each beat, and a packet all lanes of each.
  std::vector<std::uint8_t> bytes{};
  std::vector<std::uint8_t> strobes{};  ///< A Strobe for each byte.
  std::uint32_t missing_bytes = 0;

  Cycle started = 0;  ///< In the RTL's cycles.
  bool is_accepted = false;
  std::uint32_t beats_moved = 0;  ///< At the manager.
  std::uint32_t pieces = 0;       ///< The requests for it that its target has got.
  std::uint32_t open_pieces = 0;
  std::uint32_t answered_pieces = 0;  ///< Those whose answer has begun.
  std::uint64_t asked_bytes = 0;      ///< By those requests.
  bool fails_once = false;            ///< Only the first of them gets the error response.
  bool has_response = false;

  enum Strobe : std::uint8_t { masked, awaited, arrived };

  [[nodiscard]] bool is_bufferable() const { return (get(&attributes, cache) & 1U) != 0; }
  [[nodiscard]] bool is_modifiable() const { return (get(&attributes, cache) & 2U) != 0; }
  /// Where `bytes` has the start of that beat.
  [[nodiscard]] std::size_t index_of(std::uint32_t beat) const {
    return (burst.kind == Burst::fixed ? std::size_t{beat} * span : 0) +
           (burst.beat(beat).address - base);
  }
};

class Ledger {
 public:
  explicit Ledger(const Plan& plan);

  /// Null if its addresses are in use.
  Transaction* open(const Burst& burst, std::uint32_t tag);
  /// Its manager has all of the response, or its packet has arrived.
  void complete(Transaction& own);
  /// Forgets it if nothing of it is left to come.
  void close_if_done(Transaction& own);
  /// For a reset.
  void clear();

  [[nodiscard]] const std::uint8_t* memory_of(const Transaction& own) const {
    return &memories_[own.target][own.place];
  }
  /// Only what has been written to a design's own memory is known.
  [[nodiscard]] bool knows(const Transaction& own, std::uint64_t address) const {
    return written_.empty() ||
           written_[own.place + (address - own.base)] == address / page_bytes + 1;
  }

  /// Such as "the read of 4 x 8 bytes at 0x40 with ID 1 from s_axi[0]".
  [[nodiscard]] std::string text_of(const Transaction& own) const;
  [[nodiscard]] Fault hang() const;

  const Plan& plan;
  std::uint64_t word_bytes;                             ///< Of the widest port.
  std::vector<std::vector<Transaction*>> open_at;       ///< By target, the oldest first.
  std::vector<std::array<std::uint32_t, 2>> open_from;  ///< By manager, reads and writes.
  std::size_t open_count = 0;
  std::uint64_t completed = 0;
  std::uint64_t compared_bytes = 0;
  std::vector<std::uint32_t> completions;
  Coverage coverage;
  bool is_plain = true;  ///< The episode is.
  Cycle now = 0;         ///< In the RTL's cycles, as is the next.
  Cycle last_progress = 0;

  /// The memories with banks, by the node that has the controller, and what they have served.
  std::map<NodeId, Controller> controllers;
  std::vector<Controller::Service> services;

 private:
  [[nodiscard]] bool find_place(Transaction& own) const;
  void choose_attributes(Transaction& own, RandomStream& random) const;
  void fill_write(Transaction& own, RandomStream& random);
  void fill_packet(Transaction& own, RandomStream& random) const;
  [[nodiscard]] std::pair<std::size_t, std::string> state_of(const Transaction& own) const;

  std::vector<std::vector<std::uint8_t>> memories_;
  std::vector<std::uint64_t> written_;  // For each byte, its page, counted from 1.
  std::deque<Transaction> pool_;
  std::vector<Transaction*> free_;
};

}  // namespace flitloom::detail::axi
