// The component that holds a group of nodes: their source of traffic, and their port.
#pragma once

#include <flitloom/hw/port/detail/port.hpp>
#include <flitloom/kernel/detail/boxed.hpp>
#include <flitloom/kernel/simulation.hpp>
#include <functional>
#include <string>

namespace flitloom::detail {

/// The traffic of a group of nodes. It is part of a state, so it can be copied.
class Source : public Consumer {
 public:
  /// It takes the port through one cycle, and returns the cycle in which it next needs waking.
  virtual Cycle react(Reaction& reaction, NodePort& port) = 0;

 protected:
  ~Source() = default;
};

struct GroupState {
  static constexpr bool long_reaction = true;

  Tick react(Reaction& reaction) { return source->react(reaction, *port); }

  Boxed<NodePort> port;
  Boxed<Source> source;
};

class NodeGroup {
 public:
  /// These are called once for each simulation. They own the SystemC ports that they need.
  using PortMaker = std::function<Boxed<NodePort>(Setup&)>;
  using SourceMaker = std::function<Boxed<Source>(Setup&)>;

  /// The sides of a group. Each is called while the component is constructed, so that it can give
  /// it SystemC ports.
  struct Sides {
    std::function<PortMaker(NodeGroup&)> network;
    std::function<SourceMaker(NodeGroup&)> traffic;
    bool reversible;  ///< Whether a copy of the source holds all that its reactions change.
  };

  /// It is permanent, and a child of the module that is being constructed.
  static NodeGroup& make(const std::string& name, std::uint32_t index, std::vector<NodeId> nodes,
                         const Sides& sides);

  [[nodiscard]] virtual ComponentBase& component() = 0;
  /// Null if another rank has it.
  [[nodiscard]] virtual const GroupState* state(const Simulation& simulation) const = 0;

  const std::uint32_t index;        ///< Among the groups, and so its address on an exchange.
  const std::vector<NodeId> nodes;  ///< In rising order.

 protected:
  NodeGroup(std::uint32_t own_index, std::vector<NodeId> own_nodes)
      : index(own_index), nodes(std::move(own_nodes)) {}
  ~NodeGroup() = default;
};

/// The name from which a node's random streams follow, whichever component holds it. With another
/// `kind`, that of any other sibling of the component.
std::string node_name(const Setup& setup, std::uint32_t id, const char* kind = "node_");

/// The same for one of a node's classes of traffic.
inline std::string source_name(const Setup& setup, NodeId id, unsigned traffic_class) {
  return node_name(setup, id) +
         (traffic_class > 0 ? ".class_" + std::to_string(traffic_class) : std::string());
}

/// When each of a group's nodes next acts. A large group has a bit for each node and cycle on a
/// wheel, and a node that is due on a later turn of the wheel keeps its bit.
class NodeAgenda {
 public:
  /// All are due in cycle 0.
  NodeAgenda(Setup& setup, std::size_t nodes);

  void move(std::uint32_t node, Cycle cycle) const {
    word(node, cycles_[node]) &= ~bit(node % word_bits);
    word(node, cycle) |= cycle != never ? bit(node % word_bits) : 0;
    cycles_[node] = cycle;
  }

  /// It takes them in rising order. A node whose cycle has come must be moved.
  template <class Visit>
  void for_each_due(Cycle now, Visit visit) const {
    for (std::uint32_t first = 0; first < cycles_.size(); first += word_bits) {
      for_each_bit(word(first, now), [&](unsigned place) {
        if (cycles_[first + place] == now) {
          visit(first + place);
        }
      });
    }
  }

  /// The first cycle after `now` in which one is due, or `latest` if that is earlier.
  [[nodiscard]] Cycle next(Cycle now, Cycle latest) const {
    return latest == now + 1 ? latest : search(now, latest);
  }

 private:
  [[nodiscard]] std::uint64_t& word(std::uint32_t node, Cycle cycle) const {
    return wheel_[(cycle & wheel_mask_) * words_ + node / word_bits];
  }
  [[nodiscard]] Cycle search(Cycle now, Cycle latest) const;

  std::size_t words_;
  Cycle wheel_mask_;
  std::span<Cycle> cycles_;
  std::uint64_t* wheel_;
};

}  // namespace flitloom::detail
