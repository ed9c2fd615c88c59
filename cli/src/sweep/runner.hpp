// Runs points side by side, a process for each, and keeps each one's result in a file.
#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <vector>

#include "progress_bar.hpp"
#include "run_command.hpp"
#include "sweep/design.hpp"
#include "sweep/inputs.hpp"

namespace flitloom::cli {

class Runner {
 public:
  Runner(ConfigurationRequest base, const Context& context, std::filesystem::path folder,
         RelativePaths paths, unsigned jobs);

  /// For a folder that no later command reads. A point then stands whatever happens to its inputs.
  void ignore_inputs() { heeds_inputs_ = false; }

  /// Fills in the points. Every rank must call it. False if Ctrl-C came first.
  bool run(const std::vector<Point*>& points, std::size_t expected_later);

  /// Called whenever a point has ended, in place of the bar that counts them.
  void watch(std::function<void(const Point&)> watcher) { watcher_ = std::move(watcher); }

  void end_progress() { bar_.erase(); }

  /// With its details.
  [[nodiscard]] Json stored(const Point& point) const;
  [[nodiscard]] std::size_t simulated() const { return simulated_; }

  /// Where the files go that a point is asked to write.
  [[nodiscard]] std::filesystem::path folder_of(const Point& point) const {
    return path_of(point).replace_extension();
  }

 private:
  [[nodiscard]] ConfigurationRequest request_for(const Point& point) const;
  [[nodiscard]] std::string name_for(const Point& point);
  [[nodiscard]] std::filesystem::path path_of(const Point& point) const;
  /// Takes its stored report, without the details. True if that has results.
  bool load(Point& point) const;
  [[noreturn]] void be_child(const Point& point);
  [[nodiscard]] std::string run_point(const Point& point);
  void reap();

  ConfigurationRequest base_;
  const Context& context_;
  std::filesystem::path folder_;
  RelativePaths paths_;  // For messages.
  unsigned jobs_;
  Inputs inputs_;
  bool heeds_inputs_ = true;
  std::map<int, const Point*> children_;
  ProgressBar bar_{"point"};
  std::function<void(const Point&)> watcher_;
  std::size_t simulated_ = 0;
};

}  // namespace flitloom::cli
