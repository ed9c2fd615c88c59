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
  /// An interface port is two pins of one name: structures, or arrays of them, of its inputs and of
  /// its outputs. If it has no modport, both have all its signals.
  enum class Kind : std::uint8_t { plain, modport, whole_interface };

  std::string name;
  Direction direction;
  std::shared_ptr<const PinType> type;
  Kind kind = Kind::plain;
};

/// Before a port's name, it names the interface in the outer module that the port is joined to.
inline constexpr const char* interface_prefix = "flitloom_port_";

/// Of the one instance of a module in the module `outer`. Throws ModelError for a pin that is not
/// made of bits.
std::vector<Pin> pins_of_instance(const std::string& netlist, const std::string& outer);

}  // namespace flitloom::detail
