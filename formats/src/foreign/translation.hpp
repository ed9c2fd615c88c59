// The work of turning another simulator's keys into Flitloom's.
#pragma once

#include <flitloom/config/settings.hpp>
#include <span>
#include <string>
#include <vector>

#include "foreign/assignments.hpp"

namespace flitloom::detail {

/// All members throw InputError.
struct Translation {
  /// A name of theirs, and Flitloom's for the same.
  using Names = std::vector<std::pair<std::string, std::string>>;

  Assignments from;
  Settings& to;
  std::vector<std::string> notices{};
  std::vector<std::string> own_overrides{};
  std::string traffic_table = "traffic";  ///< Where put() sets the keys of that table.

  /// Assigns those without a dot in their key. The others are Flitloom's own, and wait for
  /// finish().
  void take_overrides(std::span<const std::string> overrides);

  /// Whether one of those that wait is for that key.
  [[nodiscard]] bool is_overridden(std::string_view key) const;

  /// Sets Flitloom's key, and records which of theirs is to blame for it.
  void put(std::string_view key, const Value& value, std::string_view cause);

  /// For keys that mean the same.
  void copy_integer(std::string_view key, std::string_view cause);
  void copy_flag(std::string_view key, std::string_view cause) {
    put(key, from.flag(cause), cause);
  }

  /// The other simulators look in the working directory, so that is tried if the file is not beside
  /// the configuration.
  void copy_path(std::string_view key, std::string_view cause);

  /// The entry for `typed`, the value of the key `cause`. Refuses a name that is not among them.
  [[nodiscard]] std::pair<std::string, std::string> choose(std::string_view cause,
                                                           const std::string& typed,
                                                           const Names& names) const;

  /// Applies Flitloom's own overrides, and returns all notices.
  std::vector<std::string> finish();
};

}  // namespace flitloom::detail
