// The model as plain data: components, and the links between them.
#pragma once

#include <array>
#include <cstdint>
#include <flitloom/kernel/detail/behaviour.hpp>
#include <flitloom/kernel/detail/mailbox.hpp>
#include <flitloom/kernel/time.hpp>
#include <optional>
#include <span>
#include <systemc>
#include <vector>

namespace flitloom::detail {

class ComponentBase;

struct Vertex {
  const ComponentBase* component = nullptr;
  const Behaviour* behaviour = nullptr;
  std::optional<std::array<std::uint32_t, 3>> position{};
  Tick usual_delay_ticks = 0;
  std::uint32_t first_edge = 0;
  std::uint32_t mailbox_bytes = 0;
  std::uint32_t pool_bytes = 0;
  std::uint16_t edge_count = 0;
  std::uint16_t mask_words = 0;
};

/// An output lane. If it is unconnected, it has no receiver and its latency is `never`.
struct Edge {
  Tick latency_ticks = never;
  std::uint32_t sender = no_component;
  std::uint32_t receiver = no_component;
  std::uint32_t slot = 0;      ///< In the receiver's mailbox, as is the bit.
  std::uint32_t crossing = 0;  ///< The link's number, if its other end is on another rank.
  std::uint32_t exchange = no_component;  ///< If it leads to one, and so to no one receiver.
  std::uint16_t mask_bit = 0;
  std::uint16_t message_bytes = 0;
  std::uint16_t wires = 0;  ///< 0 unless it carries pulses.

  [[nodiscard]] bool connected() const { return receiver != no_component; }
};

struct Graph {
  std::vector<Vertex> vertices;  ///< The scheduled components, in the order of the hierarchy.
  std::vector<Edge> edges;       ///< By sender, port and lane.
  std::vector<Edge> arrivals;    ///< From other ranks, so without a sender.
  std::vector<std::vector<Edge>> exchanges;  ///< The ways to their members, without senders.
  std::size_t parts = 0;

  [[nodiscard]] std::span<const Edge> edges_from(std::uint32_t vertex) const {
    return std::span(edges).subspan(vertices[vertex].first_edge, vertices[vertex].edge_count);
  }
};

/// Reads the elaborated SystemC hierarchy. Throws ModelError for wrong wiring.
Graph read_graph(const sc_core::sc_object* root = nullptr);

/// Lays out the ports of one component, as if it were the only one.
Vertex read_alone(ComponentBase& component);

}  // namespace flitloom::detail
