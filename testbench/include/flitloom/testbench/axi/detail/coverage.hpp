// How often the stimulus reached each situation that matters to a design with AXI ports.
#pragma once

#include <flitloom/testbench/axi/detail/plan.hpp>

namespace flitloom::detail::axi {

struct Coverage {
  enum Response : std::uint8_t { okay, exokay, slverr, decerr };
  static constexpr std::array response_names = {"OKAY", "EXOKAY", "SLVERR", "DECERR"};

  /// Of the reads, or of the writes.
  struct Direction {
    std::vector<std::uint64_t> paths{};  ///< By manager and target.
    /// By kind, and by whether it is narrow and whether it is unaligned.
    std::array<std::array<std::uint64_t, 4>, 3> shapes{};
    std::array<std::uint64_t, 4> lengths{};
    std::array<std::uint64_t, 4> responses{};
    std::uint64_t page_ends = 0;
    std::uint64_t ids_at_two_targets = 0;
    std::uint64_t reordered = 0;
  };

  explicit Coverage(const Plan& plan);

  /// When it has ended.
  void count(const Plan& plan, const Burst& burst, std::uint32_t target);

  /// Only the points that the ports and the plan allow.
  [[nodiscard]] std::vector<std::pair<std::string, std::uint64_t>> points(const Plan& plan) const;

  std::array<Direction, 2> directions;
  std::vector<std::array<std::uint64_t, channel_count>> stalls;  ///< By port.
  std::uint64_t early_data = 0;
  std::uint64_t interleaved = 0;
  std::uint64_t resets_in_traffic = 0;
};

}  // namespace flitloom::detail::axi
