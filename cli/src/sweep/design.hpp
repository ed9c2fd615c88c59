// A sweep's designs and their points.
#pragma once

#include <cstdint>
#include <nlohmann/json.hpp>
#include <optional>
#include <string>
#include <vector>

namespace flitloom::cli {

using Json = nlohmann::ordered_json;

struct Point {
  /// Only a row is in the tables. A screen searches for deadlock, and a trial measures chance.
  /// A search first takes a look, which stops before the first cycle, and then a short run.
  enum class Role : std::uint8_t { row, screen, trial, look, short_run };

  std::vector<std::string> overrides;
  std::string load{};                           ///< As given, or empty.
  std::vector<std::string> stored_overrides{};  ///< With their paths as the folder keeps them.
  std::string command{};
  std::string name{};  ///< Of its file.
  Json report{};       ///< As `run --json` prints it, without the details.
  Role role = Role::row;
  std::vector<Point> trials{};  ///< The same run with other seeds.
  bool wants_details = true;
  bool wants_costs = false;  ///< Even if the other points do not. A look only asks if it has RTL.

  /// A number under `results`, such as "/latency/mean".
  [[nodiscard]] std::optional<double> figure(const char* pointer) const;
  [[nodiscard]] std::string status() const;
  /// Whether it has results, and not a refusal or a crash.
  [[nodiscard]] bool has_run() const { return report.contains("engine"); }
  [[nodiscard]] bool is_network() const {
    return report.value(Json::json_pointer("/config/model"), "") == "network";
  }
  [[nodiscard]] double load_value() const;  ///< 0 without a load.

  /// Whether it or one of its trials has that status.
  [[nodiscard]] bool has_ended_in(const std::string& wanted) const;
};

struct Interval {
  double low;
  double high;
};

/// The points that differ only in load and seed.
struct Design {
  std::vector<std::string> overrides;
  std::string label;
  std::vector<Point> points{};
  bool searches = false;  ///< It finds its own loads.
  unsigned rounds = 0;
  std::vector<std::string> stored_overrides{};
  std::string name{};             ///< That of its table [sweep.design.NAME], or empty.
  std::optional<Point> screen{};  ///< The search for a cycle of channels, if it is a network.
  unsigned last_round = 4;        ///< Of its search for loads.
  std::optional<std::string> own_load{};  ///< The one at which it is judged, if not the lowest.

  /// Those at its own load.
  [[nodiscard]] std::vector<const Point*> own_points() const;

  /// By load, in rising order.
  [[nodiscard]] std::vector<std::vector<const Point*>> replicas() const;

  /// The flit rates to try next; none when the curve is complete.
  [[nodiscard]] std::vector<std::string> next_loads();

  /// That figure at the highest load that it sustains.
  [[nodiscard]] std::optional<double> saturation(const char* pointer = "/accepted_flit_rate") const;

  /// Where that lies, at 95% confidence. It is open upwards if no load is too much with every seed.
  [[nodiscard]] std::optional<Interval> saturation_interval(
      const char* pointer = "/accepted_flit_rate") const;

  /// That figure where the 99th percentile of latency reaches four times that of the lowest load.
  [[nodiscard]] std::optional<double> knee(const char* pointer = "/accepted_flit_rate") const;

  /// Whether it accepts clearly less than `other` at a load that is too much for it.
  [[nodiscard]] bool falls_behind(const Design& other, const char* pointer) const;

  /// The point at the lowest load that is too much for it, or else at the highest.
  [[nodiscard]] const Point& limited_point() const;

  /// Whether it does not sustain its highest load.
  [[nodiscard]] bool saturates() const;

  /// Whether some point measured steady traffic, and not a batch or a trace to its end.
  [[nodiscard]] bool is_steady() const;

  /// Whether its channels can wait for each other in a cycle, even if they did not in any run.
  [[nodiscard]] bool can_deadlock() const { return screen && screen->status() == "deadlock"; }

  /// The mean of its runs, rounded up.
  [[nodiscard]] double missed_deadlines() const;

  /// The status of a point that deadlocked or failed a check, if any did.
  [[nodiscard]] std::optional<std::string> fault() const;
};

std::string worst_status(const std::vector<const Point*>& replicas);

}  // namespace flitloom::cli
