// The pins of a module and their types, from the netlist that Verilator writes in XML or in JSON.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

namespace flitloom::detail {

/// A single bit, an array or a structure. Bits count from the rightmost, as in Verilog.
struct PinType {
  struct Member {
    std::string name;
    std::uint32_t offset;
    std::shared_ptr<const PinType> type;
  };

  std::uint32_t bits = 1;
  std::shared_ptr<const PinType> element{};
  std::int64_t left = 0;
  std::int64_t right = 0;
  bool unpacked = false;
  std::vector<Member> members{};
};

struct Pin {
  enum class Direction : std::uint8_t { input, output, both };

  std::string name;
  Direction direction;
  std::shared_ptr<const PinType> type;
};

/// Of the one instance in the module `outer`. Throws ModelError for a pin that is not made of bits.
std::vector<Pin> pins_of_instance(const std::string& netlist, const std::string& outer);

}  // namespace flitloom::detail
