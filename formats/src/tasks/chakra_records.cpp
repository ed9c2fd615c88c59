#include "tasks/chakra_records.hpp"

#include <fmt/core.h>

#include <flitloom/config/detail/input_stream.hpp>
#include <flitloom/testbench/tasks/detail/builder.hpp>
#include <protozero/pbf_reader.hpp>

namespace flitloom::detail {
namespace {

using protozero::pbf_reader;
using Wire = protozero::pbf_wire_type;

constexpr std::uint64_t max_record_bytes = std::uint64_t{64} << 20U;
constexpr std::size_t kept_name_bytes = 200;

/// protozero only asserts that a field is read as what it is.
pbf_reader& as(pbf_reader& field, Wire wire) {
  if (field.wire_type() != wire) {
    throw protozero::unknown_pbf_wire_type_exception();
  }
  return field;
}

/// Of an attribute's field of that kind, whichever of protobuf's ten types it has.
std::optional<std::int64_t> whole_number(pbf_reader& field) {
  enum Field : std::uint8_t {
    int32 = 7,
    int64 = 9,
    uint32 = 11,
    uint64 = 13,
    sint32 = 15,
    sint64 = 17,
    fixed32 = 19,
    fixed64 = 21,
    sfixed32 = 23,
    sfixed64 = 25,
    flag = 27,
  };
  switch (field.tag()) {
    case int32:
    case int64:
    case uint32:
    case uint64:
    case flag:
      return as(field, Wire::varint).get_int64();
    case sint32:
    case sint64:
      return as(field, Wire::varint).get_sint64();
    case fixed32:
      return as(field, Wire::fixed32).get_fixed32();
    case sfixed32:
      return as(field, Wire::fixed32).get_sfixed32();
    case fixed64:
    case sfixed64:
      return as(field, Wire::fixed64).get_sfixed64();
    default:
      field.skip();
      return std::nullopt;
  }
}

void read_attribute(pbf_reader attribute, ChakraRecord& record) {
  enum Field : std::uint8_t { its_name = 1, its_text = 29 };
  std::string name;
  std::string text;
  std::optional<std::int64_t> number;
  while (attribute.next()) {
    if (const auto tag = attribute.tag(); tag == its_name || tag == its_text) {
      (tag == its_name ? name : text) = as(attribute, Wire::length_delimited).get_string();
    } else if (const auto found = whole_number(attribute)) {
      number = found;
    }
  }
  if (name == "comm_type") {
    record.kind = number;
  } else if (name == "comm_size") {
    record.bytes = number;
  } else if (name == "comm_src") {
    record.source = number;
  } else if (name == "comm_dst") {
    record.destination = number;
  } else if (name == "comm_tag") {
    record.tag = number.value_or(0);
  } else if (name == "is_cpu_op") {
    record.on_host = number.value_or(0) != 0;
  } else if (name == "pg_name") {
    record.group = number ? std::to_string(*number) : text;
  }
}

void read_ids(pbf_reader& field, std::vector<std::uint64_t>& ids) {
  if (field.wire_type() == Wire::varint) {
    ids.push_back(field.get_uint64());
    return;
  }
  for (const std::uint64_t id : as(field, Wire::length_delimited).get_packed_uint64()) {
    ids.push_back(id);
  }
}

ChakraRecord read_record(pbf_reader message) {
  enum Field : std::uint8_t { id = 1, name, type, ctrl_deps, data_deps, duration = 7, attr = 10 };
  ChakraRecord record;
  while (message.next()) {
    switch (message.tag()) {
      case id:
        record.id = as(message, Wire::varint).get_uint64();
        break;
      case name:
        record.name = as(message, Wire::length_delimited).get_string().substr(0, kept_name_bytes);
        break;
      case type:
        record.type = as(message, Wire::varint).get_uint64();
        break;
      case ctrl_deps:
      case data_deps:
        read_ids(message, message.tag() == ctrl_deps ? record.control_needs : record.data_needs);
        break;
      case duration:
        record.duration_us = as(message, Wire::varint).get_uint64();
        break;
      case attr:
        read_attribute(as(message, Wire::length_delimited).get_message(), record);
        break;
      default:
        message.skip();
    }
  }
  return record;
}

/// It has only a version and attributes, which are both of variable length.
void check_metadata(pbf_reader message) {
  while (message.next()) {
    as(message, Wire::length_delimited).skip();
  }
}

/// Each message follows its length. Empty at the end of the file.
std::optional<std::string_view> next_message(InputStream& stream) {
  const std::string_view start = stream.peek(protozero::max_varint_length);
  if (start.empty() && !stream.damaged()) {
    return std::nullopt;
  }
  const char* end = start.data();
  const std::uint64_t bytes = protozero::decode_varint(&end, start.data() + start.size());
  if (bytes > max_record_bytes) {
    throw protozero::invalid_length_exception();
  }
  stream.take(static_cast<std::size_t>(end - start.data()));
  const std::string_view message = stream.take(bytes);
  if (message.size() < bytes) {
    throw protozero::end_of_buffer_exception();
  }
  return message;
}

}  // namespace

std::vector<ChakraRecord> read_chakra_records(const std::string& path) {
  InputStream stream(path);
  std::vector<ChakraRecord> records;
  bool began = false;
  try {
    while (const auto bytes = next_message(stream)) {
      const pbf_reader message(bytes->data(), bytes->size());
      if (records.size() == TaskGraphBuilder::max_tasks) {
        throw InputError({path}, "the tasks are past the limit of 50 million");
      }
      began ? records.push_back(read_record(message)) : check_metadata(message);
      began = true;
    }
  } catch (const protozero::exception&) {
    if (stream.damaged()) {
      throw InputError({path}, fmt::format("record {}: the file is cut off or corrupt here",
                                           records.size() + 1));
    }
    if (began) {
      throw InputError({path},
                       fmt::format("record {} is {}", records.size() + 1,
                                   stream.peek(1).empty() ? "cut off, so the trace is truncated"
                                                          : "damaged, or past the limit of 64 MB"));
    }
  }
  if (!began) {
    throw InputError({path},
                     "this is no Chakra trace in protobuf, or it is truncated at its start");
  }
  return records;
}

}  // namespace flitloom::detail
