// The parameters of the modules of one subnetwork, from the model's design.
#pragma once

#include "generate/routes.hpp"
#include "generate/verilog_text.hpp"

namespace flitloom::detail {

class SubnetworkPlan {
 public:
  /// The request must outlive it. Throws GenerationError.
  SubnetworkPlan(const NetworkRequest& request, unsigned index);

  [[nodiscard]] SizedModule router(RouterId id) const;
  /// The link that leaves an output, and that from a node.
  [[nodiscard]] SizedModule link(RouterPort output) const;
  [[nodiscard]] SizedModule link(NodeId node) const;
  [[nodiscard]] SizedModule sender(NodeId node) const;
  [[nodiscard]] SizedModule receiver(NodeId node) const;

  /// The flits that a receiver's pins can take in one cycle.
  [[nodiscard]] unsigned lanes() const {
    return design.backpressure == Backpressure::ready ? design.vcs : 1;
  }
  /// Those of a link that are in use, in both directions.
  [[nodiscard]] unsigned wires() const;
  /// Of each buffer at an input, or 0 if nothing leads there.
  [[nodiscard]] unsigned depth(RouterPort input) const { return input_of(input).depth; }
  [[nodiscard]] bool selects_by_chance() const;

  const VcDesign& design;
  const Topology& topology;
  const RouteTables tables;
  const unsigned data_bits;
  unsigned credit_bits = 1;
  unsigned header_bits = 0;
  unsigned flit_bits = 0;
  bool has_one_way = true;  ///< For each packet.

  // What a node tells of a packet beside its destination.
  bool reads_kind = false;
  bool reads_length = false;
  bool reads_cycle = false;

 private:
  struct Input {
    unsigned depth = 0;
    unsigned on_flits = 0;
  };

  [[nodiscard]] std::size_t place_of(RouterPort input) const {
    return tables.first_channels[input.router] / design.vcs + input.port;
  }
  [[nodiscard]] const Input& input_of(RouterPort input) const { return inputs_[place_of(input)]; }
  void survey_links();
  void lay_out_header();
  [[nodiscard]] unsigned credits(RouterPort output) const;
  [[nodiscard]] unsigned on_flits(RouterPort output) const;
  [[nodiscard]] SizedModule link(Backpressure backpressure, bool counts, Cycle flit_registers,
                                 Cycle credit_registers) const;
  /// Those that routers and senders have in common.
  [[nodiscard]] std::vector<Parameter> shared_parameters() const;
  [[nodiscard]] Parameter rules(RouterId id, const std::vector<RouteRule>& all) const;

  const NetworkRequest& request_;
  const std::string& module_;
  std::vector<Input> inputs_;
  std::vector<std::uint64_t> ranks_;  // Of the classes' priorities.
  unsigned digit_bits_ = 1;
  unsigned group_bits_ = 0;
  unsigned mark_bits_ = 0;
  unsigned choices_ = 1;
  bool counts_credits_ = true;
  bool has_switch_register_ = true;
};

/// At least 1.
unsigned bits_to_number(std::size_t things);

}  // namespace flitloom::detail
