// A whole network in SystemVerilog, and the modules that it is made of.
#pragma once

#include <cstdint>
#include <flitloom/rtl/generate/detail/request.hpp>
#include <memory>
#include <span>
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

struct NetworkPlan;

struct GeneratedNetwork {
  /// Throws GenerationError.
  static GeneratedNetwork from(const NetworkRequest& request);

  [[nodiscard]] const NetworkRequest& request() const;
  /// The request's name as an identifier, which those of the top module and the files begin with.
  [[nodiscard]] const std::string& name() const;
  [[nodiscard]] unsigned header_bits(unsigned subnetwork) const;
  /// Whether the routing has a way.
  [[nodiscard]] bool reaches(unsigned subnetwork, NodeId source, NodeId destination) const;
  /// Whether every channel of a router may draw from the model's random stream in one cycle.
  [[nodiscard]] bool selects_by_chance() const;

  /// The modules, the top module and their list.
  [[nodiscard]] std::vector<SourceText> design_files() const;
  [[nodiscard]] SourceText testbench(std::span<const TestPacket> packets, Cycle cycles) const;
  /// The names of the [verilog.NAME] tables, one for each stream into a node, and their text.
  [[nodiscard]] std::vector<SourceText> descriptions() const;

  std::vector<SourceText> modules;  ///< The same for every network. The parts need no others.
  std::vector<GeneratedPart> parts;
  std::shared_ptr<const NetworkPlan> plan;
};

}  // namespace flitloom::detail
