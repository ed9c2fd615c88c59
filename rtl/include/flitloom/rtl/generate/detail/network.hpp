// A whole network in SystemVerilog, and the modules that it is made of.
#pragma once

#include <cstdint>
#include <flitloom/hw/topology/topology.hpp>
#include <string>
#include <vector>

namespace flitloom::detail {

struct SourceText {
  std::string name;  ///< Of its file.
  std::string text;
};

/// A module that stands for all instances of its size. Routers of one size differ only in their
/// tables, and in which of their ports are in use.
struct GeneratedPart {
  enum class Kind : std::uint8_t { router, link, interface };

  Kind kind;
  std::string top;                      ///< Its clock is clk_i, and its reset rst_ni.
  std::vector<std::string> parameters;  ///< Each is NAME=VALUE, with a Verilog literal.
  unsigned subnetwork = 0;
  unsigned count = 0;
  std::vector<RouterId> routers{};  ///< Those that a router stands for.
  unsigned ports = 0;               ///< A router's inputs that are in use.
  std::uint64_t buffer_bits = 0;    ///< Of the flits that one router's buffers hold.
  unsigned flit_bits = 0;
  unsigned wires = 0;  ///< Of one link, in both directions.
};

struct GeneratedNetwork {
  std::vector<SourceText> modules;  ///< The same for every network. The parts need no others.
  std::vector<GeneratedPart> parts;
};

}  // namespace flitloom::detail
