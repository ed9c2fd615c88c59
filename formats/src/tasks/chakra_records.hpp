// The records of one rank's Chakra trace, as et_def.proto of MLCommons defines them.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace flitloom::detail {

struct ChakraRecord {
  enum Type : std::uint8_t { load = 2, store, computation, send, receive, collective };

  std::uint64_t id = 0;
  std::uint64_t type = 0;
  std::uint64_t duration_us = 0;
  std::string name;
  std::vector<std::uint64_t> control_needs;
  std::vector<std::uint64_t> data_needs;
  // Its attributes.
  std::optional<std::int64_t> kind;
  std::optional<std::int64_t> bytes;
  std::optional<std::int64_t> source;
  std::optional<std::int64_t> destination;
  std::optional<std::int64_t> operations;  ///< Negative if it is no whole number, as is the next.
  std::optional<std::int64_t> tensor_bytes;
  std::int64_t tag = 0;
  std::string group;                ///< Its pg_name, or else its comm_group.
  std::vector<bool> dimensions;     ///< Its involved_dim.
  std::vector<std::string> unread;  ///< Further attributes that might bear on the traffic.
  const char* mistyped = nullptr;   ///< What is wrong with the type of an attribute, if anything.
  bool on_host = false;
};

/// Throws InputError.
std::vector<ChakraRecord> read_chakra_records(const std::string& path);

}  // namespace flitloom::detail
