// One command on RTL with AXI ports: what it is to do, and the steps that report on it.
#pragma once

#include <flitloom/platforms/detail/model.hpp>
#include <flitloom/platforms/network/config.hpp>
#include <flitloom/testbench/axi/detail/stimulus.hpp>

#include "network/rtl/inner_waves.hpp"

namespace flitloom::detail::axi {

struct Run {
  std::string table;
  Purpose purpose;
  std::shared_ptr<const Plan> plan;
  NetworkConfig config;
  std::function<void(const std::string&)> notify;
  Cycle verified_cycles = 0;
  Outcome heading{};
  Stimulus stimulus{};  ///< If it is not empty, it is played.
  std::string coverage_folder{};
  std::string task_log{};
  std::string wave_file{};
  Cycle first_wave_cycle = 0;
  Cycle wave_cycles = 0;
  bool shows_inside = false;  ///< After a fault.

  [[nodiscard]] std::filesystem::path library(Probes probes) const {
    return plan->design.library(probes, [&] {
      notify(probes == Probes::none || probes == Probes::coverage
                 ? "verilating this RTL, which is then kept in the cache"
                 : inner_waves_notice);
    });
  }
};

/// Drives the configuration's traffic, and adds the status and what was measured.
void measure(const Run& run, Bench& bench, Outcome& outcome, const ProgressWatcher& watcher);

/// Adds some figures of the model's own outcome.
void add_model(Outcome& outcome, const Outcome& of_model);

/// With a shortened stimulus and its waveform, which `library` helps to find.
void report_fault(const Run& run, const Bench& bench, const std::filesystem::path& library,
                  Outcome& outcome, const GoesOn& goes_on);

}  // namespace flitloom::detail::axi
