// The [cost] table, and the parts that a network's costs are the sum of.
#pragma once

#include <flitloom/platforms/detail/model.hpp>
#include <flitloom/platforms/network/config.hpp>
#include <flitloom/rtl/synthesis/detail/synthesis.hpp>

namespace flitloom::detail {

/// A link without a top module is only wires.
struct CostPart : GeneratedPart {
  SynthesisJob job{};
  Synthesised made{};
};

struct CostPlan {
  std::shared_ptr<const CellLibrary> library;
  bool has_default_library = false;
  std::vector<CostPart> parts{};
  unsigned vcs = 1;
  bool is_whole_network = false;  ///< Its one part has the routers and the links inside.

  double tile_mm = 0;
  double wire_ns_per_mm = 0;
  double wire_pf_per_mm = 0;
  double wire_pitch_um = 0;
  double toggle_share = 0;
  bool gates_buffers = false;
  std::optional<double> stated_ghz{};

  std::string folder{};
  std::function<void(const std::string&)> notify{};

  /// Synthesises what the cache lacks. Throws ModelError.
  [[nodiscard]] CostPlan synthesised() const;
};

/// Throws InputError for what cannot be costed.
CostPlan read_cost_plan(const ModelInputs& inputs, const NetworkConfig& config);

}  // namespace flitloom::detail
