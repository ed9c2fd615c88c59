// The [rtl], [monitor] and [wave] tables, and what the checks found.
#pragma once

#include <flitloom/platforms/detail/model.hpp>
#include <flitloom/platforms/network/config.hpp>
#include <flitloom/platforms/network/results.hpp>
#include <optional>
#include <vector>

namespace flitloom::detail {

struct VerificationRequest {
  VerificationPlan plan;
  std::optional<RtlOptions> rtl;
  std::string wave_file;
  Purpose purpose;
  std::function<void(const std::string&)> notify;

  /// Verilates the RTL, if there is any.
  [[nodiscard]] VerificationPlan ready_plan(const RouterDesign& design) const;

  /// Adds the fields, and the waveform of a fault or of the chosen routers.
  void report(Outcome& outcome, const NetworkConfig& config, const Findings& findings,
              const std::vector<WaveSample>& waves) const;
};

struct WaveChoice {
  std::set<RouterId> routers;
  Cycle first_cycle;
  Cycle cycles;
};

/// The [rtl] table, for routers with the pins of docs/rtl.md. The plan has its longest packet.
RtlOptions read_rtl(const Settings& settings, const NetworkConfig& config, VerificationPlan& plan);

/// Refuses a name that promises another format than VCD.
std::string read_wave_file(const Settings& settings);

/// The [wave] table, but for its file.
WaveChoice read_wave_choice(const Settings& settings, const Topology& topology);

/// Empty for a plain run of the model. Throws InputError.
std::optional<VerificationRequest> read_verification(const ModelInputs& inputs,
                                                     const NetworkConfig& config);

/// For the purposes that simulate no network.
Blueprint read_router_job(const ModelInputs& inputs, const NetworkConfig& config,
                          const VerificationRequest& request);

}  // namespace flitloom::detail
