// Compares the deliveries of a user's RTL with those of the model under the same traffic.
#pragma once

#include <flitloom/platforms/detail/model.hpp>
#include <flitloom/platforms/network/config.hpp>
#include <flitloom/platforms/network/results.hpp>

namespace flitloom::detail {

class ModelComparison {
 public:
  /// Reads the [router] table. Throws InputError.
  ModelComparison(const ModelInputs& inputs, const std::shared_ptr<const Topology>& topology);

  /// Runs the model. `rtl` must have its delivery log.
  void report(Outcome& outcome, const NetworkResults& rtl, const ProgressWatcher& watcher) const;

 private:
  [[nodiscard]] NetworkResults run_model(const ProgressWatcher& watcher) const;

  NetworkConfig config_;
  std::int64_t offset_cycles_;
};

}  // namespace flitloom::detail
