// The files that a design reads, and whether they are still as they were.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "configuration.hpp"

namespace flitloom::cli {

std::uint64_t hash_of(std::string_view text, std::uint64_t hash);

/// Reads each file once. A folder counts as all the files in it.
class Inputs {
 public:
  explicit Inputs(const Context& context) : context_(context) {}

  /// Mixes their contents into a hash.
  std::uint64_t hash(const ConfigurationRequest& request, std::uint64_t start);

  /// One that was written to after its hash was taken.
  std::optional<std::string> changed(const ConfigurationRequest& request);

 private:
  struct Seen {
    std::uint64_t stamp;  // Of its size and time.
    std::uint64_t contents;
  };

  const std::vector<std::string>& files_of(ConfigurationRequest request);

  const Context& context_;
  std::map<std::vector<std::string>, std::vector<std::string>> files_;  // By overrides.
  std::map<std::string, Seen> seen_;
};

}  // namespace flitloom::cli
