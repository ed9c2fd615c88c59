// Adds the waveform of a failed design's inner signals to the report of its fault.
#pragma once

#include <fmt/core.h>

#include <flitloom/kernel/errors.hpp>
#include <flitloom/platforms/detail/outcome.hpp>

namespace flitloom::detail {

inline constexpr const char* inner_waves_notice =
    "verilating this RTL once more, for a waveform of its inner signals";

/// `record` returns the file, or nothing if the fault did not happen again.
template <class Record>
void add_inner_waves(Outcome& outcome, Record record) {
  constexpr const char* file = "flitloom-fault.fst";
  std::string why = "the build for it starts with other values in its registers, and does not fail";
  try {
    if (std::string bytes = record(); !bytes.empty()) {
      outcome.files.push_back({file, std::move(bytes)});
      outcome.failure += fmt::format("\n  inner signals: {}, which ends with the fault", file);
      return;
    }
  } catch (const ModelError& error) {
    why = error.what();
  }
  outcome.failure += "\n  there is no waveform of the inner signals: " + why;
}

}  // namespace flitloom::detail
