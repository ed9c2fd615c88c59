// RTL with AXI ports between Flitloom's managers and subordinates, which check all that they see.
#pragma once

#include <flitloom/rtl/axi/detail/instance.hpp>
#include <flitloom/testbench/axi/detail/coverage.hpp>
#include <optional>

namespace flitloom::detail::axi {

class Ledger;
class Side;

struct Fault {
  static constexpr std::size_t no_port = ~std::size_t{0};

  Rule rule;
  std::size_t port;
  std::string text;
  Cycle cycle = 0;  ///< Of the first clock, from the start of the first reset.
  Texts stuck{};    ///< Of a hang.
};

class Bench {
 public:
  /// The plan must outlive it. Registers start with random values if `start_seed` is above 0.
  Bench(const Plan& plan, const std::filesystem::path& library, std::uint32_t start_seed);
  Bench(const Bench&) = delete;
  Bench& operator=(const Bench&) = delete;
  ~Bench();

  /// Begins an episode. Without a reset, nothing may be under way.
  void begin(std::uint32_t seed, bool resets);

  [[nodiscard]] std::uint32_t open_bursts(std::size_t manager, bool writes) const;
  [[nodiscard]] bool has_room(std::size_t manager, bool writes) const {
    return open_bursts(manager, writes) < plan.outstanding;
  }
  /// Starts a legal burst, unless one that is under way touches the same addresses.
  bool try_to_start(const Burst& burst, std::uint32_t tag = 0);

  /// One cycle of the first clock. It does nothing after a fault.
  void step();
  /// Steps until nothing is under way.
  void drain();

  [[nodiscard]] bool is_idle() const;
  [[nodiscard]] Cycle now() const { return now_; }  ///< Within the episode.
  [[nodiscard]] const Coverage& coverage() const;
  [[nodiscard]] std::uint64_t transactions() const;
  [[nodiscard]] std::uint64_t compared_bytes() const;
  /// The tags of the bursts that the latest step has completed.
  [[nodiscard]] const std::vector<std::uint32_t>& completions() const;

  const Plan& plan;
  Instance rtl;
  Stimulus history;  ///< It lacks the oldest episodes of a very long run.
  std::optional<Fault> fault;
  Cycle first_dumped_cycle = 0;
  Cycle last_dumped_cycle = never;
  double rtl_seconds = 0;  ///< From a sample of the cycles.

 private:
  void reset();
  void take_edges(bool sides_act);
  void fail(Fault found);

  std::unique_ptr<Ledger> ledger_;
  std::vector<std::unique_ptr<Side>> sides_;
  Cycle slowest_cycles_;  // Those of the first clock in which every clock has an edge.
  Cycle now_ = 0;
  std::size_t kept_bursts_ = 0;
};

}  // namespace flitloom::detail::axi
