#include "graph.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <flitloom/kernel/component.hpp>
#include <flitloom/kernel/errors.hpp>
#include <flitloom/kernel/socket.hpp>
#include <limits>
#include <unordered_map>

namespace flitloom::detail {

class GraphReader {
 public:
  Graph read(const sc_core::sc_object* root) && {
    find_components(root != nullptr ? root->get_child_objects()
                                    : sc_core::sc_get_top_level_objects());
    for (ComponentBase* part : parts_) {
      part->index_ = static_cast<std::uint32_t>(graph_.vertices.size() + graph_.parts++);
    }
    for (PortBase* port : outputs_) {
      connect(*port);
    }
    for (const Receiver& receiver : receivers_) {
      if (receiver.has_sender) {
        continue;
      }
      if (receiver.link->crossing_ == 0) {
        refuse(*receiver.port, "is bound to a link that no component sends on");
      }
      graph_.arrivals.push_back(edge_to(receiver));
      graph_.arrivals.back().crossing = receiver.link->crossing_;
    }
    return std::move(graph_);
  }

  Vertex read_alone(ComponentBase& component) && {
    add_vertex(component);
    Vertex& vertex = graph_.vertices[0];
    for (PortBase* port : outputs_) {
      vertex.edge_count = static_cast<std::uint16_t>(number_lanes(*port, vertex.edge_count));
    }
    return vertex;
  }

 private:
  static constexpr std::size_t max_lanes = std::numeric_limits<std::uint16_t>::max();

  struct Receiver {
    const LinkBase* link;
    const PortBase* port;
    std::uint16_t lane;
    std::uint16_t mask_bit;
    bool has_sender;
  };

  [[noreturn]] static void refuse(const PortBase& port, std::string_view fault) {
    throw ModelError(fmt::format("port '{}' {}", port.full_name(), fault));
  }

  void find_components(const std::vector<sc_core::sc_object*>& objects) {
    for (sc_core::sc_object* object : objects) {
      if (auto* component = dynamic_cast<ComponentBase*>(object); component == nullptr) {
        find_components(object->get_child_objects());
      } else if (component->is_part_) {
        parts_.push_back(component);
      } else {
        find_components(add_vertex(*component));
      }
    }
  }

  /// Returns the component's children that are not its ports.
  std::vector<sc_core::sc_object*> add_vertex(ComponentBase& component) {
    component.index_ = static_cast<std::uint32_t>(graph_.vertices.size());
    Vertex& vertex = graph_.vertices.emplace_back(
        Vertex{&component, component.tap_ ? &behaviour_of<TappedState> : &component.behaviour(),
               component.position()});
    vertex.usual_delay_ticks = component.usual_delay_ticks();
    std::vector<sc_core::sc_object*> others;
    inputs_.clear();
    for (sc_core::sc_object* child : component.get_child_objects()) {
      if (const auto* socket = dynamic_cast<SocketBase*>(child)) {
        for (PortBase* member : socket->members_) {
          add_port(*member, component.index_);
        }
      } else if (auto* port = dynamic_cast<PortBase*>(child)) {
        add_port(*port, component.index_);
      } else {
        others.push_back(child);
      }
    }
    lay_out_mailbox(vertex);
    return others;
  }

  void add_port(PortBase& port, std::uint32_t owner) {
    port.owner_ = owner;
    if (port.allowed_lanes_ == Lanes::one && port.bound_lanes() != 1) {
      refuse(port, fmt::format("must be bound to one link, not {}", port.bound_lanes()));
    }
    (port.direction_ == Direction::in ? inputs_ : outputs_).push_back(&port);
  }

  static unsigned wires_of(PortBase& port) {
    const unsigned lanes = port.bound_lanes();
    const unsigned wires = lanes > 0 ? port.link(0).wires_ : 1;
    for (unsigned lane = 0; lane < lanes; ++lane) {
      if (port.link(lane).wires_ != wires || wires == 0 || wires > 256) {
        refuse(port, "needs links with the same number of wires, from 1 to 256");
      }
    }
    return wires;
  }

  /// Gives a port's lanes the numbers from `first` on, and returns the next free one.
  static std::size_t number_lanes(PortBase& port, std::size_t first) {
    const std::size_t lanes = port.bound_lanes();
    std::size_t numbers = lanes;
    if (port.pulses_) {
      const bool input = port.direction_ == Direction::in;
      numbers *= input ? wires_of(port) : 1;
      port.layout_.slot = input ? static_cast<std::uint32_t>(numbers) : wires_of(port);
    }
    if (first + numbers > max_lanes) {
      refuse(port, fmt::format("takes its component past {} lanes and wires each way", max_lanes));
    }
    port.layout_.first = static_cast<std::uint16_t>(first);
    port.layout_.lanes = static_cast<std::uint16_t>(lanes);
    return first + numbers;
  }

  void lay_out_mailbox(Vertex& vertex) {
    std::size_t bits = 0;
    for (PortBase* port : inputs_) {
      bits = number_lanes(*port, round_up(bits, 8));
    }
    vertex.mask_words = static_cast<std::uint16_t>(std::max(divide_up(bits, word_bits), 1UL));
    std::size_t bytes = vertex.mask_words * sizeof(std::uint64_t);
    for (PortBase* port : inputs_) {
      // A type's alignment divides its size, so the size's lowest bit is alignment enough.
      const std::size_t slot = slot_bytes(port->message_bytes_);
      bytes = round_up(bytes, slot == 0 ? 1 : bit(lowest_bit(slot | message_alignment)));
      port->layout_.slot = port->pulses_ ? port->layout_.slot : static_cast<std::uint32_t>(bytes);
      bytes += slot * port->layout_.lanes;
      vertex.pool_bytes +=
          static_cast<std::uint32_t>(pool_bytes(port->message_bytes_) * port->layout_.lanes);
      add_receivers(*port);
    }
    vertex.mailbox_bytes = static_cast<std::uint32_t>(round_up(bytes, message_alignment));
  }

  /// A link remembers its receiver's index. An earlier reading may have left one, hence the check.
  Receiver* receiver_of(const LinkBase& link) {
    const std::uint32_t index = link.reader_index_;
    return index < receivers_.size() && receivers_[index].link == &link ? &receivers_[index]
                                                                        : nullptr;
  }

  static Edge edge_to(const Receiver& receiver) {
    const PortBase& input = *receiver.port;
    return {.latency_ticks = receiver.link->latency_ticks(),
            .receiver = input.owner_,
            .slot = input.layout_.slot +
                    static_cast<std::uint32_t>(receiver.lane * slot_bytes(input.message_bytes_)),
            .mask_bit = receiver.mask_bit,
            .message_bytes = input.message_bytes_,
            .wires = static_cast<std::uint16_t>(receiver.link->wires_)};
  }

  void add_receivers(PortBase& port) {
    for (std::uint16_t lane = 0; lane < port.layout_.lanes; ++lane) {
      LinkBase& link = port.link(lane);
      const Receiver receiver{
          &link, &port, lane,
          static_cast<std::uint16_t>(port.layout_.first + lane * std::max(link.wires_, 1U)), false};
      if (link.shared_) {
        const auto [entry, fresh] = exchanges_.try_emplace(&link, Joined{graph_.exchanges.size()});
        (fresh ? graph_.exchanges.emplace_back() : graph_.exchanges[entry->second.index])
            .push_back(edge_to(receiver));
      } else if (link.latency_ticks() != unconnected) {
        if (receiver_of(link) != nullptr) {
          refuse(port, "is bound to a link that already has a receiver");
        }
        link.reader_index_ = static_cast<std::uint32_t>(receivers_.size());
        receivers_.push_back(receiver);
      }
    }
  }

  void connect(PortBase& port) {
    Vertex& vertex = graph_.vertices[port.owner_];
    if (vertex.edge_count == 0) {
      vertex.first_edge = static_cast<std::uint32_t>(graph_.edges.size());
    }
    vertex.edge_count = static_cast<std::uint16_t>(number_lanes(port, vertex.edge_count));
    for (unsigned lane = 0; lane < port.layout_.lanes; ++lane) {
      graph_.edges.push_back(edge_from(port, port.link(lane)));
      graph_.edges.back().sender = port.owner_;
    }
  }

  Edge edge_from(PortBase& port, const LinkBase& link) {
    if (link.shared_) {
      if (port.layout_.lanes != 1) {
        refuse(port, "must be bound to one exchange");
      }
      Joined& joined = exchanges_.at(&link);
      port.layout_.slot = joined.addresses++;
      return {.exchange = static_cast<std::uint32_t>(joined.index)};
    }
    if (link.latency_ticks() == unconnected) {
      return {};
    }
    Receiver* receiver = receiver_of(link);
    if (receiver == nullptr) {
      if (link.crossing_ == 0) {
        refuse(port, "is bound to a link that no component receives from");
      }
      return {.latency_ticks = link.latency_ticks(), .crossing = link.crossing_};
    }
    if (std::exchange(receiver->has_sender, true)) {
      refuse(port, "is bound to a link that already has a sender");
    }
    return edge_to(*receiver);
  }

  struct Joined {
    std::size_t index;
    std::uint32_t addresses = 0;
  };

  std::unordered_map<const LinkBase*, Joined> exchanges_;
  Graph graph_;
  std::vector<ComponentBase*> parts_;
  std::vector<PortBase*> inputs_;   // Of the component being added.
  std::vector<PortBase*> outputs_;  // Of all components.
  std::vector<Receiver> receivers_;
};

Graph read_graph(const sc_core::sc_object* root) { return GraphReader().read(root); }

Vertex read_alone(ComponentBase& component) { return GraphReader().read_alone(component); }

}  // namespace flitloom::detail
