// Runs a user's RTL and models of it under the same packets, each run as a point of a sweep.
#pragma once

#include <filesystem>
#include <flitloom/rtl/detail/temporary_folder.hpp>
#include <map>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "configuration.hpp"
#include "sweep/design.hpp"
#include "sweep/runner.hpp"

namespace flitloom::cli {

/// A model: its keys, with their values as an override spells them.
using ModelKeys = std::map<std::string, std::string>;

struct Interrupted : std::exception {};

/// The RTL broke a rule of the monitors, or deadlocked.
struct RtlFault : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// A pattern and a packet length, and so one curve of latency against load.
struct Curve {
  std::string pattern;
  unsigned flits;

  [[nodiscard]] Names overrides() const;
  [[nodiscard]] Names at(double flit_rate) const;
  [[nodiscard]] std::string name() const;
};

/// An empty value takes a key out.
ModelKeys with(ModelKeys model, const ModelKeys& changes);

Names overrides_of(const ModelKeys& model);

/// Whether it has figures that can be compared.
bool has_figures(const Point& point);

/// Throws RtlFault, or std::runtime_error if the run could not be made, unless it has figures.
void require_figures(const Point& rtl);

class Rig {
 public:
  /// `base` holds the network, the RTL and the length of a run, but no traffic.
  Rig(const ConfigurationRequest& base, const Context& context, unsigned jobs);

  [[nodiscard]] std::size_t jobs() const { return jobs_; }

  /// A run of the RTL, or of a model.
  static Point point(const Names& traffic, const std::optional<ModelKeys>& model = {});

  /// These two throw Interrupted.
  void run(std::vector<Point>& points);
  Point run(Point point);

  /// The flit rate that a sweep calls its saturation. None if it sustains no load.
  /// Each of `rounds` narrows it to a third.
  std::optional<double> saturation(const Curve& curve, unsigned rounds,
                                   const std::optional<ModelKeys>& model = {});

  /// Writes an input for later runs, and returns its path.
  [[nodiscard]] std::string save(const std::string& name, const std::string& text) const;

  /// Where a run has put the file that it was asked to write.
  [[nodiscard]] std::string file_of(const Point& point, const std::string& name) const;

 private:
  unsigned jobs_;
  detail::TemporaryFolder scratch_;
  Runner runner_;
};

}  // namespace flitloom::cli
