// The work of turning BookSim's keys into Flitloom's.
#pragma once

#include <flitloom/config/settings.hpp>
#include <string>
#include <vector>

#include "booksim/assignments.hpp"

namespace flitloom::detail {

struct Translation {
  /// A name of BookSim's, and Flitloom's for the same.
  using Names = std::vector<std::pair<std::string, std::string>>;

  Assignments from;
  Settings& to;
  std::vector<std::string> notices{};

  /// Sets Flitloom's key, and records which of BookSim's is to blame for it.
  void put(std::string_view key, const Value& value, std::string_view cause);

  /// For keys that mean the same.
  void copy_integer(std::string_view key, std::string_view cause);
  void copy_flag(std::string_view key, std::string_view cause) {
    put(key, from.flag(cause), cause);
  }

  /// The entry for `typed`, the value of the key `cause`. Refuses a name that is not among them.
  [[nodiscard]] std::pair<std::string, std::string> choose(std::string_view cause,
                                                           const std::string& typed,
                                                           const Names& names) const;
};

/// Returns BookSim's name of the topology.
std::string translate_network(Translation& work);
void translate_router(Translation& work);
void translate_traffic(Translation& work, const std::string& topology);

}  // namespace flitloom::detail
