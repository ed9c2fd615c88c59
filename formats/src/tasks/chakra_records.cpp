#include "tasks/chakra_records.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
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

void read_numbers(pbf_reader& field, std::vector<std::uint64_t>& numbers) {
  if (field.wire_type() == Wire::varint) {
    numbers.push_back(field.get_uint64());
    return;
  }
  for (const std::uint64_t number : as(field, Wire::length_delimited).get_packed_uint64()) {
    numbers.push_back(number);
  }
}

struct Attribute {
  std::string_view name;
  std::optional<std::int64_t> number;
  std::optional<std::string> text;
  std::vector<std::uint64_t> flags;
  bool has_other_type = false;
};

Attribute read_attribute(pbf_reader message) {
  enum Field : std::uint8_t {
    name = 1,
    doc_string,
    int32_list = 8,
    int64_list = 10,
    uint32_list = 12,
    uint64_list = 14,
    bool_list = 28,
    text,
  };
  Attribute attribute;
  while (message.next()) {
    switch (message.tag()) {
      case name: {
        const protozero::data_view view = as(message, Wire::length_delimited).get_view();
        attribute.name = {view.data(), view.size()};
        break;
      }
      case doc_string:
        message.skip();
        break;
      case text:
        attribute.text = as(message, Wire::length_delimited).get_string();
        break;
      case int32_list:
      case int64_list:
      case uint32_list:
      case uint64_list:
      case bool_list:
        for (pbf_reader list = as(message, Wire::length_delimited).get_message(); list.next();) {
          read_numbers(list, attribute.flags);
        }
        break;
      default:
        attribute.number = whole_number(message);
        attribute.has_other_type = !attribute.number;
    }
  }
  return attribute;
}

/// What PyTorch notes of an operator. Its converter has made dependencies of threads and streams.
constexpr std::array<std::string_view, 8> descriptive_attributes = {
    "rf_id", "fw_parent", "seq_id", "scope", "tid", "fw_tid", "op_schema", "stream"};

void take_group(const Attribute& attribute, ChakraRecord& record) {
  if (attribute.has_other_type || !attribute.flags.empty()) {
    record.mistyped = "pg_name and comm_group must be a text or a whole number";
  }
  std::string group =
      attribute.number ? std::to_string(*attribute.number) : attribute.text.value_or("");
  if (!group.empty() && !record.group.empty() && group != record.group) {
    record.unread.emplace_back("comm_group");
  }
  if (record.group.empty() || (attribute.name == "pg_name" && !group.empty())) {
    record.group = std::move(group);
  }
}

void take_attribute(const Attribute& attribute, ChakraRecord& record) {
  const std::string_view name = attribute.name;
  const std::optional<std::int64_t> number = attribute.number;
  if (name == "pg_name" || name == "comm_group") {
    take_group(attribute, record);
  } else if (name == "involved_dim") {
    record.dimensions.assign(attribute.flags.begin(), attribute.flags.end());
    if (attribute.has_other_type || number || attribute.text) {
      record.mistyped = "involved_dim must be a list of booleans";
    }
  } else if (name == "num_ops" || name == "tensor_size") {
    (name == "num_ops" ? record.operations : record.tensor_bytes) = number.value_or(-1);
  } else if (number && name == "comm_type") {
    record.kind = number;
  } else if (number && name == "comm_size") {
    record.bytes = number;
  } else if (number && name == "comm_src") {
    record.source = number;
  } else if (number && name == "comm_dst") {
    record.destination = number;
  } else if (number && name == "comm_tag") {
    record.tag = *number;
  } else if (number && name == "is_cpu_op") {
    record.on_host = *number != 0;
  } else if (std::ranges::count(descriptive_attributes, name) == 0 &&
             !(name == "comm_priority" && number == 0)) {
    record.unread.emplace_back(name.substr(0, kept_name_bytes));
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
        read_numbers(message,
                     message.tag() == ctrl_deps ? record.control_needs : record.data_needs);
        break;
      case duration:
        record.duration_us = as(message, Wire::varint).get_uint64();
        break;
      case attr:
        take_attribute(read_attribute(as(message, Wire::length_delimited).get_message()), record);
        break;
      default:
        message.skip();
    }
  }
  if (record.type < ChakraRecord::load || record.type == ChakraRecord::computation) {
    // These move no data, and tools note all sorts of things on them.
    std::erase_if(record.unread, [](const std::string& own) {
      return !own.starts_with("comm_") && own != "is_cpu_op";
    });
    record.unread.shrink_to_fit();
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
