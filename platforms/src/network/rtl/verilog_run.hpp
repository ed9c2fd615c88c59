// A run of the RTL that a [verilog] table describes, and what its monitors found.
#pragma once

#include <flitloom/platforms/detail/model.hpp>
#include <flitloom/platforms/network/config.hpp>
#include <flitloom/platforms/network/results.hpp>

#include "network/rtl/model_comparison.hpp"

namespace flitloom::detail {

struct VerilogRun {
  bool shows_inside = false;  ///< After a fault.
  std::string coverage_folder;
  std::string wave_file{};
  std::function<void(const std::string&)> notify{};
  std::optional<ModelComparison> comparison{};  ///< For cosim.
  bool verifies = false;

  /// Fills in `config`. Throws InputError.
  VerilogRun(const ModelInputs& inputs, const std::string& table,
             const std::shared_ptr<const Topology>& topology, NetworkConfig& config);

  /// Verilates what the cache lacks.
  void build(const NetworkConfig& config) const;

  /// For verilate, which simulates nothing.
  [[nodiscard]] Blueprint build_only(const NetworkConfig& config) const;

  /// Adds the fields, the waveform, and the shortened stimulus of a failure.
  void report(Outcome& outcome, const NetworkConfig& config, const NetworkResults& results,
              const ProgressWatcher& watcher) const;
};

}  // namespace flitloom::detail
