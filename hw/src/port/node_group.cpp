#include <flitloom/hw/port/detail/node_group.hpp>
#include <flitloom/kernel/permanent.hpp>

namespace flitloom::detail {
namespace {

struct IrreversibleGroupState : GroupState {
  static constexpr bool irreversible = true;
};

template <class State>
class GroupComponent final : public Component<State, GroupState>, public NodeGroup {
 public:
  GroupComponent(const sc_core::sc_module_name& name, std::uint32_t own_index,
                 std::vector<NodeId> own_nodes, const Sides& sides)
      : Component<State, GroupState>(name),
        NodeGroup(own_index, std::move(own_nodes)),
        make_port_(sides.network(*this)),
        make_source_(sides.traffic(*this)) {}

  [[nodiscard]] ComponentBase& component() override { return *this; }

  [[nodiscard]] const GroupState* state(const Simulation& simulation) const override {
    return simulation.holds(*this) ? &simulation.state(*this) : nullptr;
  }

 private:
  State initial_state(Setup& setup) const override {
    return State{GroupState{make_port_(setup), make_source_(setup)}};
  }

  PortMaker make_port_;
  SourceMaker make_source_;
};

/// A group of so few nodes finds the next one quicker by looking at each.
constexpr std::size_t few_nodes = 8;
constexpr Cycle wheel_cycles = 256;

}  // namespace

NodeGroup& NodeGroup::make(const std::string& name, std::uint32_t index, std::vector<NodeId> nodes,
                           const Sides& sides) {
  if (sides.reversible) {
    return make_permanent<GroupComponent<GroupState>>(name.c_str(), index, std::move(nodes), sides);
  }
  return make_permanent<GroupComponent<IrreversibleGroupState>>(name.c_str(), index,
                                                                std::move(nodes), sides);
}

std::string node_name(const Setup& setup, std::uint32_t id, const char* kind) {
  const std::string_view own = setup.name();
  return std::string(own.substr(0, own.rfind('.') + 1)).append(kind).append(std::to_string(id));
}

NodeAgenda::NodeAgenda(Setup& setup, std::size_t nodes)
    : words_(divide_up(nodes, word_bits)),
      wheel_mask_(nodes > few_nodes ? wheel_cycles - 1 : 0),
      cycles_(setup.array<Cycle>(nodes)),
      wheel_(setup.array<std::uint64_t>((wheel_mask_ + 1) * words_).data()) {
  for (std::uint32_t node = 0; node < nodes; ++node) {
    move(node, 0);
  }
}

// A bit of a later turn makes the group wake for nothing, so bits are trusted only close by.
Cycle NodeAgenda::search(Cycle now, Cycle latest) const {
  const Cycle close_cycles = std::min<Cycle>(wheel_mask_, 16);
  for (Cycle cycle = now + 1; cycle <= now + close_cycles; ++cycle) {
    for (std::uint32_t first = 0; first < cycles_.size(); first += word_bits) {
      if (cycle == latest || word(first, cycle) != 0) {
        return cycle;
      }
    }
  }
  for (const Cycle cycle : cycles_) {
    latest = std::min(latest, cycle);
  }
  return latest;
}

}  // namespace flitloom::detail
